"""Tables with named columns, under any delimiter."""

import csv
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from faultbook.errors import InputError, unknown
from faultbook.remarks import listed, remark
from faultbook.tables.numbers import bare, decimal_mark, is_unit_of, number
from faultbook.tables.text import FORMULA, read_text

_COMMENT = re.compile(r"(^|\s)#(?!N/A|[A-Z/0]+[!?]).*")  # A spreadsheet's #DIV/0! is a bad value, not a comment.
_GAPS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"}
_SUMS = {"total", "grand total", "jumlah"}
_PLAIN_UNITS = re.compile(r"_(deg|degrees?|utc)$")


def read_table(
    path: str | Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    text: Collection[str] = (),
    gaps: Collection[str] = (),
    aliases: Mapping[str, str] | None = None,
    account: bool = False,
    spare: Collection[str] = (),
) -> dict[str, np.ndarray]:
    """The named columns of a table. Title lines, comments and other columns are passed over.

    They are numbers, but for those in `text`. An empty cell is NaN in those of `gaps`. `aliases` maps other names that
    a header may use to the wanted ones. With `account`, the columns that are passed over are named in a remark, but for
    those that are known to be `spare`.
    """
    lines = read_text(path).split("\n")
    wanted = [*required, *optional]
    aliases = {name: name for name in wanted} | dict(aliases or {})
    header = find_header(lines, required, aliases)
    if header is None:
        header = next(
            (i for i, line in enumerate(lines[:200]) if len({*wanted} & {*column_names(line, aliases)}) > 1), None
        )
    if header is None:
        raise InputError(f"{path} has no header line. Name its columns in a first line: {', '.join(wanted)}.")
    delimiter, names = _delimiter(lines[header]), column_names(lines[header], aliases)
    for name in wanted:
        if names.count(name) > 1:
            raise InputError(f"{path} has two columns named {name}.")
        if name in required and name not in names:
            raise InputError(f"{path} has no column {name}. Its header names {', '.join(names)}.")
    for name in optional:  # depth_m beside an optional depth_km would otherwise be passed over.
        stem = name.removesuffix("_km") if name.endswith("_km") else None
        others = [other for other in names if other not in wanted and stem and other in (f"{stem}_m", f"{stem}_ft")]
        if others and name not in names:
            raise unknown(f"column in {path}:", others[0], wanted)

    if account and (others := [name for name in names if name and name not in (*wanted, *spare)]):
        absent = "".join(
            f" It has no {' or '.join(each)}." for each in [[n for n in optional if n not in names]] if each
        )
        remark(f"These columns of {Path(path).name} were not used: {listed(others, 12)}.{absent}")

    places = {name: names.index(name) for name in wanted if name in names}
    needed = 1 + max(at for name, at in places.items() if name in required or not delimiter or name not in gaps)
    heading, rows = _cells(lines[header].lstrip("#% "), delimiter), dict[int, list[str]]()
    for line, cells in _rows(path, lines, header + 1, delimiter):
        if not any(cells) or cells == heading or cells[0].startswith("```") or cells[0].lower() in _SUMS:
            continue
        if not rows and re.fullmatch(r"[-=]{4,}", "".join(cells)):  # A rule under the header.
            continue
        units = [(cells[at], name) for name, at in places.items() if name not in text and at < len(cells)]
        if not rows and any(cell for cell, _ in units) and all(is_unit_of(*pair) for pair in units):
            continue
        if any(cells[len(names) :]) or len(cells) < needed:
            hint = " Are there decimal commas?" * (delimiter == "," and len(cells) > len(names))
            raise InputError(f"{path}, line {line}: {len(cells)} values under a header of {len(names)} columns.{hint}")
        rows[line] = cells + [""] * (len(names) - len(cells))
    if not rows:
        raise InputError(f"{path} has a header but no rows.")

    numeric = {name: [bare(row[at], name) for row in rows.values()] for name, at in places.items() if name not in text}
    mark = decimal_mark((cell for cells in numeric.values() for cell in cells), delimiter)
    columns = {}
    for name, at in places.items():
        if name in text:
            columns[name] = np.array([_word(row[at]) for row in rows.values()])
            continue
        values = {cell: np.nan for cell in numeric[name] if name in gaps and cell.lower() in _GAPS}
        for line, cell in zip(rows, numeric[name], strict=True):
            try:
                values[cell] = values[cell] if cell in values else number(cell, mark)
            except ValueError as why:
                raise InputError(f"{path}, line {line}: {name} is '{rows[line][at]}', {why}.") from None
        columns[name] = np.array([values[cell] for cell in numeric[name]])
    return columns


def find_header(lines: Sequence[str], required: Sequence[str], aliases: Mapping[str, str] | None = None) -> int | None:
    """The first of the opening 200 lines that names every required column."""
    aliases = {name: name for name in required} | dict(aliases or {})
    stems = [[other[:2] for other, meant in aliases.items() if meant == name] for name in required]
    likely = (i for i, line in enumerate(lines[:200]) if all(any(s in line.lower() for s in own) for own in stems))
    return next((i for i in likely if {*required} <= {*column_names(lines[i], aliases)}), None)


def column_names(line: str, aliases: Mapping[str, str] | None = None) -> list[str]:
    """A header's cells in lower case, with underscores between words. An alias yields to the name it stands for."""
    cells = _cells(unicodedata.normalize("NFKC", line[:10_000]).lstrip("#% "), _delimiter(line))
    names = [re.sub(r"\W+", "_", name.lower()).strip("_") for name in cells]
    known = {name.replace("_", ""): meant for name, meant in (aliases or {}).items()}
    meant = [known.get(n.replace("_", "")) or known.get(_PLAIN_UNITS.sub("", n).replace("_", ""), n) for n in names]
    return [name if other in names else other for name, other in zip(names, meant, strict=True)]


def _delimiter(header: str) -> str | None:
    unquoted = re.sub(r'"[^"]*"', "x", header).strip()
    return next((mark for mark in ";\t,|" if mark in unquoted), None)


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None and '"' not in line:
        return line.split()
    line = line if delimiter else line.replace("\t", " ").strip()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True), [])]


def _rows(path: str | Path, lines: list[str], first: int, delimiter: str | None) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and cells. A quoted cell may run over several lines."""
    held, opens = "", re.compile(rf'(^|{re.escape(delimiter or " ")}) *"([^"]|"")*$')
    for at, line in enumerate(lines[first:], start=first + 1):
        line = f"{held} {line}" if held else line
        if "#" in line and not held and (note := _COMMENT.search(line)):
            # Inside a quoted cell, or with more cells to come, the sign is part of a name.
            inside = line[: note.start()].count('"') % 2 or (note.start() and delimiter and delimiter in note[0])
            line = line if inside else line[: note.start()]
        held = line if line.count('"') % 2 and opens.search(line) else ""
        if len(line) > 100_000 or (held and at == len(lines)):
            raise InputError(f"{path}, line {at}: a quotation mark is never closed, or the line is far too long.")
        if not held:
            yield at, _cells(line, delimiter)


def _word(cell: str) -> str:
    """Text without what keeps a spreadsheet from changing it: ="001" or '001. The event 7.0 is 7."""
    if kept := re.fullmatch(r'="(.*)"|(\d+)\.0', cell):
        return kept[1] or kept[2] or ""
    return cell[1:] if cell[:1] == "'" and (cell[1:].isdigit() or FORMULA.match(cell[1:])) else cell
