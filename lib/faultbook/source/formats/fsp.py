"""Slip models in the FSP format of SRCMOD (Mai and Thingbaijam 2014)."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from faultbook import __version__
from faultbook.earth.layers import LayeredModel
from faultbook.errors import InputError
from faultbook.remarks import listed
from faultbook.source.fault import Fault
from faultbook.source.formats.subfaults import (
    assembled,
    checked_place,
    flat_parts,
    local,
    named,
    numbers,
    require,
    words,
)
from faultbook.source.mechanism import moment_of, plane_axes
from faultbook.source.rupture import Rupture
from faultbook.source.slip_model import SlipModel

_RULE = "% " + "-" * 98
_SEGMENT = re.compile(r"\s*%\s*SEGMENT\s*#?\s*\d", re.I)
_NUMBERS = re.compile(r"\s*[-+.]?\d")
_COLUMNS = re.compile(r"\s*%\s*(LAT\s+LON|LON\s+LAT)\s", re.I)


def write_fsp(
    rupture: Rupture,
    path: str | Path,
    model: LayeredModel,
    *,
    title: str = "",
    band_hz: Sequence[float] = (999.0, 999.0),
    windows: tuple[int, float] | None = None,
    pulse: str = "unknown",
    stations: tuple[int, int] = (999, 999),
    static: tuple[int, int] = (0, 0),
) -> Path:
    """Write a rupture in SRCMOD's FSP format, with one row a subfault, at its centre.

    TRUP and RISE bracket the time in which a subfault moves. As in SRCMOD, 999 stands for "not known". A fault
    of several planes has a block for each, and the header describes the one on which the rupture began.

    Parameters
    ----------
    rupture : Rupture
    path : str or Path
    model : LayeredModel
        The structure at the source, for the header.
    title : str, optional
        The event's name, by default "Earthquake".
    band_hz : sequence of float, default (999, 999)
        The low and high corners of the inversion's band.
    windows : tuple of int and float, optional
        The number and width in seconds of the inversion's half-overlapping time windows.
    pulse : str, default "unknown"
        The shape of the slip rate, if there are no `windows`.
    stations : tuple of int, default (999, 999)
        How many near and teleseismic stations were used.
    static : tuple of int, default (0, 0)
        How many GNSS sites and InSAR points were used.

    Returns
    -------
    Path
        The file.

    References
    ----------
    Mai and Thingbaijam (2014), SRL 85, 1348.
    """
    parts, origin = flat_parts(rupture), rupture.fault.origin
    fault = min((part.fault for part in parts), key=lambda plane: round(plane.miss))
    latitude, longitude, depth = rupture.fault.centres
    north, east = origin.to_local(latitude, longitude)
    start, rise = rupture.timing if rupture.timed else np.full((2, depth.size), 999.0)
    rake = np.where(rupture.slip > 0 if not rupture.timed else rise != 0, rupture.rake, rupture.mean_rake)
    rake = (rake - rupture.mean_rake + 180) % 360 - 180 + rupture.mean_rake
    weight = rupture.cell_moment
    speed = weight @ rupture.fault.distance / max(weight @ start, 1e-30) / 1e3 if rupture.timed else 999
    top = min(float(part.fault.locate(0, part.fault.down_edges[0])[2]) for part in parts) / 1e3
    count, width = windows or (1, 999.0)
    lines = [
        "% " + " FINITE-SOURCE RUPTURE MODEL ".center(98, "-"),
        "%",
        f"% Event : {title or 'Earthquake'} \t\t{origin.time.strftime('%m/%d/%Y')} \t\t[faultbook {__version__}] ",
        f"% EventTAG: {origin.time.strftime('%Y-%m-%dT%H:%M:%S')}",
        "%",
        f"% Loc  : LAT  = {origin.latitude:.4f} \t\tLON = {origin.longitude:.4f}\t\tDEP = {origin.depth_km:.2f}",
        f"% Size : LEN  = {np.ptp(fault.along_edges) / 1e3:.3f} km \tWID = {np.ptp(fault.down_edges) / 1e3:.3f} km"
        f"\t\tMw = {rupture.magnitude:.3f}\tMo = {rupture.moment:.5e} Nm",
        f"% Mech : STRK = {fault.strike:.2f}\t\tDIP = {fault.dip:.2f}\t\tRAKE = {rupture.mean_rake:.2f}"
        f"\tHtop = {max(top, 0.0):.3f} km",
        f"% Rupt : HypX = {-fault.along_edges[0] / 1e3:.3f} km \tHypZ = {-fault.down_edges[0] / 1e3:.3f} km "
        f"\t\tavTr = {np.average(rise, weights=weight):.2f} s\tavVr = {speed:.2f} km/s",
        "%",
        "% " + " inversion-related parameters ".center(98, "-"),
        "%",
        f"% Invs : Nx = {fault.shape[1]}  Nz = {fault.shape[0]}  Fmin = {band_hz[0]:g} Hz  Fmax = {band_hz[1]:g} Hz",
        f"% Invs : Dx = {fault.cell_length / 1e3:.4f} km  Dz = {fault.cell_width / 1e3:.4f} km",
        f"% Invs : Ntw = {count}  Nsg = {len(parts)}     (# of time-windows,# of fault segments)",
        f"% Invs : LEN = {width:.2f} s  SHF = {width / 2 if windows else 0:.2f} s"
        "    (time-window length and time-shift)",
        f"% SVF  : {'cosine' if windows else pulse}    (type of slip-velocity function used)",
        "%",
        "% Data : \tSGM \tTELE \tGPS \tINSAR \tOther",
        "% Data : \t{} \t{} \t{} \t{} \t0".format(*stations, *static),
        "% PHImx: \t999 \t999 \t0 \t0 \t0",
        "% Rmin : \t999.0\t999.0\t0.0\t0.0\t0.0",
        "%",
        _RULE,
        "%",
        "% VELOCITY-DENSITY STRUCTURE",
        f"% No. of layers = {model.vp.size}",
        "%",
        "%\tDEPTH\tP-VEL\tS-VEL\tDENS\tQP\tQS",
        "%\t[km]\t[km/s]\t[km/s]\t[g/cm^3]",
        *(
            f"% {z / 1e3:7.2f} {vp / 1e3:6.2f} {vs / 1e3:6.2f} {density / 1e3:6.2f} {qp:7.0f} {qs:7.0f}"
            for z, vp, vs, density, qp, qs in zip(
                model.tops, model.vp, model.vs, model.density, model.qp, model.qs, strict=True
            )
        ),
        "%",
        _RULE,
        f"% Created by faultbook {__version__}",
        _RULE,
        "%",
        "% SOURCE MODEL PARAMETERS",
        f"% Nsbfs = {depth.size} subfaults",
        "% X,Y,Z coordinates in km; SLIP in m",
        "% if applicable: RAKE in deg, RISE in s, TRUP in s, SF_MOMENT in Nm",
        "%",
        "% Coordinates are given for center of each subfault or segment: |'|",
        "% Origin of local coordinate system at epicenter: X (EW) = 0, Y (NS) = 0",
    ]
    columns = (latitude, longitude, east / 1e3, north / 1e3, depth / 1e3, rupture.slip, rake, start, rise, weight)
    rows = (" ".join(f"{x:9.4f}" for x in row[:-1]) + f" {row[-1]:.5e}" for row in zip(*columns, strict=True))
    for number, part in enumerate(parts, 1):
        lines += _segment_header(number, part.fault) * (len(parts) > 1)
        lines += ["% LAT LON X==EW Y==NS Z SLIP RAKE TRUP RISE SF_MOMENT", _RULE, *islice(rows, part.fault.size)]
    Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return Path(path)


def _segment_header(number: int, fault: Fault) -> list[str]:
    latitude, longitude, top = map(float, fault.locate(fault.along_edges[[0, -1]].mean(), fault.down_edges[0]))
    return [
        _RULE,
        f"% SEGMENT # {number}: STRIKE = {fault.strike:.2f} deg  DIP = {fault.dip:.2f} deg",
        f"%   LEN = {np.ptp(fault.along_edges) / 1e3:.3f} km  WID = {np.ptp(fault.down_edges) / 1e3:.3f} km",
        f"%   Dx = {fault.cell_length / 1e3:.4f} km  Dz = {fault.cell_width / 1e3:.4f} km",
        f"%   depth to top: Z2top = {max(top, 0.0) / 1e3:.3f} km",
        "%   coordinates of top-center:",
        f"%   LAT = {latitude:.4f}, LON = {longitude:.4f}",
        f"%   Nsbfs = {fault.size} subfaults",
    ]


def parse_fsp(text: str) -> SlipModel:
    """Subfaults are placed by LAT, LON and Z. The X and Y columns are swapped or misscaled in many files."""
    lines, notes = list(enumerate(text.split("\n"), 1)), list[str]()
    starts = [i for i, (_, line) in enumerate(lines) if _SEGMENT.match(line)]
    preamble = "\n".join(line for _, line in lines[: starts[0] if starts else None] if line.lstrip().startswith("%"))
    header = named(preamble)
    latitude, longitude = require(header, "lat", "lon")
    zero = checked_place(latitude, longitude)
    if header.get("nsg", 1) > max(len(starts), 1):
        raise InputError(f"The header promises {header['nsg']:g} segments, and the file holds {max(len(starts), 1)}.")
    top = next((i for i, (_, line) in enumerate(lines) if _COLUMNS.match(line)), len(lines))
    if starts and (early := [n for n, line in lines[top : starts[0]] if _NUMBERS.match(line)]):
        raise InputError(f"Line {early[0]} is a row of subfaults before the first segment.")
    notes += _strays(lines[: starts[0]]) if starts else []
    anchor = re.search(r"given\s+for\s+(?:the\s+)?(top[- ]?)?cent(?:er|re)", preamble, re.I)
    if not anchor:
        raise InputError(
            "The header does not say which point of a subfault its coordinates are. Add the line "
            "'% Coordinates are given for center of each subfault', or for 'top-center'."
        )

    segments, centres = [], []
    for start, end in zip(starts or [0], [*starts[1:], len(lines)], strict=True):
        own = named("\n".join(line for _, line in lines[start:end] if "%" in line)) if starts else header
        rows = _rows(lines[start:end], notes)
        counts = [own["nsbfs"]] if "nsbfs" in own else []
        counts += [header["nx"] * header["nz"]] if len(starts) < 2 and {"nx", "nz"} <= set(header) else []
        if counts and len(rows) not in counts:
            where = f"The segment at line {start + 1}" if starts else "The file"
            raise InputError(f"{where} has {len(rows)} subfaults, and its header promises {max(counts):g}.")
        points = local(zero, rows)
        rows = _completed(rows, points, header | own, notes)
        up = plane_axes(rows["strike"].to_numpy(), rows["dip"].to_numpy())[1]
        centres.append(points - bool(anchor[1]) * up * rows[["width"]].to_numpy() / 2)
        segments.append(rows)

    rows, places = pd.concat(segments), np.concatenate(centres)
    rows["slip"] /= 100 if re.search(r"SLIP\s+in\s+cm", preamble, re.I) else 1
    if "sf_moment" in rows and rows["sf_moment"].notna().all():
        rows["moment"] = rows["sf_moment"]
        if abs(rows["moment"].sum() / (header.get("mo") or np.nan) - 1) > 0.02:
            notes.append(f"The moment is the sum of the subfaults', and not the header's {header['mo']:.3g} N m.")
    else:
        total = moment_of(header["mw"]) if "mw" in header and "mo" not in header else require(header, "mo")[0]
        potency = rows["length"] * rows["width"] * rows["slip"].abs()
        rows["moment"] = total * potency / max(potency.sum(), 1e-30)
    reach, speed = np.linalg.norm(places - [0, 0, 1e3 * header.get("dep", 0)], axis=1), header.get("avvr", 0)
    timing = rows.reindex(columns=["trup", "rise"])
    timing = timing.where((timing >= 0) & (timing != 999))
    rows["onset"] = np.where(timing["trup"].isna(), reach / (1e3 * speed) if speed > 0 else 0, timing["trup"])
    rows["rise"] = timing["rise"].fillna(max(header.get("avtr", 0), 0))
    return assembled(zero, places, rows, notes)


def _strays(header: list[tuple[int, str]]) -> list[str]:
    stray = listed(str(number) for number, line in header if _NUMBERS.match(line))
    return [f"The header has numbers that are not marked with %, which were passed over: line {stray}."] * bool(stray)


def _rows(lines: list[tuple[int, str]], notes: list[str]) -> pd.DataFrame:
    """The table of one segment, indexed by line."""
    top = next((i for i, (_, line) in enumerate(lines) if _COLUMNS.match(line)), None)
    if top is None:
        raise InputError(f"No line like '% LAT LON X Y Z SLIP' names the columns after line {lines[0][0]}.")
    notes += _strays(lines[:top])
    names = lines[top][1].lower().replace("%", " ").split()
    rows = {n: entries for n, line in lines[top:] if (entries := words(line.partition("%")[0]))}
    if not rows:
        raise InputError(f"No subfaults follow the column names in line {lines[top][0]}.")
    if len(set(names)) < len(names):
        raise InputError(f"Line {lines[top][0]} names a column twice.")
    if all(entries.count("x") == 1 and len(entries) == len(names) + 1 for entries in rows.values()):
        rows = {n: [entry for entry in entries if entry != "x"] for n, entries in rows.items()}
        notes.append("Each row has a stray 'x' between its numbers, which was passed over.")
    table = pd.DataFrame([numbers(entries, len(names), n) for n, entries in rows.items()], list(rows), names)
    if missing := [name.upper() for name in ("z", "slip") if name not in table]:
        raise InputError(f"Line {lines[top][0]} names no column {' or '.join(missing)}.")
    return table


def _completed(rows: pd.DataFrame, points: np.ndarray, header: dict[str, float], notes: list[str]) -> pd.DataFrame:
    """The rows with their angles and size, from the header where they have none."""
    if "rake" not in rows:
        notes.append(f"The subfaults have no rake, so all take the header's {require(header, 'rake')[0]:g} degrees.")
    planar = "strike" not in rows and "dip" not in rows
    for name, key in (("strike", "strike" if "strike" in header else "strk"), ("dip", "dip"), ("rake", "rake")):
        if name not in rows:
            rows[name] = require(header, key)[0]
    spacing, levels = {}, rows.groupby("z").indices
    if planar and len({len(level) for level in levels.values()}) == 1 and 0 < rows["dip"].iloc[0] < 180:
        along, up = plane_axes(rows["strike"].iloc[0], rows["dip"].iloc[0])
        if (count := len(rows) // len(levels)) > 1:
            spacing["dx"] = np.mean([np.ptp(points[level] @ along) for level in levels.values()]) / (count - 1) / 1e3
        if len(levels) > 1 and count > 1:
            spacing["dz"] = np.ptp(rows["z"]) / (len(levels) - 1) / -up[2]
        if np.ptp(points @ np.cross(along, up)) > 0.1 * np.linalg.norm(np.ptp(points, axis=0)) + 500:
            notes.append(f"The subfaults from line {rows.index[0]} are off any plane of their strike and dip.")
    for name, key in (("length", "dx"), ("width", "dz")):
        if key in spacing and not 0.9 * spacing[key] < header.get(key, 0) < 1.1 * spacing[key]:
            rows[name] = 1e3 * spacing[key]
            notes.append(
                f"The subfaults from line {rows.index[0]} are {spacing[key]:.3g} km apart, and that is taken as their "
                f"{name} in place of the header's {key.capitalize()}."
            )
        else:
            rows[name] = 1e3 * require(header, key)[0]
    return rows
