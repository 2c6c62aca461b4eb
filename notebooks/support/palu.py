"""What the Palu notebook needs beside the method: its twin, its map layers, its measures and its sentences."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from faultbook import InputError, Result
from faultbook.compendium import Run, Study
from faultbook.earth import LayeredModel, layered_model, read_grid, travel_times
from faultbook.methods import Image, SlipSolution, SmoothingScan, Track, follow, variance_reduction
from faultbook.records import Records, read_catalogue, read_records
from faultbook.source import Origin, Rupture, magnitude_of
from faultbook.synthetic import perturbed, planted_bursts, planted_slip, write_twin

SEGMENTS_KM = (50, 100)  # South of the epicentre, where the paper's front changes speed.
SEGMENT_SPEEDS = ["bp.speed_a_km_s", "bp.speed_b_km_s", "bp.speed_c_km_s"]
BANDS_HZ = {"low": (0.2, 1.0), "high": (0.5, 2.0)}  # Those of Li et al. (2020), and of Bao et al. (2019).


def check_front(front_km_s: Sequence[float]) -> None:
    """Refuse a front that does not have one speed for each segment."""
    if len(front_km_s) != 3:
        raise InputError(f"front_km_s must hold three speeds, one for each segment, not {front_km_s}.")


# The twin and its truth


class Twin(NamedTuple):
    """The true crust, the smooth slip, and the small, sharp subevents that radiate the high frequencies."""

    crust: LayeredModel
    slip: Rupture
    bursts: Rupture


def plant_twin(study: Study, seed: int) -> Twin:
    """The source of `twin.yaml`, in a crust a few per cent off the study's."""
    origin, rng = Origin.of(study.facts["origin"]), np.random.default_rng(seed)
    crust = perturbed(layered_model(study.facts["model"]), study.twin["earth_spread"], rng)
    return Twin(crust, planted_slip(origin, crust, study.twin, rng), planted_bursts(origin, crust, study.twin, rng))


def write_twin_records(folder: Path, study: Study, twin: Twin, seed: int) -> dict[str, Path]:
    """Write the twin's raw records, and return the folder of each network."""
    return {
        name: write_twin(folder / name, [twin.slip, twin.bursts], twin.crust, network, seed)
        for name, network in study.twin["networks"].items()
    }


def trial_bursts(study: Study, twin: Twin, speed_km_s: float, number: int, seed: int) -> Rupture:
    """Subevents alone, set off by a front of one speed. Each `number` gives other subevents."""
    scenario: dict[str, Any] = study.twin | {"front": {"speed_km_s": speed_km_s}}
    return planted_bursts(Origin.of(study.facts["origin"]), twin.crust, scenario, np.random.default_rng([seed, number]))


def trial_records(study: Study, twin: Twin, bursts: Rupture, seed: int) -> Records:
    """Their raw records at the array."""
    with Run.scratch() as folder:
        write_twin(folder, [bursts], twin.crust, study.twin["networks"]["array"], seed)
        return read_records(folder, bursts.fault.origin)


def burst_values(study: Study, bursts: Rupture, speeds_km_s: Sequence[float]) -> dict[str, Any]:
    """The true value of each claim of the back-projection. A burst's time is that of a source on the grid."""
    plane, scenario = bursts.fault, study.twin["bursts"]
    radiating = np.flatnonzero(bursts.slip > 0)
    southernmost = radiating[plane.along[radiating].argmin()]
    planted = {"bp.length_km": -plane.along[southernmost] / 1e3, "bp.duration_s": bursts.duration(1.0)}
    planted["bp.speed_km_s"] = planted["bp.length_km"] / bursts.onset[southernmost]
    planted |= dict(zip(SEGMENT_SPEEDS, speeds_km_s, strict=True))
    for number, at_km in enumerate(scenario["peaks_km"], start=1):
        weights = bursts.cell_moment * (abs(plane.along / 1e3 - at_km) <= 2 * scenario["peak_width_km"])
        emitted = np.average(bursts.onset + scenario["rise_s"] / 2, weights=weights)
        depth = np.average(plane.depth, weights=weights)
        later = travel_times("P", depth).time(45) - travel_times("P", plane.origin.depth).time(45)
        planted[f"bp.peak_{number}_s"] = emitted + later
    return planted


def planted_values(study: Study, twin: Twin) -> dict[str, Any]:
    """The true value of each claim."""
    planted = burst_values(study, twin.bursts, study.twin["front"]["speed_km_s"][::-1]) | slip_claims(twin.slip)
    magnitude = magnitude_of(twin.slip.moment + twin.bursts.moment)
    return planted | {"ffm.mw": magnitude, "ffm.variable_speed_fits_better": True}


# Other people's observations and models


def _observed(run: Run, pattern: str) -> Path | None:
    """A file of the data folder, or None. A twin is never shown beside real observations."""
    return None if run.evidence == "synthetic" else run.optional(pattern)


def map_layers(run: Run, origin: Origin) -> tuple[dict[str, Any], str]:
    """The layers for `plot_setting` that the data folder has, and their credits."""
    layers: dict[str, Any] = {}
    credits = []
    if path := run.optional("tectonic-context/gebco_10min_indonesia.nc"):
        layers["relief"] = read_grid(path)
        credits.append("Elevation: GEBCO.")
    if path := _observed(run, "seismicity/bmkg_java_sulawesi_*.csv") or _observed(run, "seismicity/usgs_palu2018.csv"):
        events = read_catalogue(path).query("magnitude > 4")
        hours = (events["time"] - pd.Timestamp(str(origin.time))).dt.total_seconds() / 3600
        before, after = events[hours.between(-24, -0.01)], events[hours.between(0.01, 24)]
        layers["shocks"] = {"M > 4, day before": before, "M > 4, day after": after}
        credits.append(f"Earthquakes: {path.name[:4].upper()}.")
    return layers, " ".join(credits)


def independent_results(run: Run) -> tuple[dict[str, Any], dict[str, Any]]:
    """By author: curves of slip in metres against km along strike, and of moment rate in N m/s against time."""
    slips, rates = {}, {}
    if path := _observed(run, "palu2018-slip-model/slip_along_strike.txt"):
        slips["Okuwaki et al. (2020)"] = np.loadtxt(path, skiprows=1, usecols=(0, 2), unpack=True)
    if path := _observed(run, "palu2018-slip-model/st_*.dat"):
        rates["Okuwaki et al. (2020)"] = np.loadtxt(path, usecols=(0, 1), unpack=True) * [[1], [1e18]]
    if path := _observed(run, "scardec-stf/FCTs_20180928_*/fctmoysource_*"):
        rates["SCARDEC"] = np.loadtxt(path, skiprows=2, unpack=True)
    return slips, rates


# How each claim is read off a result

# The calibrated quantity whose allowance a claim takes.
INVERTED_LIKE = {"ffm.mw": "mw", "ffm.duration_s": "duration_s"}
INVERTED_LIKE |= dict.fromkeys(["ffm.peak_slip_m", "ffm.max_normal_slip_m"], "peak_slip_m")


def imaging_claims(image: Image, azimuth: float) -> dict[str, float]:
    """Length, duration and speeds along `azimuth`, and the three most prominent bursts that are 8 s or more apart."""
    track = follow(image, azimuth)
    values = {"bp.length_km": track.reach / 1e3, "bp.duration_s": track.duration, "bp.speed_km_s": track.speed / 1e3}
    for number, time in enumerate(image.bursts(3, separation_s=8), start=1):
        values[f"bp.peak_{number}_s"] = time
    _, speeds = track.front(SEGMENTS_KM)
    return values | dict(zip(SEGMENT_SPEEDS, speeds / 1e3, strict=True))


def matched(found: Mapping[str, float], to: Mapping[str, float]) -> pd.Series:
    """Claims whose bursts are numbered as the nearest of another's, so that a missed one does not shift the rest."""
    names = [f"bp.peak_{number}_s" for number in (1, 2, 3)]
    times = np.array([found[name] for name in names])
    if np.isfinite(times).any():
        found = {**found, **{name: times[np.nan_to_num(abs(times - to[name]), nan=1e9).argmin()] for name in names}}
    return pd.Series(found)


def best_values(best: Mapping[str, Result]) -> tuple[dict[str, float], dict[str, tuple[float, float]]]:
    """The values and intervals of each band, under names such as `best.high.duration_s`."""
    names = ("rupture_azimuth_deg", "rupture_length_km", "duration_s", "rupture_speed_km_s")
    found = [(f"best.{band}.{name}", name, result) for band, result in best.items() for name in names]
    values = {key: result.summary()[name] for key, name, result in found}
    return values, {key: result.intervals[name] for key, name, result in found if name in result.intervals}


def slip_claims(rupture: Rupture) -> dict[str, Any]:
    """The paper's statements about the slip, as the notebook defines them."""
    along, depth = rupture.fault.along, rupture.fault.depth
    north, south = along > 0, along < 0
    early = rupture.rigidity * rupture.slip_between(0, 24)
    late = rupture.rigidity * rupture.slip_between(24, np.inf)
    weights = rupture.cell_moment + 1  # A side that does not slip still has a mean depth.
    north_depth, south_depth = (np.average(depth[side], weights=weights[side]) for side in (north, south))
    return {
        "ffm.mw": rupture.magnitude,
        "ffm.peak_slip_m": rupture.slip.max(),
        "ffm.peak_slip_south_km": -along[rupture.slip.argmax()] / 1e3,
        "ffm.duration_s": rupture.duration(0.95),
        "ffm.max_normal_slip_m": max(0.0, -rupture.slip_vector[:, 1].min()),
        "ffm.four_asperities": len(rupture.asperities()) == 4,
        "ffm.bilateral_then_south": early[north].sum() > 0.1 * early.sum() and late[north].sum() < 0.1 * late.sum(),
        "ffm.north_deeper": north_depth > south_depth,
    }


def fit_gain(changing: SlipSolution, uniform: SlipSolution, counts: np.ndarray) -> dict[str, float]:
    """How much more variance the changing front explains, with each channel taken `counts` times."""
    chosen = np.repeat(np.arange(counts.size), counts)
    first, second = (variance_reduction([each.fits[i] for i in chosen]) for each in (changing, uniform))
    return {"variance_reduction_gain": first - second}


# Tables


def trial_speeds(trials: Mapping[tuple[float, int], Mapping[str, Track]]) -> tuple[pd.DataFrame, pd.Series]:
    """The speed in km/s that each kind of stack gave in each trial, and each kind's rms error."""
    rows = {trial: {kind: track.speed / 1e3 for kind, track in tracks.items()} for trial, tracks in trials.items()}
    found = pd.DataFrame(rows).T
    errors = found.sub(found.index.get_level_values(0), axis=0)
    return found, (errors**2).mean() ** 0.5


def subset_speeds(subsets: pd.DataFrame) -> dict[str, pd.Series]:
    """The speeds of the station subsets, under their names in Figure 2e."""
    names = ("Overall", "0-50 km", "50-100 km", "Beyond")
    return {name: subsets[column] for name, column in zip(names, ["bp.speed_km_s", *SEGMENT_SPEEDS], strict=True)}


def smoothing_table(scan: SmoothingScan) -> pd.DataFrame:
    """ABIC, the fit and the claims, with a row for each smoothing."""
    table = scan.table()[["abic", "variance_reduction"]].reset_index()
    table = table.join(pd.DataFrame([slip_claims(each.rupture) for each in scan.solutions]))
    return table.assign(asperities=[len(each.rupture.asperities()) for each in scan.solutions])


def smoothing_panels(table: pd.DataFrame) -> pd.DataFrame:
    """The columns of `smoothing_table` that are plotted, under the titles of their panels."""
    titles = {
        "variance_reduction": "Variance reduction",
        "ffm.mw": "Magnitude",
        "ffm.peak_slip_m": "Peak slip (m)",
        "ffm.peak_slip_south_km": "Peak, km south",
        "ffm.duration_s": "Duration (s)",
        "ffm.max_normal_slip_m": "Normal slip (m)",
        "asperities": "Asperities",
    }
    return table[list(titles)].rename(columns=titles)


# Sentences made from the results


def describe_data(raw: Mapping[str, Records], synthetic: bool) -> str:
    """Where the records are from, and how many there are."""
    source = "a synthetic twin, kept in the run's `twin` folder" if synthetic else "the records in the data folder"
    counts = " and ".join(f"{len(records)} {name} channels" for name, records in raw.items())
    return f"This run uses {source}: {counts}."


def describe_trials(found: pd.DataFrame, errors: pd.Series) -> str:
    """How well the known speeds were recovered."""
    means = found["Plain stack"].groupby(level=0).mean()
    listed = ", ".join(f"{mean:.2f} for {speed:g}" for speed, mean in means.items())
    return (
        f"On {len(found)} twins the plain stack gives on average {listed} km/s. Its rms error is "
        f"{errors['Plain stack']:.2f} km/s, and {errors['Swimming removed']:.2f} km/s with the swimming removed."
    )


def describe_track(values: Mapping[str, float], azimuth: float, subsets: pd.DataFrame) -> str:
    """Where the radiators ran, how fast, and how often each segment had a speed."""
    timed = ", ".join(map(str, subsets[SEGMENT_SPEEDS].count()))
    return (
        f"The radiators run towards {azimuth:.0f} degrees, for {values['bp.length_km']:.0f} km at "
        f"{values['bp.speed_km_s']:.1f} km/s, with bursts at {values['bp.peak_1_s']:.0f}, {values['bp.peak_2_s']:.0f} "
        f"and {values['bp.peak_3_s']:.0f} s. The three segments could be timed in {timed} of the {len(subsets)} "
        "subsets."
    )


def describe_checks(checks: pd.DataFrame) -> str:
    """How far the length and the speed move with the settings of the stack."""
    length, speed = checks.loc["bp.length_km"], checks.loc["bp.speed_km_s"]
    return (
        f"Over these stacks the length ranges from {length.min():.0f} to {length.max():.0f} km, and the speed from "
        f"{speed.min():.1f} to {speed.max():.1f} km/s."
    )


def describe_best(best: Mapping[str, Result]) -> str:
    """The library's own back-projection, in each band."""
    return " ".join("At {:g}-{:g} Hz: ".format(*BANDS_HZ[band]) + each.notes["Rupture"] for band, each in best.items())


def describe_supershear(best: Mapping[str, Result], plain: Sequence[float], crust: LayeredModel) -> str:
    """Whether every interval of the mean speed is above the shear speed of the crust, or below it."""
    spans = {"the plain stack": plain} | {
        "ours at {:g}-{:g} Hz".format(*BANDS_HZ[band]): result.intervals["rupture_speed_km_s"]
        for band, result in best.items()
        if "rupture_speed_km_s" in result.intervals
    }
    (lows, highs), shear = np.transpose(list(spans.values())), crust.vs[:-1] / 1e3
    verdict = "neither establish a supershear rupture nor rule one out"
    verdict = "establish a supershear rupture" if lows.min() > shear.max() else verdict
    verdict = "rule out a supershear mean speed" if highs.max() < shear.min() else verdict
    listed = ", ".join(f"{low:.1f} to {high:.1f} for {name}" for name, (low, high) in spans.items())
    return (
        f"In km/s, shear waves travel at {shear.min():.1f} to {shear.max():.1f}, and the intervals of the mean "
        f"speed are {listed}. So these records {verdict}. Bao et al. (2019) found 4.1 km/s after calibrating their "
        "travel times on aftershocks, whose records we lack."
    )


def describe_tail(whole: SlipSolution, ended: SlipSolution) -> str:
    """What is lost if slip must end 10 s before the records do."""
    first, second = (
        f"Mw {each.rupture.magnitude:.2f}, {each.rupture.duration():.0f} s and a variance reduction of "
        f"{100 * each.variance_reduction:.0f} %"
        for each in (whole, ended)
    )
    return f"With slip ended by 45 s the model has {second}, in place of {first}."


def describe_smoothing(table: pd.DataFrame, best: float, used: float) -> str:
    """How far the claims move with the smoothing."""
    low, high = table.min(), table.max()
    return (
        f"ABIC is least at {best:g}, and {used:g} is used. From {high['smoothing']:g} down to {low['smoothing']:g}, "
        f"Mw ranges from {low['ffm.mw']:.2f} to {high['ffm.mw']:.2f}, the peak slip from {low['ffm.peak_slip_m']:.1f} "
        f"to {high['ffm.peak_slip_m']:.1f} m and the number of asperities from {low['asperities']:.0f} to "
        f"{high['asperities']:.0f}."
    )


def describe_slip(solution: SlipSolution) -> str:
    """The size of the earthquake, the fit, and where the slip peaks."""
    rupture = solution.rupture
    south_km = slip_claims(rupture)["ffm.peak_slip_south_km"]
    return (
        f"With no constraint on the moment it is {rupture.moment:.2e} N m (Mw {rupture.magnitude:.2f}), and the "
        f"variance reduction is {100 * solution.variance_reduction:.0f} %. Slip peaks at {rupture.slip.max():.1f} m, "
        f"{south_km:.0f} km south of the epicentre. There are {len(rupture.asperities())} asperities."
    )


def describe_late_moment(rupture: Rupture) -> str:
    """How much moment comes after the paper's rupture has ended, and where."""
    fault = rupture.fault
    late = rupture.rigidity * fault.cell_area * rupture.slip_between(42, np.inf)
    at_edge = late[fault.along < fault.along_edges[0] + 30e3].sum() / max(late.sum(), 1)
    return (
        f"{100 * late.sum() / rupture.moment:.0f} % of the moment comes after the paper's 42 s, and "
        f"{100 * at_edge:.0f} % of that is on the southernmost 30 km of the plane. The records end 55 s after P, so "
        "they hold only the start of its waves."
    )


def describe_fronts(solutions: Mapping[str, SlipSolution], spread: Mapping[str, Sequence[float]]) -> str:
    """How well each front fits, and whether the interval of the difference holds zero."""
    fits = " and ".join(f"{100 * each.variance_reduction:.1f} % at {name}" for name, each in solutions.items())
    low, high = (100 * bound for bound in spread["variance_reduction_gain"])
    verdict = ", so the records do not tell the two apart" if low < 0 < high else ""
    return (
        f"The variance reduction is {fits}. In a bootstrap of the stations the difference is {low:.1f} to "
        f"{high:.1f} points{verdict}."
    )


def describe_responses(uncertain: int, solution: SlipSolution, by_corner: Mapping[int, SlipSolution]) -> str:
    """What each assumed corner period does, if any records are `uncertain` for want of a full response."""
    if not uncertain:
        return "Every record has a full response."
    effects = "; ".join(
        f"a {period} s corner gives Mw {other.rupture.magnitude:.2f}, a duration of {other.rupture.duration():.0f} s "
        f"and a variance reduction of {100 * other.variance_reduction:.0f} %"
        for period, other in by_corner.items()
    )
    return f"{uncertain} records have a sensitivity only. In place of Mw {solution.rupture.magnitude:.2f}, {effects}."


def describe_comparison(rupture: Rupture, slips: Mapping[str, Any], rates: Mapping[str, Any]) -> str:
    """The correlation of this model with each of `independent_results`."""
    fault, texts = rupture.fault, []
    along_km, profile = fault.along[: fault.shape[1]] / 1e3, rupture.slip.reshape(fault.shape).max(axis=0)
    for what, curves, x, ours in (
        ("slip along strike", slips, along_km, profile),
        ("moment rate", rates, rupture.times, rupture.moment_rate),
    ):
        for name, curve in curves.items():
            theirs = np.interp(x, curve[0], curve[1], left=0, right=0)
            texts.append(f"the {what} of {name} at {np.corrcoef(ours, theirs)[0, 1]:.2f}")
    return f"This model correlates with {'; '.join(texts)}."


def describe_errata(pp_delay_s: float) -> str:
    """The paper's misprints."""
    return (
        f'Its epicentre at "0.256 E" is at 0.256 S. At 30 degrees PP follows P by {pp_delay_s:.0f} s in IASP91, not '
        "71 s, so its 70 s window holds PP at the nearer stations."
    )
