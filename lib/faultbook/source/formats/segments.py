"""Fault segments, as a list, a table, or a trace in GeoJSON."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from faultbook.earth.geodesy import distance_azimuth, from_local, to_local, wrap
from faultbook.errors import InputError, lowered, unknown
from faultbook.remarks import remark
from faultbook.source.segments import SEGMENT_KEYS
from faultbook.tables import read_table, read_text, read_yaml

SegmentsSpec: TypeAlias = str | Path | pd.DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]]

_LIMITS = [(-90, 90), (-180, 360), (0, 700), (-360, 360), (0.1, 90), (-360, 360), (0.05, 2000), (0.05, 500)]
_SHARED = ("top_km", "dip", "rake", "width_km")  # What a trace does not say.
_ALIASES = {"lat": "latitude", "lon": "longitude"}
_STRAY = 0.01  # Of its length: how far a trace may lie from its segments.


def read_segments(segments: SegmentsSpec, **defaults: float) -> list[dict[str, float]]:
    """Read and check the segments of a fault.

    Parameters
    ----------
    segments : list of mappings, table, str or Path
        Each has latitude, longitude, top_km, strike, dip, rake, length_km and width_km. It is placed by the middle of
        its top edge, and dips to the right of its strike. A file is a table, or YAML with a list under ``segments``.

        Or GeoJSON, in a file or a mapping. Each line is the top edge, drawn so that the fault dips to its right, and is
        cut into straight segments that stay within 1 % of its length. A feature's properties may give dip, rake,
        width_km and top_km (0).
    **defaults : float
        The dip, rake and width_km of a trace whose properties lack them. With a `strike`, a trace that takes this dip
        is turned round if it runs against that.

    Returns
    -------
    list of dict
    """
    label, given = Path(segments).name if isinstance(segments, str | Path) else "segments", _opened(segments)
    if isinstance(given, Mapping) and "type" in given:
        try:
            given = [each for line, own in _lines(given, {}) for each in _traced(line, own, defaults, label)]
        except (KeyError, TypeError, AttributeError, IndexError) as error:
            raise InputError(f"{label} is not valid GeoJSON: {error!r}.") from None
    elif isinstance(given, Mapping | pd.DataFrame):
        try:
            given = pd.DataFrame(given).to_dict("records") if any(np.ndim(given[key]) for key in given) else [given]
        except ValueError:
            raise InputError(f"The columns of {label} are not equally long.") from None
    if not isinstance(given, list | tuple) or not given or not all(isinstance(each, Mapping) for each in given):
        raise InputError(f"{label} must be GeoJSON lines, or a list of mappings of {', '.join(SEGMENT_KEYS)}.")
    found = [_checked(each, f"{label}, segment {number}") for number, each in enumerate(given, 1)]
    if twice := [number for number, each in enumerate(found, 1) if each in found[: number - 1]]:
        raise InputError(f"{label}, segment {twice[0]} repeats an earlier one.")
    return found


def _opened(segments: Any) -> Any:
    if not isinstance(segments, str | Path):
        return getattr(segments, "__geo_interface__", segments)
    path = Path(segments).expanduser()
    if (text := read_text(path).strip())[:1] in ("{", "["):
        try:
            found = json.loads(text)
        except ValueError as error:
            raise InputError(f"{path} is not valid JSON: {error}.") from None
    elif path.suffix.lower() in (".yaml", ".yml"):
        found = read_yaml(path)
    else:
        return read_table(path, SEGMENT_KEYS, aliases=_ALIASES)
    return found.get("segments", found) if isinstance(found, dict) else found


def _checked(given: Mapping[str, Any], label: str) -> dict[str, float]:
    given = {_ALIASES.get(key, key): value for key, value in lowered(given, (*SEGMENT_KEYS, *_ALIASES)).items()}
    for key in given.keys() - {*SEGMENT_KEYS, "name"}:
        raise unknown(f"key of {label}:", key, SEGMENT_KEYS)
    if missing := [key for key in SEGMENT_KEYS if given.get(key) is None]:
        raise InputError(f"{label} has no {' or '.join(missing)}.")
    found = {}
    for key, (low, high) in zip(SEGMENT_KEYS, _LIMITS, strict=True):
        found[key] = (
            float(pd.to_numeric(str(given[key]), errors="coerce"))
            if isinstance(given[key], str | bool | list)
            else float(given[key])
        )
        if not low <= found[key] <= high:
            hint = " Are latitude and longitude swapped?" * (key == "latitude") + " It is in km." * key.endswith("_km")
            raise InputError(f"{label}: {key} is {given[key]}, and must be from {low:g} to {high:g}.{hint}")
    angles = {key: float(wrap(found[key])) for key in ("longitude", "rake") if abs(found[key]) > 180}
    return found | angles | {"strike": found["strike"] % 360}


def _lines(node: Mapping[str, Any], properties: Mapping[str, Any]) -> list[tuple[Any, Mapping[str, Any]]]:
    if (kind := node["type"]) in ("FeatureCollection", "GeometryCollection"):
        return [line for part in node.get("features") or node["geometries"] for line in _lines(part, properties)]
    if kind == "Feature":
        return _lines(node["geometry"], lowered(node.get("properties") or {}, _SHARED))
    if kind not in ("LineString", "MultiLineString"):
        remark(f"A {kind} among the fault's traces was passed over. Only lines make segments.")
        return []
    return [(line, properties) for line in ([node["coordinates"]] if kind == "LineString" else node["coordinates"])]


def _traced(line: Any, own: Mapping[str, Any], defaults: Mapping[str, float], label: str) -> list[dict[str, Any]]:
    import shapely

    shared = {"top_km": 0.0, **defaults, **{key: own[key] for key in _SHARED if own.get(key) is not None}}
    if missing := [key for key in _SHARED if key not in shared]:
        raise InputError(
            f"{label} gives no {' or '.join(missing)}. Add to each feature's properties, or give `mechanism` "
            "and `magnitude`."
        )
    longitude, latitude = (
        np.array([pd.to_numeric(point[:2], errors="coerce") for point in line], float).reshape(-1, 2).T
    )
    if not np.all((np.abs(latitude) <= 90) & (np.abs(longitude) <= 360)):
        raise InputError(
            f"{label} has a point that is not on the Earth. GeoJSON has longitude first. Are they swapped?"
        )
    if len({*zip(latitude, longitude, strict=True)}) < 2:
        raise InputError(f"{label} has a line with fewer than two different points.")
    zero = float(latitude[0]), float(longitude[0])
    trace = shapely.LineString(np.transpose(to_local(*zero, latitude, longitude)))
    corners = np.array(trace.simplify(_STRAY * trace.length).coords)
    north, east = corners[-1] - corners[0]
    if (
        own.get("dip") is None
        and "strike" in shared
        and np.cos(np.arctan2(east, north) - np.radians(shared["strike"])) < 0
    ):
        corners = corners[::-1]
    found = []
    for start, end in zip(corners[:-1], corners[1:], strict=True):
        middle = from_local(*zero, *(start + end) / 2)
        strike = float(distance_azimuth(*middle, *from_local(*zero, *end))[1])
        place = {"latitude": float(middle[0]), "longitude": float(middle[1]), "strike": strike}
        found.append(shared | place | {"length_km": float(np.linalg.norm(end - start)) / 1e3})
    return found
