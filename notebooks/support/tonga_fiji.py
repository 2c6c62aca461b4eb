"""What 03-tonga-fiji.ipynb needs besides the method: its twins, its measures of the claims, and its sentences.

`events` is always the study's facts about each earthquake that has records, under the key "tonga" or "fiji".
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from faultbook import calibrated_intervals, plots
from faultbook.compendium import Run, Study, data_folder, holds_files
from faultbook.earth import read_grid
from faultbook.methods import Haskell, PolarityFit, Relocation, Snapshot, Stacks, offsets_km, zone_extent
from faultbook.records import Bulletin, Channel, Records, read_catalogue
from faultbook.source import Mechanism, MomentTensor, Origin, SlipModel, read_slip_model
from faultbook.synthetic import (
    planted_episodes,
    planted_hypocentres,
    virtual_sites,
    write_bulletin_twin,
    write_deep_twin,
)

Events = Mapping[str, Mapping[str, Any]]
Fits = Mapping[str, Sequence[PolarityFit]]
Above = Mapping[str, tuple[Channel, Stacks]]  # The nearest station's velocity, and its envelope.
ByArray = Mapping[tuple[str, str, str], Any]  # Results under their earthquake, sub-array and band.
Truth = Mapping[str, Any]  # Each twin's planted pulses. No inversion reads them.

# Origins and published files


def origins_of(study: Study) -> dict[str, Origin]:
    """The USGS's origins of the two earthquakes, and of the Mw 5.7 aftershock that checks the imaging."""
    origins = {key: Origin.of(event["origin"]) for key, event in study.facts["events"].items()}
    return origins | {"aftershock": Origin.of(study.facts["aftershock"])}


def published_file(run: Run, pattern: str) -> Path | None:
    """A file of the data folder, or None. Asking for synthetic data leaves them all out."""
    return None if run.parameters["data"] == "synthetic" else run.optional(pattern)


def published_sources(study: Study) -> dict[str, dict[str, Any]]:
    """The paper's duration of each earthquake, and the mechanism of each of its subevents."""
    sources = {}
    for key, event in study.facts["events"].items():
        origin = {"origin": event["origin"]}
        sources[event["name"]] = origin | {"duration_s": study.claims[f"{key}.duration_s"]["published"]}
        for number, mechanism in enumerate(event["published_mechanisms"], start=1):
            sources[f"{event['name']}, subevent {number}"] = origin | {"mechanism": mechanism}
    return sources


def setting_map(run: Run, study: Study) -> tuple[Figure, str]:
    """The map of the two earthquakes, and a caption that credits its layers."""
    layers: dict[str, Any] = {}
    caption = "Figure 1. The two earthquakes, with Global CMT's mechanisms, and the station above them."
    if path := published_file(run, "tectonic-context/gebco_10min_tonga_fiji.nc"):
        layers["relief"] = read_grid(path)
        caption += " Elevation: GEBCO."
    if path := published_file(run, "gcmt/gcmt_*.csv"):
        layers["seismicity"] = read_catalogue(path)
        caption += " Earlier earthquakes: Global CMT."
    shown = {}
    for event in study.facts["events"].values():
        origin = Origin.of(event["origin"])
        shown[event["name"]] = origin, replace(origin, **event["centroid"]), event["mechanism"]
    return plots.plot_region(shown, study.facts["above"], **layers), caption


def slip_models(run: Run, study: Study, rigidity: float) -> dict[str, SlipModel]:
    """Models of the Mw 8.2, the preferred one first: the USGS's if it is there, then rectangles of even slip."""
    event, hypocentre = study.facts["events"]["tonga"], Origin.of(study.facts["published_hypocentre"])
    steep, centroid = Mechanism.of(event["mechanism"]), replace(hypocentre, **event["centroid"])

    def even(origin: Origin, plane: Mechanism, length_km: float, ahead_km: float) -> SlipModel:
        """Global CMT's moment on a rectangle 80 km wide, centred `ahead_km` along strike from the origin."""
        size = {"length_km": length_km, "width_km": 80, "ahead_km": ahead_km}
        return SlipModel.uniform(origin, plane, event["moment_nm"], rigidity, **size)

    models = {
        "100 by 80 km": even(hypocentre, steep, 100, 50),
        "152 km long": even(hypocentre, steep, 152, 76),
        "from the USGS hypocentre": even(Origin.of(event["origin"]), steep, 100, 50),
        "about the centroid": even(centroid, steep, 100, 0),
        "on the other plane": even(centroid, steep.auxiliary(), 100, 0),
    }
    folder = study.facts["slip_model"]
    path = published_file(run, f"{folder}/*.fsp") or published_file(run, f"{folder}/*.param")
    return {path.name: read_slip_model(path)} | models if path else models


# The twins


def make_twins(run: Run, study: Study, seed: int, quick: bool) -> tuple[dict[str, Path], Truth]:
    """Write raw records of both earthquakes and the aftershock into the run. Returns their folders, and the truth."""
    twin, origins, rng = study.twin, origins_of(study), np.random.default_rng(seed)
    sites = virtual_sites(origins["tonga"], twin["regions"], rng)
    scenarios = twin["events"] | {"aftershock": twin["aftershock"]}
    truth = {key: planted_episodes(origins[key], scenario, rng) for key, scenario in scenarios.items()}
    folders = {}
    for number, (key, scenario) in enumerate(scenarios.items()):
        codes = sorted(rng.permutation(list(sites))[: scenario.get("stations")])
        if key == "aftershock":  # Only Antarctica, Asia and Australia, which hold the array that it checks.
            codes = [code for code in codes if code.startswith("A")]
        if quick:
            codes = [code for code in codes if int(code[2:]) % 3 == 0]
        network = {str(code): sites[code] for code in codes} | study.facts["above"]
        noise = scenario.get("noise_m_s", twin["noise_m_s"])
        folders[key] = write_deep_twin(run.path(f"twin/{key}"), truth[key], network, noise, seed, number)
    return folders, truth


def find_bulletin(run: Run, study: Study, twins: bool, seed: int) -> tuple[Sequence[Path], pd.DataFrame | None]:
    """Where the readings and their stations are, and the planted hypocentres if they are a twin's.

    A real bulletin is used unless synthetic data were asked for. Without one, a run on `twins` makes a twin of it too,
    and a recorded run skips the cells that need it.
    """
    folder, scenario = data_folder() / study.facts["bulletin"], study.twin["relocation"]
    if twins and (run.parameters["data"] == "synthetic" or not holds_files(folder)):
        places = planted_hypocentres(Origin.of(scenario["origin"]), scenario["groups"], seed)
        return write_bulletin_twin(run.path("twin/bulletin"), places, scenario, seed), places
    if not holds_files(folder):
        run.lacks("bulletin", folder)
    return (folder, folder), None


def planted_values(study: Study, truth: Truth | None, places: pd.DataFrame | None) -> dict[str, Any]:
    """What each claim comes to on the planted ruptures and the planted hypocentres."""
    planted: dict[str, Any] = {}
    origin = origins_of(study)["tonga"]
    if truth:
        for key, event in study.facts["events"].items():
            scenario = study.twin["events"][key]
            length, duration = scenario["episodes"][-1]["along_km"][1], scenario["episodes"][-1]["time_s"][1]
            planted[f"{key}.duration_s"] = duration
            planted[f"{key}.rupture_length_km"] = length
            planted[f"{key}.rupture_speed_km_s"] = length / duration
            planted[f"{key}.rupture_azimuth_deg"] = scenario["azimuth_deg"]
            planted[f"{key}.late_burst_km"] = np.hypot(*truth[key].centre(*event["late_burst_s"])) / 1e3
            planted |= {f"{key}.kagan_{number}_deg": 0 for number in range(1, len(event["polarity_edges_s"]))}
        pulses = truth["tonga"]
        sharp = pulses.moments * (pulses.width < 1.5)
        near = np.hypot(*origin.to_local(pulses.points.latitude, pulses.points.longitude)) <= 50e3
        planted["tonga.high_frequencies_within_50_km"] = sharp[near].sum() > sharp.sum() / 2
    if places is not None:
        zone = zone_extent(aftershocks(places, origin), study.facts["events"]["tonga"]["mechanism"][0])
        planted |= prefixed("reloc", zone | {"hypocentre_km": 0, "errors_under_8_km": True})
    return planted


# Tables and panels


def prefixed(prefix: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values under keys such as `tonga.duration_s`."""
    return {f"{prefix}.{name}": value for name, value in values.items()}


def by_window(rows: Mapping[str, Sequence[Mapping[str, Any]]]) -> pd.DataFrame:
    """A table with a row for each window of each earthquake."""
    each = {(key, number): row for key in rows for number, row in enumerate(rows[key], start=1)}
    return pd.DataFrame(each.values(), pd.MultiIndex.from_tuples(each, names=["event", "window"]), dtype=float)


def write_mechanisms(run: Run, fits: Fits, narrow: Fits) -> pd.DataFrame:
    """Save every mechanism that fits each window. Returns, and saves too, the table of the chosen ones."""
    rows: dict[str, list[dict[str, Any]]] = {key: [] for key in fits}
    for key in fits:
        for number, (fit, nearby) in enumerate(zip(fits[key], narrow[key], strict=True), start=1):
            rows[key].append(fit.summary() | {"wrong_within_20_deg": nearby.wrong})
            fitting = pd.DataFrame(fit.fitting, columns=Mechanism._fields)
            fitting.to_csv(run.path(f"mechanisms-{key}-{number}.csv"), index=False)
    table = by_window(rows)
    table.round(1).to_csv(run.path("mechanisms.csv"))
    return table


def snapshot_table(snapshots: ByArray) -> pd.DataFrame:
    """A row for each snapshot, with its window, its peak and the peak's errors."""
    tables = {which: pd.DataFrame(each.summary() for each in found) for which, found in snapshots.items()}
    return pd.concat(tables).rename_axis(["event", "array", "band", "snapshot"])


def main_array(event: Mapping[str, Any]) -> str:
    """The sub-array that the paper shows for an earthquake."""
    return next(iter(event["arrays"]))


def panels(events: Events, results: ByArray, others: bool = False) -> dict[str, Any]:
    """The results of the sub-array that the paper shows for each earthquake, or of the others, under their titles."""
    return {
        f"{events[key]['name']}, {array}, {band}": result
        for (key, array, band), result in results.items()
        if (array != main_array(events[key])) == others
    }


def duration_figure(events: Events, powers: ByArray, above: Above, lines: Mapping[str, Haskell]) -> Figure:
    """A column for each earthquake: its peak power, and P at the station above, with the directivity's duration."""
    columns = {}
    for key, event in events.items():
        array = main_array(event)
        curves = {f"peak power, {array}": {band: powers[key, array, band] for band in ("LF", "HF")}}
        if key in above:
            channel, envelope = above[key]
            times = channel.window_times(0.05)
            curves["velocity above"] = {channel.station: (times, channel.cut(times))}
            curves["envelope above"] = {"1-10 Hz": (envelope.times, envelope.values[0])}
        columns[event["name"]] = curves
    return plots.plot_curves(columns, {event["name"]: lines[key].duration for key, event in events.items()})


# How each claim is read off a result


def days_after(table: pd.DataFrame, origin: Origin) -> pd.Series:
    """The time of each earthquake in a catalogue, in days from an origin."""
    since = pd.to_datetime(table["time"], utc=True) - pd.Timestamp(origin.time.datetime, tz="UTC")
    return since / pd.Timedelta(days=1)


def aftershocks(table: pd.DataFrame, origin: Origin) -> pd.DataFrame:
    """The earthquakes within 150 km of an origin, in the 32 days after it."""
    near = np.linalg.norm(offsets_km(table, origin), axis=1) < 150
    return table[near & days_after(table, origin).between(0.001, 32)]


def errors_claim(
    study: Study, bulletin: Bulletin, cluster: Relocation, mainshock: Any
) -> tuple[dict[str, bool], None, dict[str, float]]:
    """Whether the mainshock and most aftershocks have errors under 8 km, and the binomial probability of that."""
    name, origin = "reloc.errors_under_8_km", origins_of(study)["tonga"]
    if mainshock not in cluster.events.index:
        return {name: False}, None, {name: 0.0}
    good = (aftershocks(cluster.events, origin)[["error_major_km", "error_depth_km"]].max(axis=1) < 8).sum()
    listed = len(aftershocks(bulletin.events, origin))
    return {name: good > listed / 2}, None, {name: stats.beta.sf(0.5, good + 0.5, max(listed - good, 0) + 0.5)}


def hypocentre_errors_km(cluster: Relocation, mainshock: Any) -> np.ndarray:
    """Half of the mainshock's 90 % interval northward, eastward and down: its own, and the cluster's.

    The allowances were learnt on bulletins with depth phases. Without any, they may widen the formal errors but not
    narrow them.
    """
    own, readings = cluster.events.loc[mainshock], cluster.bulletin.readings
    spans = calibrated_intervals("relocation", cluster.summary(), cluster.hypocentroid_samples())
    shared = _km_per_unit(own["latitude"]) * np.ptp([*spans.values()], axis=1) / 2
    # An ellipse holds 90 % at 2.146 standard deviations, and an interval at 1.645.
    columns, to_interval = ["error_major_km", "error_major_km", "error_depth_km"], np.array([0.767, 0.767, 1])
    if not readings.query("reason == ''")["phase"].isin(["pP", "sP", "sS"]).any():
        shared = np.maximum(shared, to_interval * cluster.hypocentroid[columns].to_numpy(float))
    return np.hypot(shared, to_interval * own[columns].to_numpy(float))


def _km_per_unit(latitude: float) -> np.ndarray:
    return np.array([111.2, 111.2 * np.cos(np.radians(latitude)), 1])


def hypocentre_values(prefix: str, cluster: Relocation, mainshock: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The mainshock's latitude, longitude and depth, and their intervals."""
    place = cluster.events.loc[mainshock, ["latitude", "longitude", "depth_km"]].astype(float)
    half = hypocentre_errors_km(cluster, mainshock) / _km_per_unit(place["latitude"])
    spans = dict(zip(place.index, zip(place - half, place + half, strict=True), strict=True))
    return prefixed(prefix, place.to_dict()), prefixed(prefix, spans)


def hypocentre_claim(cluster: Relocation, mainshock: Any, target: Origin) -> dict[str, Any]:
    """The mainshock's distance from a hypocentre, and how far it may be off at 90 %, for `Run.keep`."""
    distance = np.linalg.norm(offsets_km(cluster.events.loc[[mainshock]], target))
    sigma = np.linalg.norm(hypocentre_errors_km(cluster, mainshock)) / np.sqrt(3) / 1.645
    # Nine tenths of a round Gaussian are within 2.5 standard deviations.
    return {"values": {"reloc.hypocentre_km": distance}, "errors": {"reloc.hypocentre_km": 2.5 * sigma}}


def share_within(image: Snapshot, radius_km: float) -> float:
    """The share of an image's power above half of its peak that lies this near the epicentre."""
    strong = image.power * (image.power >= 0.5)
    near = np.hypot(image.grid.along[:, None], image.grid.across) <= 1e3 * radius_km
    return float(strong[near].sum() / strong.sum())


def share_claim(images: ByArray, radius_km: float) -> tuple[float, float]:
    """That share of the Mw 8.2's high frequencies in the paper's sub-array, and the chance that it is over half."""
    shares = [
        share_within(image, radius_km) for (key, _, band), image in images.items() if (key, band) == ("tonga", "HF")
    ]
    if len(shares) == 1:  # One sub-array cannot show its own bias.
        return shares[0], 0.5
    spread = max(float(np.sqrt(np.mean((np.array(shares[1:]) - shares[0]) ** 2))), 0.05)
    return shares[0], float(stats.t.cdf((shares[0] - 0.5) / spread, len(shares) - 1))


def burst_claim(key: str, bursts: ByArray) -> tuple[dict[str, float], dict[str, tuple[float, float]]]:
    """A peak's distance from the epicentre, and its interval from the jackknife and from the other sub-arrays."""
    own, *others = (burst for (event, _, band), burst in bursts.items() if (event, band) == (key, "LF"))
    name, distance = f"{key}.late_burst_km", own.distance / 1e3
    if not others:
        return {name: distance}, {}
    between = stats.t.ppf(0.95, len(others)) * np.sqrt(
        np.mean([(each.distance - own.distance) ** 2 for each in others])
    )
    error = np.hypot(1.645 * np.hypot(own.north_error, own.east_error), between) / 1e3
    return {name: distance}, {name: (max(distance - error, 0), distance + error)}


def zone_samples(shocks: pd.DataFrame, strike: float, seed: int) -> pd.DataFrame:
    """The zone's size in bootstrap samples of its earthquakes, each moved at random by its own errors."""
    rng, rows = np.random.default_rng(seed), []
    for _ in range(100):
        drawn = shocks.sample(frac=1, replace=True, random_state=rng)
        north, east, down = rng.normal(size=(3, len(drawn)))
        degrees, narrowing = drawn["error_major_km"] / 2.146 / 111.2, np.cos(np.radians(drawn["latitude"]))
        drawn["latitude"] += north * degrees
        drawn["longitude"] += east * degrees / narrowing
        drawn["depth_km"] += down * drawn["error_depth_km"] / 1.645
        rows.append(prefixed("reloc", zone_extent(drawn, strike)))
    return pd.DataFrame(rows)


def target_mechanisms(study: Study, key: str, twins: bool) -> Sequence[Sequence[float]]:
    """The planted or the published mechanism of each polarity window."""
    if twins:
        return list(dict.fromkeys(tuple(episode["mechanism"]) for episode in study.twin["events"][key]["episodes"]))
    return study.facts["events"][key]["published_mechanisms"]


def kagan_claims(study: Study, fits: Mapping[str, Sequence[Any]], twins: bool, name: str = "kagan") -> dict[str, Any]:
    """Each window's Kagan angle from its planted or published mechanism, and its own spread, for `Run.keep`."""
    angles, spreads = {}, {}
    for key in fits:
        for number, (fit, target) in enumerate(zip(fits[key], target_mechanisms(study, key, twins), strict=True), 1):
            angles[id := f"{key}.{name}_{number}_deg"] = MomentTensor.double_couple(fit.mechanism).kagan(target)
            spreads[id] = fit.summary()["spread_deg"]
    return {"values": angles, "errors": spreads}


def azimuth_claim(
    study: Study, key: str, line: Haskell, planted: Mapping[str, Any]
) -> tuple[dict[str, float], dict[str, tuple[float, float]]]:
    """A rupture's direction and its interval, written within 180 degrees of the one that it is judged against."""
    name = f"{key}.rupture_azimuth_deg"
    turns = 360 * round((line.azimuth - planted.get(name, study.claims[name]["published"])) / 360)
    low, high = calibrated_intervals("envelope", line.summary(), line.draws)["rupture_azimuth_deg"]
    return {name: line.azimuth - turns}, {name: (low - turns, high - turns)}


def with_bulletin_evidence(study: Study, evidence: str, on_picks: bool) -> Study:
    """The study with the relocation's claims labelled by their readings, which may be real beside twins."""
    kinds = {id: evidence for id in study.claims if id.startswith("reloc.")}
    minimum = study.facts["minimum"]
    if on_picks:
        minimum = minimum | {"bulletin": minimum["bulletin"] | {"claims": kinds.keys() - {"reloc.hypocentre_km"}}}
        kinds["reloc.hypocentre_km"] = "recorded"
    own = {id: study.claims[id] | {"evidence": kind} for id, kind in kinds.items()}
    return replace(study, claims=study.claims | own, facts=study.facts | {"minimum": minimum})


# Sentences made from the results


def describe_data(events: Events, raw: Mapping[str, Records], twins: bool) -> str:
    """Where the records came from, and how many there are."""
    source = "synthetic twins, kept in the run's `twin` folder" if twins else "the records in the data folder"
    counts = " and ".join(f"{len(raw[key])} channels of the {event['name']}" for key, event in events.items())
    return f"This run uses {source}: {counts}."


def describe_polarities(study: Study, fits: Fits, twins: bool) -> str:
    """How often the planted or published mechanism is among those that fit, and how widely those spread."""
    alike, spreads = 0, []
    for key in fits:
        for fit, target in zip(fits[key], target_mechanisms(study, key, twins), strict=True):
            alike += int(fit.angles(target).min() < 10)
            spreads.append(fit.summary()["spread_deg"])
    return (
        f"In {alike} of the {len(spreads)} windows, a mechanism within 10 degrees of the "
        f"{'planted' if twins else 'published'} one fits. But so do others, as far as {min(spreads):.0f} to "
        f"{max(spreads):.0f} degrees from the chosen one."
    )


def describe_amplitudes(by_sign: Mapping[str, float], by_size: Mapping[str, float], twins: bool) -> str:
    """How far the mechanisms from each kind of reading are from the planted or published ones."""
    return (
        f"The mechanisms are {min(by_size.values()):.0f} to {max(by_size.values()):.0f} degrees from the "
        f"{'planted' if twins else 'published'} ones, where those from polarities are {min(by_sign.values()):.0f} to "
        f"{max(by_sign.values()):.0f}."
    )


def describe_directivity(line: Haskell) -> str:
    """The line source, and whether it explains the envelopes better than one duration for all."""
    text = (
        f"It ran for {line.duration:.0f} s at {line.speed / 1e3:.1f} km/s towards {line.azimuth:.0f} degrees. That "
        f"explains the ends of {line.support:.0%} of the bins, and one duration for all {line.plain_support:.0%}."
    )
    return text if line.resolved else f"{text} Speed and direction are not resolved."


def describe_aftershocks(shocks: pd.DataFrame, zone: Mapping[str, float], cluster: Relocation) -> str:
    """The size of the relocated zone, and the error in the place of the whole."""
    return (
        f"{len(shocks)} are relocated, in a zone {zone['length_km']:.0f} km long that spans "
        f"{zone['depth_span_km']:.0f} km in depth. The hypocentroid's own error is "
        f"{cluster.hypocentroid['error_major_km']:.0f} km."
    )


def describe_above(events: Events, above: Above, lines: Mapping[str, Haskell]) -> str:
    """The duration of upgoing P, beside that from directivity."""
    texts = [
        f"{envelope.durations()[0]:.0f} s for the {events[key]['name']}, against {lines[key].duration:.0f} s from "
        "directivity"
        for key, (_, envelope) in above.items()
    ]
    return f"At 1-10 Hz it lasts {', and '.join(texts)}." if texts else "No station within 10 degrees has it."


def describe_burst(key: str, event: Mapping[str, Any], bursts: ByArray) -> str:
    """How far from the epicentre each sub-array puts the late low-frequency burst."""
    start, end = event["late_burst_s"]
    own = {array: burst for (name, array, band), burst in bursts.items() if (name, band) == (key, "LF")}
    each = ", ".join(f"{burst.distance / 1e3:.0f} km by {array}" for array, burst in own.items())
    return f"From {start} to {end} s the peak is put at {each}."


def describe_checks(checks: Mapping[str, Snapshot]) -> str:
    """The size and the offset of each test image."""
    sizes = [f"{name}: {each.radius() / 1e3:.0f} and {each.distance / 1e3:.0f} km" for name, each in checks.items()]
    return f"Radius at half power, and distance of the peak from the epicentre. {'; '.join(sizes)}."


def describe_coulomb(stress: pd.DataFrame) -> str:
    """The stress of the preferred slip model, which is the first row, and the range of them all."""
    return (
        f"At the Mw 7.9 it is {stress.iloc[0, 0]:+.1f} kPa (slip model: {stress.index[0]}). Over {len(stress)} models, "
        f"and the paper's two depths and rakes, it ranges from {stress.min(axis=None):+.1f} to "
        f"{stress.max(axis=None):+.1f} kPa."
    )


def describe_errata(surface_mpa: float, buried_mpa: float) -> str:
    """The two stress drops, and the paper's range of search."""
    return (
        f"The stress drop is {surface_mpa:.1f} MPa by the formula for a strike-slip fault at the surface, and "
        f"{buried_mpa:.1f} MPa by that for a buried dip-slip fault, which this one is. The paper says that it searched "
        "within 20 degrees of Global CMT, but four of its six mechanisms are over 40 away."
    )


def describe_catalogue(listed: pd.DataFrame, origin: Origin, strike: float) -> str:
    """The size of the routinely located zone, and of its central half."""
    extent = zone_extent(listed, strike)
    core = np.ptp(np.percentile(offsets_km(listed, origin, strike), [25, 75], axis=0), axis=0)
    return (
        f"{len(listed)} of them span {extent['length_km']:.0f} km along strike and {extent['depth_span_km']:.0f} km in "
        "depth, to the paper's 50 and 80. That counts outlying events and the errors of routine locations. Half of "
        f"them lie within {core[0]:.0f} km along strike and {core[2]:.0f} km in depth."
    )


def describe_moment_rate(peak_s: float, start_s: float, end_s: float) -> str:
    """When SCARDEC's moment rate peaks, and when it is 1 % and 99 % complete."""
    return (
        f"It peaks at {peak_s:.0f} s, and 98 % of the moment comes in the {end_s - start_s:.0f} s up to {end_s:.0f} s. "
        "The paper's duration is 37 s."
    )
