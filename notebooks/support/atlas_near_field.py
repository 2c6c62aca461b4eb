"""What the near-field notebook needs beside the atlas's readers: its comparisons, and Palu's trace."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from obspy.geodetics import degrees2kilometers

import faultbook as fb
from faultbook import methods
from faultbook.earth import distance_azimuth
from faultbook.source import Rupture

_MAIN = 0.7  # The main slip is the centre of that which is over this share of the peak.


def _main(latitude: np.ndarray, longitude: np.ndarray, slip: np.ndarray) -> np.ndarray:
    return np.average([latitude, longitude], axis=1, weights=slip * (slip > _MAIN * slip.max()))


def from_wisp_km(rupture: Rupture, folder: Path) -> float:
    """From its main slip to that of the USGS program's solution from all the data."""
    latitude, longitude, _, slip = np.loadtxt(folder / "reference/Solution.txt", skiprows=10).T[:4]
    ours = _main(*rupture.fault.centres[:2], rupture.slip)
    return float(degrees2kilometers(distance_azimuth(*ours, *_main(latitude, longitude, slip))[0]))


def static_fit(rupture: Rupture, static: Any) -> float:
    """The share of a result's static data that any rupture explains, with the best ramps."""
    problem = methods.StaticProblem([fit.offsets for fit in static.offsets], rupture.fault, static.layers, 0)
    return float(np.mean([*methods.fit_by_kind(problem.fits(rupture)).values()]))


def dome(rupture: Rupture) -> Rupture:
    """The same moment and mean rake, in slip that falls as a cosine from the middle of the plane to its edges."""
    fault, rake = rupture.fault, np.radians(rupture.mean_rake)
    axes = (fault.along, fault.along_edges), (fault.down, fault.down_edges)
    slip = np.prod([np.sin(np.pi * (at - edges[0]) / np.ptp(edges)) for at, edges in axes], axis=0)
    slip *= rupture.moment / (rupture.rigidity * fault.areas @ slip)
    return Rupture.final(fault, rupture.rigidity, np.outer(slip, [np.cos(rake), np.sin(rake)]))


def compared(results: Mapping[str, fb.Result], names: list[str]) -> pd.DataFrame:
    """Some headline values of each result, with their intervals."""
    tables = {name: result.table().reindex(names).fillna("") for name, result in results.items()}
    return pd.DataFrame(
        {name: own["value"] + own["90 % interval"].map(lambda x: x and f" ({x})") for name, own in tables.items()}
    )


def palu_trace(path: Path) -> dict[str, Any]:
    """As GeoJSON, in one line from south to north, so that the fault dips to the east. It is run on 55 km north."""
    points = pd.read_csv(path, sep=r"\s+", header=None).iloc[:, :2].apply(pd.to_numeric, errors="coerce").dropna()
    line = points.sort_values(1).to_numpy().tolist()
    return {"type": "LineString", "coordinates": [*line, [line[-1][0], line[-1][1] + 0.5]]}
