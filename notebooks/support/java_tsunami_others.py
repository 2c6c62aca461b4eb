"""What others have published on Java 2006: slip models, moment rates, the sea floor and the aftershocks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import griddata

from faultbook.compendium import Run
from faultbook.earth import read_grid
from faultbook.records import read_catalogue
from faultbook.source import Fault, Origin, Rupture, SlipModel, magnitude_of, read_slip_model

MODELS = {"Yagi and Fukahata (2011)": "*YAGI.fsp", "Ji (2006)": "*JIxx.fsp", "Konca (2006)": "*KONC.fsp"}


def slip_models(run: Run) -> dict[str, SlipModel]:
    """Those of SRCMOD's three that the data folder has."""
    paths = {name: run.optional(f"slipmodels-java-2006/{pattern}") for name, pattern in MODELS.items()}
    return {name: read_slip_model(path) for name, path in paths.items() if path}


def usgs_duration(run: Run) -> float | None:
    """The time to 95 % of the moment in the USGS's model (Hayes 2017), if the data folder has its moment rate."""
    if path := run.optional("slipmodels-java-2006/*.newstf"):
        times, rate = np.loadtxt(path, skiprows=1, unpack=True)
        return float(np.interp(0.95, np.cumsum(rate) / rate.sum(), times))
    return None


def map_layers(run: Run, origin: Origin) -> tuple[dict[str, Any], str]:
    """The `relief` and the first day's aftershocks, as `shocks`, where the data folder has them; and their credits."""
    layers: dict[str, Any] = {}
    credits = ""
    if path := run.optional("tectonic-context/gebco_10min_indonesia.nc"):
        layers["relief"], credits = read_grid(path), " Elevation: GEBCO."
    for pattern, credit in (("seismicity/usgs_java2006.csv", "USGS"), ("gcmt/gcmt_1976*.csv", "those in Global CMT")):
        if "shocks" not in layers and (path := run.optional(pattern)):
            listed = read_catalogue(path)
            hours = (listed["time"] - pd.Timestamp(str(origin.time))).dt.total_seconds() / 3600
            near = origin.distance_azimuth(listed["latitude"].to_numpy(), listed["longitude"].to_numpy())[0] < 3
            layers["shocks"] = listed[hours.between(0.05, 24) & near]
            credits += f" Aftershocks of the first 24 hours: {credit}."
    return layers, credits


def on_papers_grid(model: SlipModel, fault: Fault) -> Rupture:
    """A model's final slip as seen from above, on subfaults like the paper's that reach past all its edges."""
    edges = {"along_edges": fault.along_edges[0] + fault.cell_length * np.arange(-8, fault.shape[1] + 9)}
    wide = replace(fault, **edges, down_edges=fault.down_edges[0] + fault.cell_width * np.arange(fault.shape[0] + 9))
    places = np.transpose(model.to_local(*wide.locate(wide.along, wide.down)[:2]))
    slip = griddata(model.centres[:, :2], model.slip, places, fill_value=0)
    return Rupture(wide, np.ones(wide.size), np.c_[0 * slip, slip][..., None], 1.0, np.zeros(wide.size))


def measures(model: SlipModel, pattern: Mapping[str, Any]) -> dict[str, Any]:
    """A model's size, with the `pattern` that the study's own rules find in it."""
    return {"mw": magnitude_of(model.moment), "peak_slip_m": model.slip.max(), **pattern}


def describe(table: pd.DataFrame, duration_s: float | None) -> str:
    """What the models have of each of the paper's features."""

    def each(column: str, digits: int = 0) -> str:
        return ", ".join(f"{value:.{digits}f}" for value in table[column])

    text = (
        f"They have Mw {each('mw', 2)}, where the paper has 7.77, and their slip peaks at {each('peak_slip_m', 1)} m. "
        f"The first patch is isolated in {table['first_patch_isolated'].sum()} of the {len(table)}. They have "
        f"{each('eastern_regions')} regions to the east, where the paper has 3, and the shallowest are "
        f"{each('nearest_to_trench_km')} km from the top of the paper's plane."
    )
    return text + (f" The USGS's model lasts {duration_s:.0f} s, and the paper's 165." if duration_s else "")
