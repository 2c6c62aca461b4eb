"""A paper's mechanisms, moments and durations beside those of Global CMT and SCARDEC."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from obspy import UTCDateTime

from faultbook.compendium.run import Run
from faultbook.compendium.studies import data_folder
from faultbook.errors import InputError
from faultbook.records import read_catalogue
from faultbook.source import MomentTensor, Origin, from_spherical, magnitude_of
from faultbook.tables import read_text

# The data folder's files, in order of trust: the NDK files that are kept there hold quick solutions.
_GLOBAL_CMT = ("scardec-stf/*/CMTSOLUTION", "gcmt/*.csv", "gcmt/*.ndk")
_SCARDEC = "scardec-stf/*/fctmoysource_*"
_SAME_S, _SAME_DEG, _LATEST_CENTROID_S = 15.0, 2.0, 300.0
_WORDINGS = {
    ("paper_mw", "mw"): "Mw {mw:.2f} for the paper's {paper_mw:.2f}",
    ("kagan_deg",): "a mechanism {kagan_deg:.0f}° away",
    ("paper_duration_s", "duration_s"): "a duration of {duration_s:.0f} s for the paper's {paper_duration_s:g}",
}


class _Solution(NamedTuple):
    path: Path
    tensor: MomentTensor
    duration_s: float


def check_with_catalogues(
    run: Run, sources: Mapping[str, Mapping[str, Any]], files: Sequence[Path] = ()
) -> pd.DataFrame:
    """Set published sources beside the solutions in the data folder. The result is arithmetic, and judges no claim.

    Global CMT's duration is twice its centroid's delay, where a file gives that. SCARDEC's is the time to 95 % of the
    moment. The run keeps the table as ``catalogue-checks.csv``, and a sentence for each source.

    Parameters
    ----------
    run : Run
    sources : mapping
        By name, the `origin` of each, and any of the paper's `mechanism`, `moment_nm` and `duration_s`.
    files : sequence of Path, optional
        Tables of Global CMT tensors to try first.

    Returns
    -------
    pandas.DataFrame
        A row for each source and catalogue that has it, with both magnitudes and durations, and the Kagan angle.
    """
    paths = [*files, *(path for pattern in _GLOBAL_CMT for path in sorted(data_folder().glob(pattern)))]
    tables, rows = {path: _tensors(path) for path in paths}, {}
    for name, paper in sources.items():
        origin = Origin.of(paper["origin"])
        for catalogue, found in (("Global CMT", _global_cmt(tables, origin)), ("SCARDEC", _scardec(origin))):
            if solution := next(found, None):
                run.used(solution.path)
                rows[name, catalogue] = _compared(paper, solution)
    index = pd.MultiIndex.from_tuples(rows, names=["source", "catalogue"])
    table = pd.DataFrame(rows.values(), index, ["paper_mw", "mw", "kagan_deg", "paper_duration_s", "duration_s"])
    if rows:
        table.round(2).to_csv(run.path("catalogue-checks.csv"))
        run.say("Against the catalogues (arithmetic)", " ".join(_sentence(name, table) for name in sources))
    return table


def _tensors(path: Path) -> pd.DataFrame:
    """The time, the epicentre and the six elements in N m. A table's are in dyne cm unless their names say so."""
    heading = next((line for line in read_text(path).lower().splitlines() if not line.startswith("#")), "")
    unit = "_nm" * ("mrr_nm" in heading or path.suffix != ".csv")
    elements = [f"m{axes}{unit}" for axes in ("rr", "tt", "pp", "rt", "rp", "tp")]
    table = read_catalogue(path, also=elements)
    return table[["time", "latitude", "longitude"]].join(table[elements].astype(float) * (1 if unit else 1e-7))


def _global_cmt(tables: Mapping[Path, pd.DataFrame], origin: Origin) -> Iterator[_Solution]:
    for path, table in tables.items():
        centroids = path.name == "CMTSOLUTION"  # The others give the time of the hypocentre.
        delay = (table["time"] - pd.Timestamp(str(origin.time))).dt.total_seconds()
        for row in table.index[delay.between(-_SAME_S, _LATEST_CENTROID_S if centroids else _SAME_S)]:
            _, latitude, longitude, *elements = table.loc[row]
            if origin.distance_azimuth(latitude, longitude)[0] < _SAME_DEG:
                tensor = MomentTensor(from_spherical(np.array(elements, float)))
                yield _Solution(path, tensor, 2 * delay[row] if centroids else np.nan)


def _scardec(origin: Origin) -> Iterator[_Solution]:
    for path in sorted(data_folder().glob(_SCARDEC)):
        try:
            when, what, *samples = ([*map(float, line.split())] for line in read_text(path).strip().splitlines())
            time, (times, rate) = UTCDateTime(*map(int, when[:5])) + when[5], np.transpose(samples)
            place, tensor = when[6:], MomentTensor.double_couple(what[3:6], what[1])
        except (ValueError, IndexError):
            raise InputError(f"{path} is not a SCARDEC source time function.") from None
        if abs(time - origin.time) < _SAME_S and origin.distance_azimuth(*place)[0] < _SAME_DEG:
            yield _Solution(path, tensor, float(np.interp(0.95, np.cumsum(rate) / rate.sum(), times)))


def _compared(paper: Mapping[str, Any], solution: _Solution) -> list[float]:
    mw = magnitude_of(paper["moment_nm"]) if "moment_nm" in paper else np.nan
    angle = solution.tensor.kagan(paper["mechanism"]) if "mechanism" in paper else np.nan
    return [mw, solution.tensor.magnitude, angle, paper.get("duration_s", np.nan), solution.duration_s]


def _sentence(name: str, table: pd.DataFrame) -> str:
    if name not in table.index:
        return f"{name}: neither catalogue in the data folder has it."
    clauses = []
    for catalogue, row in table.loc[name].iterrows():
        known = [text.format(**row) for columns, text in _WORDINGS.items() if row[[*columns]].notna().all()]
        clauses.append(f"{catalogue} has {', '.join(known) or 'nothing to compare'}")
    return f"{name}: {'; '.join(clauses)}."
