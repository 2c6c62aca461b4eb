"""The real P picks of Simon et al. (2022) at Pacific islands: their files, their two clusters, and the sentences."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from faultbook.compendium import Run, Study
from faultbook.methods import Relocation, offsets_km
from faultbook.records import Bulletin, read_bulletin
from faultbook.source import Origin

FILES = (
    "simon2021gji_supplement_events.txt",
    "nearbystations.tbl",
    "nearby.firstarr.P.vel.txt",
    "cppt.firstarr.P.vel.txt",
)
MIN_SNR, MIN_PICKS = 10, 6  # The picker reports a time even in pure noise.
REACH_KM = 150  # Earthquakes that are farther apart than twice this do not share their paths' errors.


def find(run: Run, study: Study) -> list[Path] | None:
    """The published files, if the data folder has them all. Asking for synthetic data leaves them out."""
    if run.parameters["data"] == "synthetic":
        return None
    paths = [run.optional(f"{study.facts['picks']}/original/{name}") for name in FILES]
    return [path for path in paths if path] if all(paths) else None


def read(events: Path, stations: Path, *picks: Path) -> Bulletin:
    """Each island station's clearest pick of each deep earthquake that has enough clear ones.

    A pick is published as a residual from a predicted time. Floats, whose times include the water, are left out, and so
    are the amateur sensors of network AM, which stand beside better ones.
    """
    columns = {1: "origin_time", 2: "longitude", 3: "latitude", 4: "magnitude", 6: "depth_km", 13: "event", 14: "key"}
    origins = _table(events, columns).dropna().drop_duplicates("key").query("depth_km >= 3e5")
    columns = {0: "file", 3: "residual_s", 4: "predicted_s", 9: "snr", 10: "key"}
    rows = pd.concat([_table(path, columns) for path in picks]).dropna().query("snr >= @MIN_SNR").merge(origins)
    sites = pd.DataFrame(
        re.findall(r"(?m)^(?!AM)\w+ *& *(\w+) *& *([-.\d]+) *& *([-.\d]+)", stations.read_text()),
        columns=["station", "latitude", "longitude"],
    )
    rows["station"] = rows["file"].str.extract(rf"\.({'|'.join(sites['station'])})\.")
    rows = rows.dropna().sort_values("snr").drop_duplicates(["event", "station"], keep="last")
    rows = rows[rows.groupby("event")["station"].transform("size") >= MIN_PICKS]
    seconds = pd.to_timedelta(rows["predicted_s"] + rows["residual_s"], "s")
    rows = rows.assign(phase="P", time=pd.to_datetime(rows["origin_time"]) + seconds, depth_km=rows["depth_km"] / 1e3)
    with Run.scratch() as folder:
        rows.drop(columns=[*columns.values()]).to_csv(folder / "picks.csv", index=False)
        sites.to_csv(folder / "stations.csv", index=False)
        return replace(read_bulletin(folder / "picks.csv", folder / "stations.csv"), files=(events, stations, *picks))


def _table(path: Path, columns: Mapping[int, str]) -> pd.DataFrame:
    return pd.read_csv(path, sep=r"\s+", comment="#", header=None, usecols=list(columns)).rename(columns=columns)


def around(bulletin: Bulletin, origin: Origin) -> Bulletin:
    """The earthquakes within `REACH_KM` of a hypocentre, and their readings."""
    events = bulletin.events[np.linalg.norm(offsets_km(bulletin.events, origin), axis=1) < REACH_KM]
    return replace(bulletin, events=events, readings=bulletin.readings[bulletin.readings["event"].isin(events.index)])


def nearest_in_time(events: pd.DataFrame, origin: Origin) -> Any:
    """The name of the earthquake that is within a minute of an origin, or None."""
    apart = (events["time"] - pd.Timestamp(str(origin.time))).abs()
    return apart.idxmin() if apart.min() < pd.Timedelta(minutes=1) else None


def describe(cluster: Relocation, mainshock: Any, others: Mapping[str, Origin]) -> str:
    """Where a mainshock was and is, how far that is from other hypocentres, and how well the cluster is placed."""
    start, own, centre = cluster.bulletin.events.loc[mainshock], cluster.events.loc[mainshock], cluster.hypocentroid
    apart = [
        f"{np.linalg.norm(offsets_km(cluster.events.loc[[mainshock]], origin)):.0f} km from {name}"
        for name, origin in others.items()
    ]
    return (
        f"With {len(cluster.events) - 1} neighbours, it moves from {start['depth_km']:.0f} to {own['depth_km']:.0f} km "
        f"deep and by {(own['time'] - start['time']).total_seconds():+.1f} s, to latitude {own['latitude']:.2f} and "
        f"longitude {own['longitude']:.2f}. That is {' and '.join(apart)}. The cluster as a whole is placed to "
        f"{centre['error_major_km']:.0f} km in epicentre and {centre['error_depth_km']:.0f} km in depth, and an "
        f"earthquake within it to {cluster.events['error_major_km'].median():.0f} and "
        f"{cluster.events['error_depth_km'].median():.0f} km."
    )
