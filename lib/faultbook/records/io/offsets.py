"""Tables of GNSS offsets and of InSAR points."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from faultbook.earth.geodesy import wrap
from faultbook.errors import InputError
from faultbook.records.io.grids import is_grid, read_grids
from faultbook.records.offsets import COMPONENTS, LOOK
from faultbook.remarks import listed, remark
from faultbook.tables import column_names, find_header, read_table, read_text

TableSpec: TypeAlias = str | Path | pd.DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]]

UNITS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
_PLACE, _ANGLES = ("longitude", "latitude"), ("incidence_deg", "heading_deg")
_ERRORS = tuple(f"{name}_error" for name in COMPONENTS)
_USUAL_ERROR_M = np.array([0.003, 0.003, 0.008])
_LARGEST_M = 60.0  # The sea floor moved 50 m in the Tohoku earthquake.
_OTHER_NAMES = {"east": "e de ue ew", "north": "n dn un ns", "up": "u du uz dz vertical", "los": "displacement"}
_OTHER_NAMES |= {f"{c}_error": f"s{c[0]} sd{c[0]} sig{c[0]} sigma_{c} {c}_sigma {c}_err {c}_std" for c in COMPONENTS}
_ALIASES = {
    f"{o}_{u}": f"{name}_{u}" for name, own in _OTHER_NAMES.items() for o in [name, *own.split()] for u in UNITS
}
_ALIASES |= {name: name for name in (*_PLACE, *LOOK, *_ANGLES, "station")}
_ALIASES |= {"lon": "longitude", "long": "longitude", "lat": "latitude", "incidence": _ANGLES[0], "heading": _ANGLES[1]}
_ALIASES |= dict.fromkeys(("sta", "site", "name", "id"), "station")
_ALIASES |= {f"{start}{c[0]}": f"look_{c}" for c in COMPONENTS for start in ("look_", "los_")}
# The resampled interferograms of the USGS are in metres, and some name their last column twice.
_USGS = re.compile(r"(?im)^#\s*lon\s+lat\s+displacement\s+sx\s+sy\s+s[xz]\s*$")


def read_gnss(gnss: TableSpec, label: str = "gnss") -> pd.DataFrame:
    """Read and check a table of GNSS offsets.

    Parameters
    ----------
    gnss : str, Path, DataFrame, mapping of columns, or list of mappings
        A row for each site: longitude, latitude, east_mm, north_mm, up_mm, east_error_mm, north_error_mm, up_error_mm
        and, optionally, station. Any column may be in ``_m`` or ``_cm`` instead. A component that was not measured is
        left empty or out. An error that is not given is 3 mm, or 8 mm for up.
    label : str, default "gnss"
        What messages call a table that is not a file.

    Returns
    -------
    DataFrame
        With those columns, in ``_m``.
    """
    label = Path(gnss).name if isinstance(gnss, str | Path) else label
    table = _in_metres(_columns(gnss, label, (*COMPONENTS, *_ERRORS), ["station"]), label, (*COMPONENTS, *_ERRORS))
    _require(table, label, COMPONENTS[:2], "_mm")
    values, errors = (table.reindex(columns=list(names)).to_numpy() for names in (COMPONENTS, _ERRORS))
    names = table["station"].fillna("").astype(str) if "station" in table else [""] * len(table)
    sites = np.array([name or f"site {row}" for row, name in enumerate(names, 1)])
    if (errors < 0).any():
        raise InputError(f"{label}: {sites[(errors < 0).any(axis=1)][0]} has a negative error.")
    if (absent := np.isfinite(values) & ~(errors > 0)).any():
        remark(
            f"{label} lacks errors for {listed(sites[absent.any(axis=1)])}. They are taken as 3 mm, and 8 mm for up."
        )
    if (empty := np.isnan(values).all(axis=1)).any():
        remark(f"{label} has no offset for {listed(sites[empty])}.")
    _require_possible(values, label)
    found = pd.DataFrame({"station": sites, **{name: table[name] for name in _PLACE}})
    found[[f"{name}_m" for name in (*COMPONENTS, *_ERRORS)]] = np.c_[
        values, np.where(errors > 0, errors, _USUAL_ERROR_M)
    ]
    return found[~empty].reset_index(drop=True)


def read_insar(track: TableSpec, label: str = "insar") -> pd.DataFrame:
    """Read and check one InSAR track.

    Parameters
    ----------
    track : str, Path, DataFrame, mapping, or list of mappings
        A table with a row for each point: longitude, latitude, look_east, look_north, look_up and los_mm (or los_m, or
        los_cm), which is the displacement along that unit vector. For a radar that looks right, incidence_deg and
        heading_deg may stand for the vector, which then points to the satellite.

        Or grids, which are thinned by quadtree and need the extra ``insar``: a GeoTIFF or NetCDF file whose bands or
        variables have those names, or a mapping of the names to files and numbers.
    label : str, default "insar"
        What messages call a track that is not one file.

    Returns
    -------
    DataFrame
        With longitude, latitude, the three of the vector, and los_m.

    Examples
    --------
    ::

        read_insar({"los_m": "los.tif", "look_east": -0.62, "look_north": -0.11, "look_up": 0.78})
    """
    label = Path(track).name if isinstance(track, str | Path) else label
    given = read_grids(track, label, _ALIASES) if is_grid(track) else track
    table = _in_metres(_columns(given, label, ["los"], [*LOOK, *_ANGLES]), label, ["los"])
    _require(table, label, ["los"], "_mm")
    if {*_ANGLES} <= {*table} and not {*LOOK} & {*table}:
        if not table[_ANGLES[0]].dropna().between(5, 85).all():
            raise InputError(f"{label}: incidence_deg must be from 5 to 85 degrees. Is it in radians?")
        incidence, heading = np.radians(table[list(_ANGLES)].to_numpy().T)
        table[list(LOOK)] = np.c_[
            -np.sin(incidence) * np.cos(heading), np.sin(incidence) * np.sin(heading), np.cos(incidence)
        ]
    _require(table, label, LOOK, "")
    table = table[[*_PLACE, *LOOK, "los"]].rename(columns={"los": "los_m"})
    if masked := int(table.isna().any(axis=1).sum()):
        remark(f"{label}: {masked} of {len(table)} points have an empty value, and were passed over.")
    if len(table := table.dropna()) < 10:
        raise InputError(f"{label} has {len(table)} points. A track needs 10 or more, since its ramp takes three.")
    length = np.linalg.norm(table[list(LOOK)], axis=1)
    if (off := np.abs(length - 1) > 0.02).any():
        raise InputError(
            f"{label}, row {table.index[off][0] + 1}: the look vector (look_east, look_north, look_up) has length "
            f"{length[off][0]:.3g}, and must be a unit vector. {off.sum()} of {len(table)} rows are not of unit length."
        )
    table[list(LOOK)] /= length[:, None]
    _require_possible(table["los_m"].to_numpy() - table["los_m"].median(), label)
    return table.reset_index(drop=True)


def tracks_in(insar: Any) -> list[Any]:
    """The tracks of `insar`, which may be one track and not a list of them."""
    if not isinstance(insar, list | tuple):
        return [] if insar is None else [insar]
    rows = all(isinstance(row, Mapping) and all(isinstance(x, int | float) for x in row.values()) for row in insar)
    return [insar] if rows and insar else list(insar)


def _columns(given: Any, label: str, lengths: Sequence[str], others: Sequence[str]) -> pd.DataFrame:
    """The place, any of the `lengths` in any unit, and any `others`. A length with no unit is kept, to be refused."""
    wanted = [*(f"{name}_{unit}" for name in lengths for unit in UNITS), *others]
    bare = [other for name in lengths for other in (name, *_OTHER_NAMES[name].split())]
    if isinstance(given, str | Path):
        path = Path(given).expanduser()
        if not _USGS.search(text := read_text(path)):
            if find_header(text.split("\n"), _PLACE, _ALIASES) is None:
                named = ", ".join(f"{name}_mm" for name in lengths)
                raise InputError(f"{path} has no header line that names longitude and latitude. It also needs {named}.")
            spec: dict[str, Any] = {"text": ["station", *bare], "gaps": wanted, "aliases": _ALIASES}
            return pd.DataFrame(read_table(path, _PLACE, [*wanted, *bare], **spec))
        rows = filter(None, (line.partition("#")[0].split() for line in text.split("\n")))
        given = [dict(zip((*_PLACE, "los_m", *LOOK), row, strict=False)) for row in rows]
    try:
        table = pd.DataFrame(given).reset_index(drop=True)
    except (ValueError, TypeError):
        raise InputError(f"{label} must be a table: a file, equally long columns, or a list of mappings.") from None
    table.columns = pd.Index(column_names(";".join(map(str, table.columns)) + ";", _ALIASES)[: table.shape[1]])
    if table.columns.has_duplicates:
        raise InputError(f"{label} has two columns named {table.columns[table.columns.duplicated()][0]}.")
    for name in (name for name in (*_PLACE, *wanted) if name in table and name != "station"):
        numbers = pd.to_numeric(table[name], errors="coerce").astype(float)
        if (bad := (numbers.isna() & table[name].notna()) | np.isinf(numbers)).any():
            raise InputError(f"{label}, row {bad.idxmax() + 1}: {name} is '{table[name][bad.idxmax()]}', not a number.")
        table[name] = numbers
    return table.filter([*_PLACE, *wanted, *bare])


def _in_metres(table: pd.DataFrame, label: str, lengths: Sequence[str]) -> pd.DataFrame:
    """With each of the `lengths` in metres under its bare name, and with the places checked."""
    _require(table, label, _PLACE, "")
    for name in lengths:
        units = [unit for unit in UNITS if f"{name}_{unit}" in table]
        if len(units) > 1:
            raise InputError(f"{label} gives {name} in two units: {' and '.join(units)}. Keep one.")
        if units:
            table[name] = table[f"{name}_{units[0]}"] * UNITS[units[0]]
        elif bare := [other for other in (name, *_OTHER_NAMES[name].split()) if other in table]:
            raise InputError(f"{label}: the column {bare[0]} has no unit. Name it {name}_mm, {name}_cm or {name}_m.")
    longitude, latitude = (table[name] for name in _PLACE)
    if (bad := ~(latitude.between(-90, 90) & longitude.between(-180, 360))).any():
        row = bad.idxmax()
        swapped = abs(longitude[row]) <= 90 and abs(latitude[row]) <= 360
        cause = "The two columns look swapped." if swapped else "They must be degrees, and not projected coordinates."
        raise InputError(
            f"{label}, row {row + 1}: latitude is {latitude[row]:g} and longitude {longitude[row]:g}. {cause}"
        )
    return table.assign(longitude=longitude.where(longitude <= 180, wrap(longitude)))


def _require(table: pd.DataFrame, label: str, names: Sequence[str], unit: str) -> None:
    if missing := [name + unit for name in names if name not in table]:
        raise InputError(
            f"{label} has no column {' or '.join(missing)}." + " It may also be in _m or _cm." * bool(unit)
        )


def _require_possible(metres: np.ndarray, label: str) -> None:
    if not (largest := np.nanmax(np.abs(metres), initial=0)):
        raise InputError(f"{label} holds no displacement.")
    if largest > _LARGEST_M:
        raise InputError(
            f"{label} has a displacement of {largest:.4g} m, which no earthquake has caused. Check the unit in the "
            "columns' names (_m, _cm or _mm), and leave missing values empty."
        )
