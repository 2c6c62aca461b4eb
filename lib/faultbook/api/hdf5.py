"""Whole results in HDF5, which other programs can open and which holds no code.

An object is a group whose attribute `@type` names its class, and `@members` its fields in order. A number or text is an
attribute, an array is a dataset, and anything else is a group. Like objects in a list are stored field by field, as a
table would be. The group `classes` has the description of each class, with its units.

The names of classes and fields are the format: renaming one needs a new `FORMAT`, and a way to read the old.
"""

import dataclasses
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
from obspy import UTCDateTime

from faultbook import __version__
from faultbook.errors import InputError

FORMAT = 1
_FLOORS = tuple(f"faultbook.{name}" for name in ("earth", "source", "records", "greens", "methods", "plots", "api"))
_DOWNLOADS = "faultbook.records.download"
_SCALARS = (bool, int, float, str, np.number, np.bool_)
_SMALL = 4000  # Like arrays with no more numbers than this are stored end to end.


def write(path: Path, result: Any) -> None:
    path.unlink(missing_ok=True)
    with writing(path) as file:
        put(file, "result", result)


def read(path: Path) -> Any:
    """The result in a file."""
    with reading(path) as file:
        return get(file, "result")


@contextmanager
def writing(path: Path) -> Iterator[h5py.File]:
    """A file to add to, which is made if need be."""
    with h5py.File(path, "a", libver=("v108", "v110")) as file:
        file.attrs.update({"format": FORMAT, "faultbook": __version__, "layout": __doc__.split("\n\n")[1]})
        yield file


@contextmanager
def reading(path: Path) -> Iterator[h5py.File]:
    """A file of this format. Whatever goes wrong while it is read is an `InputError`."""
    try:
        with h5py.File(path, locking=False) as file:
            if (version := file.attrs["format"]) != FORMAT:
                raise InputError(f"{path} has format {version}, and this faultbook reads format {FORMAT}. Upgrade it.")
            yield file
    except InputError:
        raise
    except (OSError, LookupError, TypeError, ValueError, RuntimeError, AttributeError) as error:
        raise InputError(f"{path} is damaged, or is not a faultbook result: {error}.") from None


def put(parent: h5py.Group, name: str, value: Any, lean: Callable[[Any], Any] = lambda value: value) -> None:
    """Store a value, or raise `TypeError`. `lean` may give a smaller object in place of any that it holds."""
    written: dict[int, tuple[Any, Any]] = {}  # What is held twice is linked. Each is kept alive, so ids stay distinct.
    described = parent.file.require_group("classes").attrs

    def store(group: h5py.Group, key: str, value: Any) -> None:
        if value is None or isinstance(value, _SCALARS):
            group.attrs[key] = h5py.Empty("i1") if value is None else value.item() if hasattr(value, "item") else value
        elif id(value) in written:
            group[key] = written[id(value)][1]
        elif _is_dataset(value):
            data = value.astype(h5py.string_dtype()) if value.dtype.kind in "OU" else value
            packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True} if value.size > 2000 else {}
            written[id(value)] = value, group.create_dataset(key, data=data, **packing)
        else:
            own, (kind, members) = group.create_group(key), _parts(lean(value), lean)
            own.attrs["@type"], own.attrs["@members"] = kind, " ".join(members)
            written[id(value)] = value, own
            if (kind := members["of"] if kind == "rows" else kind) not in _MAKERS and kind not in described:
                described[kind] = inspect.cleandoc(_class(kind).__doc__ or "")
            for field, member in members.items():
                store(own, field, member)

    store(parent, name, value)


def _is_dataset(value: Any) -> bool:
    return type(value) in (np.ndarray, np.memmap) and (
        value.dtype.kind in "biufcU" or (value.dtype.kind == "O" and all(isinstance(x, str) for x in value.flat))
    )


def _fields(value: Any) -> dict[str, Any] | None:
    """Those of a dataclass or a named tuple, which must be one of ours."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.init}
    elif isinstance(value, tuple) and hasattr(value, "_asdict"):
        fields = value._asdict()
    else:
        return None
    if not _is_ours(type(value).__module__) or _class(type(value).__name__) is not type(value):
        raise TypeError(f"a {type(value).__name__} cannot be stored")
    return fields


def _parts(value: Any, lean: Callable[[Any], Any]) -> tuple[str, dict[str, Any]]:
    if (fields := _fields(value)) is not None:
        return type(value).__name__, fields
    if isinstance(value, list | tuple | range):
        items = [lean(item) for item in value]
        if packed := _packed(items):
            return packed[0], {"mutable": isinstance(value, list), **packed[1]}
        return "list" if isinstance(value, list) else "tuple", {str(i): item for i, item in enumerate(value)}
    if isinstance(value, set | frozenset):
        return "set", {"items": sorted(value)}
    if isinstance(value, Mapping):
        if all(isinstance(key, str) and key.isidentifier() for key in value):
            return "dict", dict(value)
        return "pairs", {"keys": list(value), "values": list(value.values())}
    if isinstance(value, UTCDateTime):
        return "time", {"utc": str(value), "ns": value.ns}
    if isinstance(value, pd.Timestamp):
        return "timestamp", {"iso": value.isoformat()}
    if isinstance(value, Path):
        return "path", {"path": str(value)}
    if isinstance(value, np.ma.MaskedArray):
        return "masked", {"data": value.data, "mask": np.ma.getmaskarray(value)}
    if isinstance(value, np.ndarray) and value.dtype.kind == "M":
        return "dates", {"iso": value.astype(str), "kind": str(value.dtype)}
    return _pandas(value)


def _packed(items: Sequence[Any]) -> tuple[str, dict[str, Any]] | None:
    """Many like things as a few arrays, which are far quicker to write and easier for other programs to read."""
    if len(items) < 4:
        return None
    first, kinds = items[0], {float if isinstance(item, float) else type(item) for item in items}
    if all(item is first for item in items):
        return "repeated", {"value": first, "count": len(items)}
    if len(kinds) > 1:
        return None
    if isinstance(first, _SCALARS):
        return "scalars", {"values": np.array(items)}
    if (fields := _fields(first)) is not None:
        return "rows", {"of": type(first).__name__, "fields": {f: [getattr(x, f) for x in items] for f in fields}}
    if isinstance(first, tuple) and first and len({len(item) for item in items}) == 1:
        return "zipped", {"columns": [list(column) for column in zip(*items, strict=True)]}
    alike = _is_dataset(first) and first.ndim and len({(item.shape[1:], item.ndim, item.dtype) for item in items}) == 1
    if alike and max(item.size for item in items) <= _SMALL:
        return "joined", {"values": np.concatenate(items), "lengths": np.array([len(item) for item in items])}
    return None


def _pandas(value: Any) -> tuple[str, dict[str, Any]]:
    if isinstance(value, pd.DataFrame):
        return "table", {"index": value.index, "columns": {name: value[name].array for name in value}}
    if isinstance(value, pd.Series):
        return "series", {"index": value.index, "values": value.array}
    if isinstance(value, pd.MultiIndex):
        return "levels", {"levels": [value.get_level_values(level) for level in range(value.nlevels)]}
    if isinstance(value, pd.Index):
        return "index", {"name": value.name, "values": value.array}
    if isinstance(value, pd.api.extensions.ExtensionArray):
        return _column(pd.Series(value))
    raise TypeError(f"a {type(value).__name__} cannot be stored")


def _column(column: pd.Series) -> tuple[str, dict[str, Any]]:
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return "times", {"utc": column.dt.tz_convert(None).to_numpy().astype(str), "unit": column.dt.unit}
    if (values := column.to_numpy()).dtype.kind in "biufM":
        return "column", {"values": values}
    if all(isinstance(item, str) for item in column.dropna()):
        return "text", {"values": np.where(missing := column.isna().to_numpy(), "", values), "missing": missing}
    return "column", {"values": list(values)}


def _sequence(items: Callable[..., Any]) -> Callable[..., Any]:
    return lambda mutable, **members: (list if mutable else tuple)(items(**members))


def _rows(of: str, fields: Mapping[str, Sequence[Any]]) -> Iterator[Any]:
    return (_class(of)(**dict(zip(fields, row, strict=True))) for row in zip(*fields.values(), strict=True))


_MAKERS: dict[str, Any] = {
    "list": lambda **items: list(items.values()),
    "tuple": lambda **items: tuple(items.values()),
    "repeated": _sequence(lambda value, count: [value] * count),
    "scalars": _sequence(lambda values: values.tolist()),
    "rows": _sequence(_rows),
    "zipped": _sequence(lambda columns: zip(*columns, strict=True)),
    "joined": _sequence(lambda values, lengths: np.split(values, np.cumsum(lengths)[:-1])),
    "set": lambda items: set(items),
    "dict": dict,
    "pairs": lambda keys, values: dict(zip(keys, values, strict=True)),
    "time": lambda utc, ns: UTCDateTime(ns=ns),
    "timestamp": lambda iso: pd.Timestamp(iso),
    "dates": lambda iso, kind: iso.astype(kind),
    "path": lambda path: Path(path),
    "masked": lambda data, mask: np.ma.masked_array(data, mask),
    "table": lambda index, columns: pd.DataFrame(columns, index),
    "series": lambda index, values: pd.Series(values, index),
    "levels": lambda levels: pd.MultiIndex.from_arrays(levels),
    "index": lambda name, values: pd.Index(values, name=name),
    "column": lambda values: values,
    "times": lambda utc, unit: pd.to_datetime(utc, utc=True).as_unit(unit).array,
    "text": lambda values, missing: pd.Series(values.tolist()).mask(missing).array,
}


def get(parent: h5py.Group, name: str, made: dict[Any, Any] | None = None) -> Any:
    """A stored value. Only the `storable_classes` are ever made, and no other file is opened."""
    made = {} if made is None else made
    if name in parent.attrs:
        value = parent.attrs[name]
        return None if isinstance(value, h5py.Empty) else value.item() if isinstance(value, np.generic) else value
    if not isinstance(parent.get(name, getlink=True), h5py.HardLink):
        raise KeyError(f"it lacks {name}")
    if (node := parent[name]) not in made:
        if not isinstance(node, h5py.Dataset):
            members = {key: get(node, key, made) for key in node.attrs["@members"].split()}
            made[node] = (_MAKERS.get(kind := node.attrs["@type"]) or _class(kind))(**members)
        elif node.external or node.is_virtual:
            raise ValueError(f"{name} is in another file")
        else:
            made[node] = np.asarray(node.asstr()[()] if h5py.check_string_dtype(node.dtype) else node[()])
    return made[node]


def _is_ours(module: str) -> bool:
    return module.startswith(_FLOORS) and not module.startswith(_DOWNLOADS)


def storable_classes(everywhere: bool = True) -> Iterator[type]:
    """The dataclasses and named tuples of the library's floors: `everywhere`, or in the modules loaded so far."""
    for floor in _FLOORS if everywhere else ():
        folder = Path(import_module(floor).__path__[0])
        for file in folder.rglob("[!_]*.py"):
            if _is_ours(name := ".".join([floor, *file.relative_to(folder).with_suffix("").parts])):
                import_module(name)
    for name, module in list(sys.modules.items()):
        if _is_ours(name):
            own = (kind for kind in vars(module).values() if isinstance(kind, type) and kind.__module__ == name)
            yield from (kind for kind in own if dataclasses.is_dataclass(kind) or hasattr(kind, "_asdict"))


@cache
def _class(name: str) -> type:
    for everywhere in (False, True):
        for kind in storable_classes(everywhere):
            if kind.__name__ == name:
                return kind
    raise KeyError(f"this faultbook has no {name}")
