"""figures.h5: for each figure of a run, the name of the plot function that made it and the arguments that it had."""

from collections.abc import Mapping, Sized
from contextlib import nullcontext
from dataclasses import replace
from numbers import Number
from pathlib import Path
from types import NoneType
from typing import Any
from urllib.parse import quote, unquote

import numpy as np
from matplotlib.figure import Figure

from faultbook.api import hdf5
from faultbook.plots import maps
from faultbook.plots.drawing import outline
from faultbook.records import Channel, Records

CALLS = "figures.h5"
Ground = list[dict[str, Any]]
_NO_SAMPLES = np.empty(0)


def store_call(folder: Path, name: str, figure: Figure) -> str:
    """Store how a figure was made, under a new name. Returns what a redrawing will lack, if anything."""
    call = getattr(figure, "call", None)
    if call is None:
        return "It cannot be redrawn, as it was not made by one of faultbook's plot functions."

    def lean(value: Any) -> Any:
        if isinstance(value, Channel):
            return replace(value, response=None, notes=(), gaps=(), data=value.data if call.samples else _NO_SAMPLES)  # type: ignore[arg-type]
        return replace(value, dropped=(), files=()) if isinstance(value, Records) else value

    try:
        arguments = {
            key: call.lean[key](value) if key in call.lean and value is not None else value
            for key, value in call.arguments.items()
        }
        with hdf5.writing(folder / CALLS) as file:
            hdf5.put(group := file.require_group("figures").create_group(_key(name)), "arguments", arguments, lean)
            hdf5.put(group, "ground", maps.ground_of(figure))
            group.attrs["function"] = call.function
    except Exception as error:  # Whatever the cause, the run's results matter more.
        forget_call(folder, name)
        return f"It cannot be redrawn: {error}."
    return "" if outline(figure) == call.outline else f"It is redrawn without what was changed after {call.function}."


def forget_call(folder: Path, name: str) -> None:
    if (folder / CALLS).exists():
        with hdf5.writing(folder / CALLS) as file:
            file.require_group("figures").pop(_key(name), None)


def copy_calls(source: Path, folder: Path, names: Mapping[str, str]) -> None:
    """Take in the figures of another run, under new names."""
    if (source / CALLS).exists():
        with hdf5.reading(source / CALLS) as theirs, hdf5.writing(folder / CALLS) as ours:
            ours.require_group("classes").attrs.update(theirs["classes"].attrs)
            for old, new in names.items():
                ours.require_group("figures").pop(_key(new), None)
                if _key(old) in theirs["figures"]:
                    theirs.copy(theirs["figures"][_key(old)], ours["figures"], _key(new))


def stored_calls(folder: Path) -> list[str]:
    """The names of the figures that can be redrawn."""
    if not (folder / CALLS).is_file():
        return []
    with hdf5.reading(folder / CALLS) as file:
        return [unquote(key) for key in file["figures"]]


def read_call(folder: Path, name: str) -> tuple[str, dict[str, Any], Ground]:
    """The name of a figure's plot function, its arguments, and what its maps took from the data folder."""
    with hdf5.reading(folder / CALLS) as file:
        group = file["figures"][_key(name)]
        return str(group.attrs["function"]), dict(hdf5.get(group, "arguments")), hdf5.get(group, "ground")


def on_ground(ground: Ground | None) -> Any:
    """Draw maps on the layers that a run had, as a context. If it had none, the data folder may have some by now."""
    return maps.stored_ground(ground) if ground and any(layer["arrays"] for layer in ground) else nullcontext()


def layers_of(figure: Figure) -> dict[str, int]:
    """What a figure shows, to compare with another drawing of it.

    That is its map layers, and the arguments that hold data, each with its number of sets.
    """
    found = {name: 1 for name in maps.layers_of(figure) if name != "towns"}
    if any(layer["name"] == "relief" and layer["arrays"] for layer in maps.ground_of(figure)):
        found["finer relief"] = 1
    for name, value in getattr(getattr(figure, "call", None), "arguments", {}).items():
        if not isinstance(value, NoneType | str | Number) and (not isinstance(value, Sized) or len(value)):
            found["finer relief" if name == "relief" else name] = len(value) if isinstance(value, Mapping) else 1
    return found


def _key(name: str) -> str:
    return quote(name, safe=" ")
