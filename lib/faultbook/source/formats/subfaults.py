"""What the readers of slip-model files share: rows of numbers, and subfaults given by latitude and longitude."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from faultbook.earth.geodesy import to_local, wrap
from faultbook.errors import InputError
from faultbook.source.fault import BentFault, Fault
from faultbook.source.rupture import Rupture
from faultbook.source.slip_model import SlipModel, slip_vector

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"


def flat_parts(rupture: Rupture) -> list[Rupture]:
    """The rupture on each plane of its fault. Files hold planes, so a `BentFault` is cut where its dip changes."""
    if not isinstance(fault := rupture.fault, BentFault):
        return list(rupture.segments)
    upper, columns = int(np.sum(fault.down[:: fault.shape[1]] < -1e-3)), fault.shape[1]
    return [
        rupture._part(
            Fault(fault.origin, fault.strike, dip, fault.along_edges, fault.down_edges[first : last + 1]),
            slice(first * columns, last * columns),
        )
        for dip, first, last in ((fault.upper_dip, 0, upper), (fault.dip, upper, fault.shape[0]))
        if last > first
    ]


def words(line: str) -> list[str]:
    """The entries of a row, including those that a minus sign has run together."""
    return re.sub(r"(?<=\d)-(?=\d*\.\d)", " -", line).split()


def numbers(entries: Sequence[str], count: int, line: int) -> list[float]:
    """Exactly `count` numbers from the entries of this line."""
    for entry in entries:
        if not re.fullmatch(NUMBER, entry):
            raise InputError(f"Line {line} has '{entry[:30]}' where a number should be.")
    if len(entries) != count:
        raise InputError(f"Line {line} has {len(entries)} numbers where {count} should be.")
    return [float(entry.lower().replace("d", "e")) for entry in entries]


def named(text: str) -> dict[str, float]:
    """The first `NAME = number` of each name, in lower case. 999, -999 and -99 stand for "not known"."""
    found = {}
    for name, value in reversed(re.findall(rf"([A-Za-z]\w*) *= *({NUMBER}(?:,\d+)?)", text.replace("\t", " "))):
        if "," in value:
            raise InputError(f"{name} = {value} has a comma. Write decimals with a point.")
        found[name.lower()] = numbers([value], 1, 0)[0]
    return {name: value for name, value in found.items() if value not in (999, -999, -99) or name in ("lon", "nsbfs")}


def require(header: dict[str, float], *names: str) -> list[float]:
    if missing := [name.upper() for name in names if name not in header]:
        raise InputError(f"The header gives no value for {' or '.join(missing)}.")
    return [header[name] for name in names]


def checked_place(latitude: float, longitude: float) -> tuple[float, float]:
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise InputError(f"The header's latitude {latitude:g} and longitude {longitude:g} are not on the Earth.")
    return latitude, longitude if abs(longitude) <= 180 else float(wrap(longitude))


def local(zero: tuple[float, float], rows: pd.DataFrame) -> np.ndarray:
    """North, east and down, in metres, of rows that have lat, lon and z in km and are indexed by their line."""
    north, east = to_local(*zero, rows["lat"].to_numpy(), rows["lon"].to_numpy())
    if (astray := (rows["lat"].abs() > 90) | (np.hypot(north, east) > 2e6)).any():
        row = rows[astray].iloc[0]
        raise InputError(
            f"Line {row.name} has latitude {row['lat']:g} and longitude {row['lon']:g}, which is over 2000 km from the "
            f"header's epicentre at {zero[0]:g}, {zero[1]:g}."
        )
    return np.c_[north, east, 1e3 * rows["z"].to_numpy()]


def assembled(zero: tuple[float, float], centres: np.ndarray, rows: pd.DataFrame, notes: Sequence[str]) -> SlipModel:
    """A model from rows of strike, dip, length, width, slip, rake, moment, onset and rise, in SI units."""
    strike, dip, length, width, slip, rake, moment, onset, rise = (
        rows[name].to_numpy(float)
        for name in ["strike", "dip", "length", "width", "slip", "rake", "moment", "onset", "rise"]
    )
    for name, limit in (("slip", 200), ("rake", 720), ("strike", 720)):
        if (beyond := rows[name].abs() > limit).any():
            raise InputError(f"Line {beyond.idxmax()} has a {name} of {rows[name][beyond.idxmax()]:g}, beyond {limit}.")
    potency = length * width * np.abs(slip)
    if not potency.any():
        raise InputError("No subfault of the model slips.")
    mean, known = moment.sum() / potency.sum(), (potency > 0) & (moment > 0)
    if not 2e9 < mean < 1e12:
        raise InputError(
            f"Its moment, area and slip imply a rigidity of {mean / 1e9:.3g} GPa, so one of them is in other units "
            "than the format's."
        )
    rigidity, over = np.where(known, moment / np.where(known, potency, 1), mean), dip > 90
    vector = slip_vector(slip, np.where(over, -rake, rake))
    planes = (strike + 180 * over) % 360, np.where(over, 180 - dip, dip), length, width
    return SlipModel(zero, centres, *planes, vector, rigidity, onset, rise, notes=tuple(dict.fromkeys(notes)))
