"""The Standard Rupture Format of Graves, versions 1 and 2."""

from pathlib import Path

import numpy as np
import pandas as pd

from faultbook.earth.layers import LayeredModel
from faultbook.errors import InputError
from faultbook.source.fault import Fault
from faultbook.source.formats.subfaults import assembled, checked_place, flat_parts, local
from faultbook.source.rupture import Rupture
from faultbook.source.slip_model import SlipModel

_USUAL_RIGIDITY = 3e10
_UNTIMED = "Final slip only. Its timing is not known, so do not simulate shaking from this file."
_COLUMNS = ["lon", "lat", "z", "strike", "dip", "area", "onset", "rise", "rigidity", "rake", "slip"]


def write_srf(rupture: Rupture, path: str | Path, model: LayeredModel, *, title: str = "") -> Path:
    """Write a rupture in version 2 of the Standard Rupture Format, which ground-motion simulators take.

    Each subfault is one point with its whole history: the slip rate along its final rake, and any at right angles.

    Parameters
    ----------
    rupture : Rupture
    path : str or Path
    model : LayeredModel
        Gives each point's density. Its shear speed is that which then gives the rupture's own rigidity.
    title : str, optional
        A comment under the version line.

    Returns
    -------
    Path
        The file.
    """
    parts = flat_parts(rupture)
    remarks = [" ".join(title.split())] * bool(title) + [_UNTIMED] * (not rupture.timed)
    lines = ["2.0", *(f"# {remark}" for remark in remarks), f"PLANE {len(parts)}"]
    lines += [line for part in parts for line in _plane(part.fault)]
    lines += [line for part in parts for line in _points(part, model)]
    Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return Path(path)


def _plane(fault: Fault) -> list[str]:
    (down, along), middle, top = fault.shape, fault.along_edges[[0, -1]].mean(), fault.down_edges[0]
    latitude, longitude, depth = map(float, fault.locate(middle, top))
    length, width = np.ptp(fault.along_edges) / 1e3, np.ptp(fault.down_edges) / 1e3
    return [
        f"{longitude:.6f} {latitude:.6f} {along} {down} {length:.5f} {width:.5f}",
        f"{fault.strike:.3f} {fault.dip:.3f} {max(depth, 0) / 1e3:.5f} {-middle / 1e3:.5f} {-top / 1e3:.5f}",
    ]


def _points(rupture: Rupture, model: LayeredModel) -> list[str]:
    fault, lines = rupture.fault, [f"POINTS {rupture.fault.size}"]
    places, density = np.transpose(fault.centres), model.density[model.layer_at(fault.depth)]
    rakes, speeds = np.where(rupture.slip > 0, rupture.rake, rupture.mean_rake), np.sqrt(rupture.rigidity / density)
    for n, (latitude, longitude, depth) in enumerate(places):
        rate = 100 * (rupture.slip_rate[n, 0] + 1j * rupture.slip_rate[n, 1]) * np.exp(-1j * np.radians(rakes[n]))
        moving = np.flatnonzero(np.abs(rate) > 1e-7 * np.abs(rate).max())
        first, rate = (moving[0], rate[moving[0] : moving[-1] + 1]) if moving.size else (0, rate[:0])
        aside = rate.imag if np.abs(rate.imag).sum() > 1e-6 * np.abs(rate).sum() else rate.imag[:0]
        onset = first * rupture.dt if moving.size else rupture.onset[n]
        lines += [
            f"{longitude:.6f} {latitude:.6f} {depth / 1e3:.5f} {fault.strike:.3f} {fault.dips[n]:.3f} "
            f"{1e4 * fault.cell_area:.6e} {onset:.5f} {rupture.dt:.6e} {100 * speeds[n]:.6e} {density[n] / 1e3:.6e}",
            f"{rakes[n]:.3f} {100 * rupture.slip[n]:.6e} {rate.size} 0.0 {aside.size} 0.0 0",
            *(
                " ".join(f"{x:.5e}" for x in part[i : i + 6])
                for part in (rate.real, aside)
                for i in range(0, part.size, 6)
            ),
        ]
    return lines


def parse_srf(text: str) -> SlipModel:
    """Lengths are in cm but for depths and planes. A point's shape is that of its plane's subfaults, or else square."""
    entries = [(n, word) for n, line in enumerate(text.split("\n"), 1) for word in line.partition("#")[0].split()]
    at, rows, lines = 0, [], []
    shapes: list[float] = []

    def take(count: int) -> list[float]:
        nonlocal at
        at += count
        if at > len(entries):
            raise InputError("It ends before all the points that it promises.")
        try:
            return np.asarray_chkfinite([float(word) for _, word in entries[at - count : at]]).tolist()
        except ValueError as error:
            raise InputError(f"Near line {entries[at - count][0]}, {error}.") from None

    (version,) = take(1)
    while at < len(entries):
        (line, kind), at = entries[at], at + 1
        if kind not in ("PLANE", "POINTS"):
            raise InputError(f"Line {line} has '{kind[:30]}' where PLANE or POINTS should be.")
        for _ in range(int(take(1)[0])):
            if kind == "PLANE":
                along, down, length, width = take(11)[2:6]
                if min(along, down, length, width) <= 0 or along * down > len(entries):
                    raise InputError(f"The plane after line {line} has impossible sizes.")
                shapes += [length / along * down / width] * int(along * down)
                continue
            *point, dt = take(8)
            lines.append(entries[at - 1][0])
            vs, density = take(2) if version >= 2 else (0, 0)
            rake, slip, first, aside, second, opening, third = take(7)
            if opening or min(first, second, third) < 0:
                raise InputError(f"The point at line {lines[-1]} opens, or has a negative count of samples.")
            take(int(first + second + third))
            rigidity = 0.1 * density * vs**2 if min(vs, density) > 0 else np.nan
            turned = rake + np.degrees(np.arctan2(aside, slip))
            rows.append((*point, dt * max(first, second), rigidity, turned, np.hypot(slip, aside) / 100))
    if not rows or (shapes and len(shapes) != len(rows)):
        raise InputError(f"It has {len(rows)} points, and its planes promise {len(shapes)}.")
    table = pd.DataFrame(rows, lines, _COLUMNS)
    area, shape = table["area"] / 1e4, np.array(shapes or 1.0)
    table = table.assign(length=np.sqrt(area * shape), width=np.sqrt(area / shape))
    table["moment"] = table["rigidity"].fillna(_USUAL_RIGIDITY) * area * table["slip"]
    notes = ["The file gives no rigidity, so 30 GPa is used."] * bool(table["rigidity"].isna().any())
    zero = checked_place(*table.iloc[int(table["onset"].argmin())][["lat", "lon"]])
    return assembled(zero, local(zero, table), table, notes)
