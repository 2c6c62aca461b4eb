"""What 02-yogyakarta.ipynb needs besides the method: its twins, its measures of the claims, and its sentences."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from faultbook import plots, require_positive, unknown
from faultbook.compendium import Run, Study, data_folder, holds_files
from faultbook.earth import LayeredModel, layered_model
from faultbook.methods import AbicSurface, SlipSolution, TensorSolution, probabilities, tensor_cautions
from faultbook.records import Records, read_catalogue, read_records
from faultbook.source import MomentTensor, Origin, Rupture, from_spherical
from faultbook.synthetic import (
    perturbed,
    planted_aftershocks,
    planted_point,
    planted_slip,
    write_regional_twin,
    write_twin,
)

Origins = dict[str, Origin]
Folders = dict[str, Path]

NAMES = {"main": "Mainshock", "june08": "8 June", "june09": "9 June", "june16": "16 June"}
SEARCH_FIGURES = {"main": 4, "june08": 7, "june09": 8, "june16": 9}

# Parameters and records


def check_parameters(study: Study, parameters: Mapping[str, Any]) -> None:
    """Refuse an unknown model or aftershock, and a count, speed or time that is not positive."""
    if parameters["model"] not in study.facts["models"]:
        raise unknown("model", parameters["model"], study.facts["models"])
    for name in parameters["aftershocks"] or {}:
        if name not in study.twin["aftershocks"]:
            raise unknown("aftershock", name, study.twin["aftershocks"])
    require_positive(**{name: parameters[name] for name in ("trials", "front_km_s", "end_s")})


def find_recorded(
    run: Run, study: Study, folders: Folders, aftershocks: Mapping[str, Any] | None
) -> tuple[Origins, Folders]:
    """The origin and folder of each earthquake that has records. The other sets of records keep their folders."""
    origins, folders = {}, dict(folders)
    if "regional" in folders:
        origins["main"], folders["main"] = Origin.of(study.facts["origin"]), folders["regional"]
    temporary = data_folder() / study.facts["aftershock_records"]
    for name in study.twin["aftershocks"]:
        folder = temporary / name if (temporary / name).is_dir() else temporary
        if not holds_files(folder):
            run.lacks(name, folder)
        elif name not in (aftershocks := aftershocks or {}):
            run.lacks(name, folder, f"the origin of {NAMES[name]} is not given in `aftershocks`")
        else:
            origins[name], folders[name] = Origin.of(aftershocks[name]), folder
    return origins, folders


def borne(run: Run, study: Study, bands: Mapping[str, Mapping[str, Records]]) -> dict[str, dict[str, Records]]:
    """The earthquakes whose records can bear a tensor in the paper's band, each with the bands in which they can."""
    found = {}
    for name, own in bands.items():
        step = "regional" if name == "main" else name
        if run.bears(study, step, list(own.values())[-1]):
            found[name] = {band: records for band, records in own.items() if not study.shortfall(step, records)}
    return found


# The twins


class Truth(NamedTuple):
    """What was planted: each earthquake's source, and a catalogue of aftershocks. No inversion reads it."""

    sources: dict[str, Rupture]
    aftershocks: pd.DataFrame


def make_twin(run: Run, study: Study, seed: int) -> tuple[Origins, Folders, Truth]:
    """Write raw records of the four earthquakes into the run's folder. Returns as `find_recorded`, and the truth."""
    twin, rng = study.twin, np.random.default_rng(seed)
    origins = {"main": Origin.of(study.facts["origin"])}
    folders = {name: run.path(f"twin/{name}") for name in ("regional", "teleseismic", *twin["aftershocks"])}
    folders["main"] = folders["regional"]
    earth = perturbed(layered_model(study.facts["models"][twin["model"]]), twin["earth_spread"], rng)
    sources = {"main": planted_slip(replace(origins["main"], depth_km=twin["hypocentre_km"]), earth, twin, rng)}
    write_regional_twin(folders["regional"], sources["main"], earth, twin["regional"], seed)
    write_twin(folders["teleseismic"], [sources["main"]], earth, twin["teleseismic"], seed)
    for number, (name, scenario) in enumerate(twin["aftershocks"].items(), start=1):
        paper = study.facts["published"][name]
        origins[name] = Origin.of(scenario["origin"] | {"depth_km": 10})  # A default depth hides the planted one.
        hypocentre = replace(origins[name], depth_km=paper["depth_km"])
        sources[name] = planted_point(hypocentre, earth, paper["mechanism"], paper["moment_nm"], 0.8)
        stations = {code: twin["temporary"]["stations"][code] for code in scenario["stations"]}
        network = twin["temporary"] | {"stations": stations}
        write_regional_twin(folders[name], sources[name], earth, network, seed + number)
    return origins, folders, Truth(sources, planted_aftershocks(sources["main"], twin["aftershock_count"], rng))


def trial_records(
    study: Study, tensor: MomentTensor, models: Mapping[str, LayeredModel], model: str, seed: int, number: int
) -> tuple[Records, Records]:
    """Raw records of one trial at the five regional stations: in the kind Earth, and in the harsh one."""
    origin, regional = Origin.of(study.facts["origin"]), study.twin["regional"]

    def record(layers: LayeredModel, path_spread: float, misplaced_m: float) -> Records:
        """A point source that is really `misplaced_m` each way from the origin with which its records are read."""
        rng = np.random.default_rng([seed, number])
        latitude, longitude = map(float, origin.from_local(*rng.normal(0, misplaced_m, 2)))
        hypocentre = replace(origin, latitude=latitude, longitude=longitude, depth_km=12)
        earth = perturbed(layers, study.twin["earth_spread"], rng)
        source = planted_point(hypocentre, earth, tensor.planes[0], 3e18, 12)
        network = regional | {"path_spread": path_spread, "highest_hz": 0.07, "after_s": 120}
        with Run.scratch() as folder:
            return read_records(write_regional_twin(folder, source, earth, network, seed + number), origin)

    others = [layers for name, layers in models.items() if name != model]
    return record(models[model], regional["path_spread"], 0), record(others[number % 4], 0.04, 1e4)


def planted_values(study: Study, truth: Truth | None) -> dict[str, Any]:
    """What each claim comes to on the planted sources. No band or sampling is planted, so those are the paper's."""
    if truth is None:
        return {}
    planted = {id: claim["published"] for id, claim in study.claims.items() if id.startswith("search.")}
    for name, source in truth.sources.items():
        planted[f"{name}.kagan_deg"] = 0
        planted[f"{name}.mw"] = source.tensor.magnitude
        planted[f"{name}.depth_km"] = source.centroid[2] / 1e3
    return planted | {"joint.kagan_deg": 0} | slip_claims(truth.sources["main"], truth.aftershocks)


# Maps


def rival_mechanisms(study: Study) -> dict[str, MomentTensor]:
    """The two published mechanisms of the mainshock."""
    paper = study.facts["published"]["main"]
    return {
        "Saputra et al.": MomentTensor.double_couple(paper["mechanism"], paper["moment_nm"]),
        "Global CMT": MomentTensor(from_spherical(study.facts["gcmt_nm"])),
    }


def real_aftershocks(run: Run) -> pd.DataFrame | None:
    """The catalogue of Anggraini (2013) without its repeated rows, if the data folder has it."""
    path = run.optional("yogyakarta2006-aftershocks/hypo*.csv")
    return read_catalogue(path, also=["repeat"]).query("repeat != 'True'") if path else None


def setting_map(run: Run, study: Study, shocks: pd.DataFrame | None) -> tuple[Figure, str]:
    """The map of the rival mechanisms, and a caption that credits its layers."""
    paper, gcmt = rival_mechanisms(study).values()
    hypocentre = replace(Origin.of(study.facts["origin"]), depth_km=study.facts["published"]["main"]["depth_km"])
    events = {"Saputra et al.": (hypocentre, paper), "Global CMT": (Origin.of(study.facts["gcmt_centroid"]), gcmt)}
    caption = (
        f"Figures 1 and 2. The published mechanisms, {paper.kagan(gcmt):.0f} degrees apart, and the temporary network."
    )
    if shocks is not None:
        caption += " Aftershocks: Anggraini (2013), in a model-made transcription."
    elif path := run.optional("seismicity/usgs_yogyakarta2006.csv"):  # Too rough to judge a claim by.
        shocks = read_catalogue(path)
        caption += " Earthquakes of the following month: USGS."
    return plots.plot_mechanism_map(events, study.twin["temporary"]["stations"], shocks), caption


def mechanism_map(study: Study, origins: Origins, solutions: Mapping[str, TensorSolution]) -> Figure:
    """The map of the tensors that were found, each at its epicentre and with its best depth."""
    events = {
        NAMES[name]: (replace(origins[name], depth_km=found.depth_km), found.tensor)
        for name, found in solutions.items()
    }
    return plots.plot_mechanism_map(events, study.twin["temporary"]["stations"])


# How each claim is read off a result

# The calibrated quantity whose allowance a claim takes.
JOINT_LIKE = {f"joint.{name}": name for name in ("mw", "peak_slip_m", "duration_s")}


def prefixed(name: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values under the keys of one earthquake, such as `main.mw`."""
    return {f"{name}.{key}": value for key, value in values.items()}


def search_claims(search: pd.DataFrame, bands: Mapping[str, Records]) -> dict[str, Any]:
    """The model, sampling and band of the least variance."""
    best = search.loc[search["variance"].idxmin()]
    return {
        "search.koulakov": best["model"] == "Koulakov",
        "search.sampling_s": best["sampling_s"],
        "search.high_hz": bands[best["band"]].bands()[0].high,
    }


def other_models(search: pd.DataFrame, band: str, found: TensorSolution) -> pd.DataFrame:
    """The best source in each velocity model that leaves no more than 1.5 times the least variance in this band."""
    best = search[search["band"] == band].sort_values("variance").drop_duplicates("model")
    best = best[best["variance"] <= 1.5 * best["variance"].min()]
    return best[["mw", "moment_nm", "depth_km"]].assign(kagan_deg=[found.tensor.kagan(each) for each in best["tensor"]])


def search_doubts(search: pd.DataFrame, bands: Mapping[str, Records]) -> tuple[dict[str, Any], dict[str, float]]:
    """The intervals and the probability of `search_claims`, from the settings within a fifth of the least variance."""
    alike = search[search["variance"] <= 1.2 * search["variance"].min()]
    rows = pd.DataFrame([search_claims(alike.loc[[row]], bands) for row in alike.index])
    spans = {name: (rows[name].min(), rows[name].max()) for name in ("search.sampling_s", "search.high_hz")}
    return spans, probabilities(rows.loc[alike.reset_index().drop_duplicates("model").index])


def score_trials(rows: Sequence[Mapping[str, Any]], rivals: Mapping[str, MomentTensor]) -> pd.DataFrame:
    """The trials, with each one's error, and whether it is nearer to the planted mechanism than to the other."""
    tried = pd.DataFrame(rows)
    angles = pd.DataFrame({name: [found.kagan(rival) for found in tried["tensor"]] for name, rival in rivals.items()})
    tried["right"] = angles.idxmin(axis=1) == tried["planted"]
    tried["error_deg"] = [angles[name][row] for row, name in tried["planted"].items()]
    tried["mistaken"] = (tried["planted"] == "Global CMT") & (angles["Saputra et al."] < 20)
    return tried


def slip_claims(rupture: Rupture, shocks: pd.DataFrame | None) -> dict[str, Any]:
    """The paper's statements about the slip, measured on a rupture by the rules that the notebook states."""
    fault, slip = rupture.fault, rupture.slip
    south_km = fault.along / 1e3 * -np.sign(np.cos(np.radians(fault.strike)))
    found = {
        "mw": rupture.magnitude,
        "peak_slip_m": slip.max(),
        "duration_s": rupture.duration(),
        "south_km": south_km[np.argmax(slip * (south_km > 0))],
        "north_km": -south_km[np.argmax(slip * (south_km < 0))],
        "asperities": len(rupture.asperities(0.6, separation_km=5)),
    }
    if shocks is not None:
        along, down, off = fault.project(shocks["latitude"], shocks["longitude"], 1e3 * shocks["depth_km"])
        apart = np.hypot(along[:, None] - fault.along, down[:, None] - fault.down)  # Axes aftershock and subfault.
        apart = apart[(apart.min(axis=1) < 2.5e3) & (np.abs(off) < 1e4)]
        strong = slip >= slip.max() / 2
        around = ~strong[apart.argmin(axis=1)] & (apart[:, strong].min(axis=1) < 5e3)
        found["aftershocks_around"] = bool(around.mean() > 0.5) if around.size else None
    return prefixed("joint", found)


def crust_table(solutions: Mapping[tuple[str, str], SlipSolution]) -> pd.DataFrame:
    """The variance and the claims of the joint inversion in each pair of regional and teleseismic models."""
    rows = [{"variance": 1 - each.variance_reduction} | slip_claims(each.rupture, None) for each in solutions.values()]
    index = pd.MultiIndex.from_tuples(solutions, names=["regional", "teleseismic"])
    return pd.DataFrame(rows, index).rename(columns=lambda name: name.removeprefix("joint."))


def kagan_claims(study: Study, tensors: Mapping[str, MomentTensor], truth: Truth | None) -> dict[str, float]:
    """Each tensor's Kagan angle from the planted one or, on recorded data, from the published one."""
    if truth is None:
        published = study.facts["published"]
        targets = {name: MomentTensor.double_couple(paper["mechanism"]) for name, paper in published.items()}
    else:
        targets = {name: source.tensor for name, source in truth.sources.items()}
        targets["joint"] = targets["main"]
    return {f"{name}.kagan_deg": tensor.kagan(targets[name]) for name, tensor in tensors.items()}


# Errata


def published_sources(study: Study) -> dict[str, dict[str, Any]]:
    """The paper's two models of the mainshock."""
    origin, published = {"origin": study.facts["origin"]}, study.facts["published"]
    return {"Moment tensor": origin | published["main"], "Joint inversion": origin | published["joint"]}


def unit_vector(azimuth_deg: float, plunge_deg: float) -> np.ndarray:
    """An axis in north, east and down."""
    azimuth, plunge = np.radians([azimuth_deg, plunge_deg])
    return np.array([np.cos(plunge) * np.cos(azimuth), np.cos(plunge) * np.sin(azimuth), np.sin(plunge)])


def check_table_5(study: Study) -> pd.DataFrame:
    """For each aftershock, how far the numbers that the paper prints disagree with one another."""
    checks = {}
    for name in study.twin["aftershocks"]:
        paper = study.facts["published"][name]
        printed, tensor = paper["printed"], MomentTensor.double_couple(paper["mechanism"], paper["moment_nm"])
        first, second = map(MomentTensor.double_couple, printed["planes"])
        row = {"printed_mw": printed["mw"], "mw_of_moment": tensor.magnitude, "planes_deg": first.kagan(second)}
        for axis in "PT":
            cosine = abs(unit_vector(*printed[axis]) @ unit_vector(*tensor.axes[axis][:2]))
            row[f"{axis}_axis_off_deg"] = np.degrees(np.arccos(min(cosine, 1)))
        checks[name] = row
    return pd.DataFrame(checks).T


def errata_claims(checks: pd.DataFrame) -> dict[str, float]:
    """The arithmetic claims, from the table of `check_table_5`."""
    return {
        "paper.june09_mw": checks["mw_of_moment"]["june09"],
        "paper.june16_planes_deg": checks["planes_deg"]["june16"],
        "paper.axes_deg": checks.filter(like="axis").max(axis=None),
        "paper.stage1_length_km": 15 * 2.5,
    }


# Sentences made from the results


def describe_data(truth: Truth | None) -> str:
    """Where the records came from."""
    source = "a synthetic twin, kept in the run's `twin` folder" if truth else "the records in the data folder"
    return f"This run uses {source}."


def describe_search(search: pd.DataFrame, papers_band: str) -> str:
    """The least variance of all, and how much the model and the sampling matter in the paper's band."""
    best = search.loc[search["variance"].idxmin()]
    fine = search[(search["band"] == papers_band) & (search["sampling_s"] <= 2)].groupby("model")["variance"]
    least, change = fine.min(), fine.max() - fine.min()
    return (
        f"The mainshock's least variance, {best['variance']:.3f}, is in {best['model']} at {best['band']}, sampled "
        f"every {best['sampling_s']:g} s. In the paper's band the models give {least.min():.2f} ({least.idxmin()}) to "
        f"{least.max():.2f}, which samplings up to 2 s change by {change.max():.3f} at most."
    )


def describe_tensor(found: TensorSolution, samples: pd.DataFrame) -> str:
    """A tensor's first plane, size, depth and fit, and any reason to doubt it."""
    strike, dip, rake = found.tensor.planes[0]
    return (
        f"{strike:.0f}/{dip:.0f}/{rake:.0f}, Mw {found.tensor.magnitude:.2f} at {found.depth_km:g} km, with a variance "
        f"of {found.variance:.2f}. " + " ".join(tensor_cautions(found, samples))
    )


def describe_trials(tried: pd.DataFrame) -> str:
    """How often the five stations told the mechanisms apart, case by case."""
    cases = [
        f"{case.lower()}, {own['right'].sum()} of {len(own)}, with a median error of {own['error_deg'].median():.0f} "
        f"degrees and a variance of {own['variance'].median():.2f}"
        for case, own in tried.groupby("case", sort=False)
    ]
    return (
        f"The tensor is nearer to the planted mechanism than to its rival in these cases: {'; '.join(cases)}. The "
        f"Global CMT mechanism came out within 20 degrees of the paper's in {tried['mistaken'].sum()} of "
        f"{len(tried) // 2}."
    )


def describe_stages(waves: Records, surfaces: Mapping[str, AbicSurface], stages: Mapping[str, SlipSolution]) -> str:
    """The records of the joint inversion, and each stage's weights, ABIC, size and fit."""
    text = f"{len(waves.of_phase('regional'))} regional and {len(waves.of_phase('P'))} P records are used."
    for name, found in stages.items():
        surface = surfaces[name]
        edge = " (at the edge of those tried)" if surface.on_edge else ""
        text += (
            f" {name} has weights of {surface.best[0]:.2g} in time and {found.smoothing:.2g} in space{edge}, an ABIC "
            f"of {surface.values.min():.0f}, Mw {found.rupture.magnitude:.2f} and a weighted variance of "
            f"{1 - found.variance_reduction:.2f}."
        )
    return text


def describe_slip(first: Rupture, second: Rupture) -> str:
    """The size, mechanism and duration of stage 1, and the peak slip of both stages."""
    return (
        f"Stage 1 gives {first.moment:.2e} N m on {first.fault.strike:.0f}/{first.fault.dip:.0f}/"
        f"{first.mean_rake:.0f}, in {first.duration():.0f} s. Slip peaks at {first.slip.max():.2f} m; in stage 2, at "
        f"{second.slip.max():.2f} m."
    )


def describe_resolution(chosen: SlipSolution, smoother: SlipSolution) -> str:
    """What four times more smoothing costs in fit, and what it leaves of the asperities."""
    claims, cost = slip_claims(smoother.rupture, None), chosen.variance_reduction - smoother.variance_reduction
    return (
        f"Four times more smoothing costs {100 * cost:.1f} points of variance reduction. The slip then peaks at "
        f"{claims['joint.peak_slip_m']:.2f} m, and is largest {claims['joint.south_km']:.1f} km south and "
        f"{claims['joint.north_km']:.1f} km north of the hypocentre."
    )


def describe_crusts(crusts: pd.DataFrame) -> str:
    """Which pair of models fits best, and the range of the main results over all."""
    (regional, teleseismic), low, high = crusts["variance"].idxmin(), crusts.min(), crusts.max()
    return (
        f"The least variance, {low['variance']:.2f}, is with {regional} for the regional waves and {teleseismic} for "
        f"the teleseismic ones; the greatest is {high['variance']:.2f}. Over the {len(crusts)} pairs, Mw runs from "
        f"{low['mw']:.2f} to {high['mw']:.2f}, the peak slip from {low['peak_slip_m']:.2f} to "
        f"{high['peak_slip_m']:.2f} m, and the asperities from {low['asperities']:.0f} to {high['asperities']:.0f}."
    )


def describe_errata(checks: pd.DataFrame, koulakov: LayeredModel) -> str:
    """The paper's misprints, with the numbers that show them."""
    return (
        f"In Table 5, the moment of 9 June makes Mw {checks['mw_of_moment']['june09']:.1f}, not 4.1, and the planes "
        f"of 16 June are {checks['planes_deg']['june16']:.0f} degrees from one mechanism. The paper's epicentre at "
        '"8.003E and 110.320 S" has latitude and longitude swapped. Its peak slip is both 0.78 and 0.72 m. Its '
        f"4.6 km/s is called the largest shear speed of the model, which is {koulakov.vs.max() / 1e3:g} km/s; "
        f"{koulakov.vp[0] / 1e3:g} km/s is the P speed of the top layer. Table 4's CRUST2.0 columns are shifted by "
        "one, and its AK135 and PREM thicknesses look like depths."
    )
