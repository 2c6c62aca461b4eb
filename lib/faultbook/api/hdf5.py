"""Whole results in HDF5, which other programs can open and which holds no code.

An object is a group whose attribute `@type` names its class, and `@members` its fields in order. A number or text is an
attribute, an array is a dataset, and anything else is a group. The names of classes and fields are the format:
renaming one needs a new `FORMAT`, and a way to read the old.
"""

import dataclasses
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
from obspy import UTCDateTime

from faultbook.errors import InputError

FORMAT = 1
_FLOORS = tuple(f"faultbook.{name}" for name in ("earth", "source", "records", "greens", "methods", "plots", "api"))
_DOWNLOADS = "faultbook.records.download"
_SCALARS = (bool, int, float, str, np.generic)


def write(path: Path, result: Any) -> None:
    with h5py.File(path, "w", libver=("v108", "v110")) as file:
        file.attrs["format"] = FORMAT
        _put(file, "result", result, {})


def read(path: Path) -> Any:
    """The result in a file."""
    try:
        with h5py.File(path) as file:
            if (version := file.attrs["format"]) != FORMAT:
                raise InputError(f"{path} has format {version}, and this faultbook reads format {FORMAT}. Upgrade it.")
            return _get(file, "result", {})
    except InputError:
        raise
    except (OSError, KeyError, TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{path} is damaged, or is not a faultbook result: {error}.") from None


def _put(parent: h5py.Group, name: str, value: Any, written: dict[int, tuple[Any, Any]]) -> None:
    """An object that is held twice is written once, and linked. `written` keeps each alive, so ids stay distinct."""
    if value is None or isinstance(value, _SCALARS):
        parent.attrs[name] = h5py.Empty("i1") if value is None else value.item() if hasattr(value, "item") else value
    elif id(value) in written:
        parent[name] = written[id(value)][1]
    elif isinstance(value, np.ndarray):
        data = value.astype(h5py.string_dtype()) if value.dtype.kind in "OU" else value
        packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True} if value.size > 2000 else {}
        written[id(value)] = value, parent.create_dataset(name, data=data, **packing)
    else:
        group, (kind, members) = parent.create_group(name), _parts(value)
        group.attrs["@type"], group.attrs["@members"] = kind, " ".join(members)
        written[id(value)] = value, group
        for key, member in members.items():
            _put(group, key, member, written)


def _parts(value: Any) -> tuple[str, dict[str, Any]]:
    if dataclasses.is_dataclass(value):
        return type(value).__name__, {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return type(value).__name__, value._asdict()
    if isinstance(value, list | tuple):
        return "list" if isinstance(value, list) else "tuple", {str(i): item for i, item in enumerate(value)}
    if isinstance(value, Mapping):
        if all(isinstance(key, str) and key.isidentifier() for key in value):
            return "dict", dict(value)
        return "pairs", {"keys": list(value), "values": list(value.values())}
    if isinstance(value, UTCDateTime):
        return "time", {"utc": str(value), "ns": value.ns}
    if isinstance(value, Path):
        return "path", {"path": str(value)}
    if isinstance(value, pd.DataFrame):
        return "table", {"index": value.index, "columns": {name: value[name].array for name in value}}
    if isinstance(value, pd.Series):
        return "series", {"index": value.index, "values": value.array}
    if isinstance(value, pd.Index):
        return "index", {"name": value.name, "values": value.array}
    if isinstance(value, pd.api.extensions.ExtensionArray):
        return _column(pd.Series(value))
    raise TypeError(f"A {type(value).__name__} cannot be stored.")


def _column(column: pd.Series) -> tuple[str, dict[str, Any]]:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return "times", {"utc": column.dt.tz_convert(None).to_numpy().astype(str), "unit": column.dt.unit}
    if (values := column.to_numpy()).dtype.kind in "biuf":
        return "column", {"values": values}
    if all(isinstance(item, str) for item in column.dropna()):
        return "text", {"values": np.where(missing := column.isna().to_numpy(), "", values), "missing": missing}
    return "column", {"values": list(values)}


_MAKERS: dict[str, Any] = {
    "list": lambda **items: list(items.values()),
    "tuple": lambda **items: tuple(items.values()),
    "dict": dict,
    "pairs": lambda keys, values: dict(zip(keys, values, strict=True)),
    "time": lambda utc, ns: UTCDateTime(ns=ns),
    "path": lambda path: Path(path),
    "table": lambda index, columns: pd.DataFrame(columns, index),
    "series": lambda index, values: pd.Series(values, index),
    "index": lambda name, values: pd.Index(values, name=name),
    "column": lambda values: values,
    "times": lambda utc, unit: pd.to_datetime(utc, utc=True).as_unit(unit).array,
    "text": lambda values, missing: pd.Series(values.tolist()).mask(missing).array,
}


def _get(parent: h5py.Group, name: str, made: dict[Any, Any]) -> Any:
    if name in parent.attrs:
        value = parent.attrs[name]
        return None if isinstance(value, h5py.Empty) else value.item() if isinstance(value, np.generic) else value
    if (node := parent[name]) not in made:
        if isinstance(node, h5py.Dataset):
            made[node] = np.asarray(node.asstr()[()] if h5py.check_string_dtype(node.dtype) else node[()])
        else:
            members = {key: _get(node, key, made) for key in node.attrs["@members"].split()}
            made[node] = (_MAKERS.get(kind := node.attrs["@type"]) or _class(kind))(**members)
    return made[node]


def storable_classes(everywhere: bool = True) -> Iterator[type]:
    """The only classes that a file can have made: the dataclasses and named tuples of the library's floors."""
    for floor in _FLOORS if everywhere else ():
        for path in import_module(floor).__path__:
            for file in Path(path).rglob("[!_]*.py"):
                if not (name := ".".join([floor, *file.relative_to(path).with_suffix("").parts])).startswith(
                    _DOWNLOADS
                ):
                    import_module(name)
    for name, module in list(sys.modules.items()):
        if name.startswith(_FLOORS) and not name.startswith(_DOWNLOADS):
            own = (kind for kind in vars(module).values() if isinstance(kind, type) and kind.__module__ == name)
            yield from (kind for kind in own if dataclasses.is_dataclass(kind) or hasattr(kind, "_asdict"))


@cache
def _class(name: str) -> type:
    for everywhere in (False, True):
        for kind in storable_classes(everywhere):
            if kind.__name__ == name:
                return kind
    raise KeyError(f"this faultbook has no {name}")
