"""The measures, twin, tables and sentences of the two notebooks on Megawati et al. (2024).

Nodal planes are numbered 1 and 2, as in the paper's Table 1. Nothing here passes the twin's truth or a published
result to an inversion.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from faultbook import InputError, SlipResult
from faultbook.compendium import Run, Study
from faultbook.earth import LayeredModel, read_grid, read_lines
from faultbook.methods import (
    AnnealedSlip,
    AnnealingProblem,
    ApparentSource,
    Directivity,
    Slab,
    apparent_sources,
    offsets_km,
    probabilities,
)
from faultbook.records import Channel, Records, read_catalogue
from faultbook.source import Mechanism, Origin, Rupture, write_fsp
from faultbook.synthetic import perturbed, planted_slip, write_twin

# The measures that the notebook's tables show. The CSV files hold all of them.
SHOWN = ["mw", "peak_slip_m", "length_km", "width_km", "rupture_speed_km_s", "stress_drop_mpa", "duration_s"]

# The quantity of the calibrated patch whose allowance each angle takes.
ANGLES_LIKE = {f"np{n}_{angle}_deg": angle for n in (1, 2) for angle in ("strike", "dip")}


# Parameters and channels


def check_parameters(penalties: Sequence[float], annealings: int, station_draws: int) -> None:
    """Refuse the values that no library call would check."""
    if len(penalties) != 3 or min(annealings, station_draws) < 1:
        raise InputError("penalties must hold three weights, and annealings and station_draws must be 1 or more.")


def channel_counts(records: Records) -> pd.Series:
    """The number of channels of each phase."""
    return pd.Series(records.column("phase"), name="phase").value_counts()


def clear_pulses(records: Records, *source: Any) -> tuple[list[ApparentSource], Records]:
    """As `apparent_sources`, but with too few clear pulses it keeps no channel, so that the rest of the run goes on."""
    try:
        return apparent_sources(records, *source)
    except InputError as error:
        reason = f"too few clear pulses: {error}"
        return [], records.drop(lambda _: reason)


def on_shared_channels(problems: Mapping[int, AnnealingProblem]) -> dict[int, AnnealingProblem]:
    """Each plane's problem with only the channels that both planes kept, and still with its own time shifts."""
    kept = [{(channel.id, channel.phase) for channel in problem.records} for problem in problems.values()]
    shared = set.intersection(*kept)

    def reason(channel: Channel) -> str | None:
        """Why a channel is left out, if it is."""
        return None if (channel.id, channel.phase) in shared else "rejected on the other plane"

    return {n: problem.with_records(problem.records.drop(reason)) for n, problem in problems.items()}


# How each claim is read off a result


def slip_measures(rupture: Rupture) -> dict[str, Any]:
    """A rupture's measures, with whether it ran down dip and whether its moment rate has two peaks."""
    found = rupture.summary() | rupture.measures()
    return found | {"down_dip": _down_dip(found), "two_peaks": len(rupture.rate_peaks()) == 2}


def _down_dip(found: Any) -> Any:
    return found["offset_down_km"] > np.maximum(abs(found["offset_along_km"]), 0.15 * found["area_km2"] ** 0.5)


def pair_measures(pair: Mapping[int, AnnealedSlip], preferred: int) -> dict[str, Any]:
    """Of one model on each plane: the measures of that on the preferred plane, and which plane fits better."""
    better = min(pair, key=lambda n: pair[n].misfit)
    return slip_measures(pair[preferred].rupture) | {"plane": better, "misfit": pair[preferred].misfit}


def slip_values(models: Mapping[int, AnnealedSlip], preferred: int, trials: pd.DataFrame) -> dict[str, Any]:
    """The values that the slip inversion gives."""
    return pair_measures(models, preferred) | {
        "variance_reduction": models[preferred].variance_reduction,
        "channels_used": len(models[preferred].fits),
        "other_plane_misfit": models[3 - preferred].misfit,
        "plane_share": (trials["plane"] == preferred).mean(),
    }


def directivity_values(flat: Directivity, full: Directivity) -> dict[str, Any]:
    """The values that the paper's form and the three-dimensional one give."""
    return {
        "directivity_plane": flat.plane,
        "directivity_speed_km_s": flat.speed / 1e3,
        "directivity_3d_plane": full.plane,
        "directivity_3d_speed_km_s": full.speed / 1e3,
        "directivity_3d_plunge_deg": full.plunge,
    }


def plane_angles(study: Study, event: int, planes: Mapping[int, Mechanism]) -> dict[str, float]:
    """Each plane's strike and dip, written so that they can be subtracted from the paper's.

    A plane is described from the same side as the catalogue's, and its strike is moved by whole turns to within
    180 degrees of the published one. Neither changes the plane.
    """
    found = {}
    for n, mechanism in planes.items():
        catalogue_strike = study.event(event)["planes"][n - 1][0]
        if np.cos(np.radians(mechanism.strike - catalogue_strike)) < 0:
            mechanism = mechanism.overturned()
        near = study.claims[f"{event}.np{n}_strike_deg"]["published"]
        found[f"np{n}_strike_deg"] = (mechanism.strike - near + 180) % 360 - 180 + near
        found[f"np{n}_dip_deg"] = mechanism.dip
    return found


def patch_angles(study: Study, event: int, patches: pd.DataFrame) -> pd.DataFrame:
    """The `plane_angles` of each patch that was drawn from the posterior."""
    planes = [(n, Mechanism(*angles)) for n, *angles in patches[["plane", "strike", "dip", "mean_rake_deg"]].to_numpy()]
    return pd.DataFrame([plane_angles(study, event, {int(n): own, 3 - int(n): own.auxiliary()}) for n, own in planes])


def with_another_start(span: Sequence[float], other: float) -> tuple[float, float]:
    """An angle's interval, with what the search gave from another start added as an independent error."""
    middle = (span[0] + span[1]) / 2
    half = np.hypot(span[1] - middle, 1.645 * (other - middle))
    return middle - half, middle + half


def chances(trials: pd.DataFrame, lines: pd.DataFrame | None, patch: SlipResult) -> dict[str, float]:
    """The probability of each yes, and of NP1. Where the patch has a view too, it is the mean of the two methods'."""
    ours = probabilities(trials.assign(plane=trials["plane"] == 1))
    ours |= {"directivity_plane": 0.5} if lines is None else probabilities(lines[["directivity_plane"]] == 1)
    first, patches = patch.summary()["plane_probability"], patch.bootstrap
    theirs = {"plane": first, "directivity_plane": first, "down_dip": _down_dip(patches).mean()}
    return ours | {name: (ours[name] + chance) / 2 for name, chance in theirs.items()}


def plane_interval(chance_of_first: float) -> tuple[int, int]:
    """The planes whose probability is over a tenth."""
    return 1 if chance_of_first > 0.1 else 2, 2 if chance_of_first < 0.9 else 1


def slab_estimates(shocks: pd.DataFrame) -> pd.DataFrame:
    """The plane by two other reasonable fits: least squares in depth, and in distance from the plane."""
    places = offsets_km(shocks, shocks[["latitude", "longitude", "depth_km"]].mean())
    places -= places.mean(axis=0)
    normal = np.linalg.svd(places, full_matrices=False)[2][2]
    slopes = {"in depth": np.linalg.lstsq(places[:, :2], places[:, 2])[0], "perpendicular": -normal[:2] / normal[2]}
    angles = {
        name: (np.arctan2(-north, east), np.arctan(np.hypot(north, east))) for name, (north, east) in slopes.items()
    }
    return np.degrees(pd.DataFrame(angles, ["slab.strike_deg", "slab.dip_deg"]).T) % 360


def of_event(event: int | str, found: Mapping[str, Any]) -> dict[str, Any]:
    """Values under the names that the claims have, such as `2017.mw`."""
    return {f"{event}.{name}": value for name, value in found.items()}


# The twin and its truth


class Twin(NamedTuple):
    """The folder of synthetic records, the rupture that made them, and the number of its plane."""

    folder: Path
    rupture: Rupture
    plane: int


def make_twin(
    study: Study, event: int, origin: Origin, model: LayeredModel, folder: Path, *, seed: int, quick: bool
) -> Twin:
    """Plant the event's rupture of twin.yaml in a perturbed Earth, and write its raw records."""
    scenario = study.twin["shared"] | study.twin["events"][event]
    rng = np.random.default_rng([seed, event])
    true_model = perturbed(model, study.twin["earth_spread"], rng)
    truth = planted_slip(origin, true_model, scenario, rng)
    network = study.twin["network"] | scenario["network"]
    if quick:
        network |= {"count": 18, "channels": {"P": 14, "SH": 6, "Rayleigh": 6, "Love": 4}}
    folder = write_twin(folder, [truth], true_model, network, int(rng.integers(2**31)))
    return Twin(folder, truth, scenario["plane"])


def planted_values(study: Study, event: int, twin: Twin) -> dict[str, Any]:
    """The twin's true value for each claim, measured as the models are."""
    truth, right = twin.rupture, twin.plane
    mechanism = Mechanism(truth.fault.strike, truth.fault.dip, truth.mean_rake)
    planted = slip_measures(truth) | plane_angles(study, event, {right: mechanism, 3 - right: mechanism.auxiliary()})
    planted |= {"plane": right, "directivity_plane": right, "directivity_speed_km_s": planted["rupture_speed_km_s"]}
    return of_event(event, planted)


# Tables and files


def write_models(
    run: Run, name: str, best: AnnealedSlip, other: AnnealedSlip, model: LayeredModel, band_hz: Sequence[float]
) -> None:
    """Write the slip of the preferred plane and of the other in SRCMOD's FSP format."""
    title = f"{name} ({run.evidence} data)"
    for file, solution in (("slip.fsp", best), ("slip-other-plane.fsp", other)):
        write_fsp(solution.rupture, run.path(file), model, title=title, band_hz=band_hz, pulse="asymmetric cosine")


def trial_table(pairs: Sequence[Mapping[int, AnnealedSlip]], samples: pd.DataFrame, preferred: int) -> pd.DataFrame:
    """The measures of each trial: first those that differ in seed alone, and then the ensemble's."""
    seeds = pd.DataFrame([pair_measures(pair, preferred) for pair in pairs])
    return pd.concat({"seeds": seeds, "all": samples}, names=["varied", "trial"])


def smoothing_table(solutions: Sequence[AnnealedSlip]) -> pd.DataFrame:
    """The measures of each solution, by its smoothing."""
    weights = pd.Index([solution.smoothing for solution in solutions], name="smoothing")
    return pd.DataFrame([solution.summary() for solution in solutions], weights)


def comparison_table(runs: Mapping[int, Mapping[str, Any]], evidence: str) -> pd.DataFrame:
    """Table 1 as text: a row for each claim, and for each event the published, planted and measured values."""
    rows: dict[str, dict[tuple[int, str], Any]] = {}
    for event, results in runs.items():
        for claim in results["claims"]:
            row = rows.setdefault(claim["id"].partition(".")[2], {})
            for kind, heading in (("published", "published"), ("planted", "planted"), ("value", evidence)):
                if claim[kind] is not None:
                    row[event, heading] = claim[kind]
    return pd.DataFrame(rows).T.map(lambda x: ("yes" if x else "no") if isinstance(x, bool) else f"{x:.3g}")


def right_plane_shares(runs: Mapping[int, Mapping[str, Any]]) -> dict[int, float]:
    """For each event that ran on a twin, the share of its trials in which the planted plane fits best."""
    shares = {event: results["values"].get(f"{event}.right_plane_share") for event, results in runs.items()}
    return {event: share for event, share in shares.items() if share is not None}


# The paper's own numbers


def published_table(study: Study) -> pd.DataFrame:
    """For each event, the hypocentre and what Table 1 prints: the preferred plane, moment, size and mean slip."""
    rows = {}
    for event, facts in study.facts["events"].items():
        claims = {id.partition(".")[2]: claim for id, claim in study.claims.items() if id.startswith(f"{event}.")}
        printed = {name: claim["published"] for name, claim in claims.items()}
        planes = [
            Mechanism(printed[f"np{n}_strike_deg"], printed[f"np{n}_dip_deg"], facts["planes"][n - 1][2])
            for n in (1, 2)
        ]
        row = facts["origin"] | planes[printed["plane"] - 1]._asdict()
        row |= {name: printed[name] for name in ("length_km", "width_km", "mean_slip_m")}
        rows[event] = row | {"moment_nm": claims["mw"]["moment_nm"], "off_conjugate_deg": _off_conjugate(*planes)}
    return pd.DataFrame.from_dict(rows, "index")


def published_sources(study: Study, paper: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """The origin, preferred plane and moment of each event of `published_table`."""
    return {
        str(event): {"origin": study.event(event)["origin"], "moment_nm": row["moment_nm"]}
        | {"mechanism": row[["strike", "dip", "rake"]].tolist()}
        for event, row in paper.iterrows()
    }


def _off_conjugate(first: Mechanism, second: Mechanism) -> float:
    """The larger angle, in degrees, between one plane and the other's auxiliary plane. A conjugate pair has none."""
    cosine = min(abs(_pole(one) @ _pole(other.auxiliary())) for one, other in ((first, second), (second, first)))
    return float(np.degrees(np.arccos(min(cosine, 1))))


def _pole(plane: Mechanism) -> np.ndarray:
    """A plane's unit normal, as north, east and down."""
    strike, dip = np.radians(plane[:2])
    return np.array([-np.sin(strike) * np.sin(dip), np.cos(strike) * np.sin(dip), -np.cos(dip)])


# Map layers and their credits

# For each layer: its reader, its file in the data folder, and its credit. A map finds plate boundaries for itself.
_LAYERS = {
    "slab": (read_grid, "slab2/sum_slab2_dep_*.grd", "Slab: Hayes et al. (2018)"),
    "relief": (read_grid, "tectonic-context/gebco_10min_indonesia.nc", "Elevation: GEBCO"),
    "faults": (read_lines, "tectonic-context/bmkg_faults.geojson", "Faults: BMKG"),
}


def map_layers(run: Run) -> dict[str, Any]:
    """Those layers that the data folder has, as keywords for a plot."""
    layers: dict[str, Any] = {
        name: read(path) for name, (read, file, _) in _LAYERS.items() if (path := run.optional(file))
    }
    if "slab" in layers:  # Slab2 gives heights, and the plots take depths.
        longitude, latitude, height = layers["slab"]
        layers["slab"] = longitude, latitude, -height
    return layers


def seismicity(run: Run, gcmt: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The earthquakes to draw and their source: BMKG or the USGS if the data folder has either, or else Global CMT."""
    path = run.optional("seismicity/bmkg_java_sulawesi_*.csv") or run.optional("seismicity/usgs_java_1998_2017.csv")
    if path is None:
        return gcmt, "Global CMT, 60 to 300 km"
    shocks = read_catalogue(path).query("magnitude >= 4 and longitude < 116.5").sort_values("depth_km")
    years, least = shocks["time"].dt.year, shocks["magnitude"].min()
    return shocks, f"{path.name[:4].upper()}, {years.min()} to {years.max()}, from magnitude {least:g}"


def credit(catalogue: str, layers: Mapping[str, Any]) -> str:
    """The sources of a figure's mechanisms, earthquakes and layers."""
    drawn = [_LAYERS[name][2] for name, layer in layers.items() if layer is not None]
    return ". ".join(["Mechanisms: the paper's Table 1", f"Earthquakes: {catalogue}", *drawn]) + "."


# Sentences made from the results


def slip_sentence(values: Mapping[str, Any], used: Records, trials: pd.DataFrame) -> str:
    """Which plane fits better and how often, and how far the peak slip varies."""
    counts = ", ".join(f"{count} {phase}" for phase, count in channel_counts(used).items())
    wins, peaks = (trials["plane"] == values["plane"]).sum(), trials["peak_slip_m"]
    return (
        f"With {counts} channels, NP{values['plane']} has a misfit of {values['misfit']:.3f} and the other plane "
        f"{values['other_plane_misfit']:.3f}. It wins {wins} of the {len(trials)} trials of the ensemble. "
        f"Slip peaks at {values['peak_slip_m']:.2f} m, and from {peaks.min():.2f} to {peaks.max():.2f} m in those "
        "trials."
    )


def smoothing_sentence(scan: pd.DataFrame) -> str:
    """What changes from the roughest model to the smoothest."""
    rough, smooth = scan.iloc[0], scan.iloc[-1]
    return (
        f"From a tenth to ten times the weight, the misfit goes from {rough['misfit']:.3f} to {smooth['misfit']:.3f}, "
        f"the peak slip from {rough['peak_slip_m']:.2f} to {smooth['peak_slip_m']:.2f} m, and the stress drop from "
        f"{rough['stress_drop_mpa']:.1f} to {smooth['stress_drop_mpa']:.1f} MPa."
    )


def directivity_sentence(sources: Sequence[ApparentSource], flat: Directivity, full: Directivity) -> str:
    """What each form gives, beside a source with no directivity."""
    apparent = [1e-3 / np.hypot(*source.slowness[:2]) for source in sources]
    return (
        f"The paper's form gives NP{flat.plane} at {flat.speed / 1e3:g} km/s, with a misfit of {flat.misfit:.2f} s. "
        f"The full form gives NP{full.plane} at {full.speed / 1e3:g} km/s, plunging {full.plunge:.0f} degrees, with "
        f"{full.misfit:.2f} s. One duration for all {len(sources)} stations leaves {full.plain_misfit:.2f} s. Their "
        f"horizontal apparent speeds are {min(apparent):.0f} to {max(apparent):.0f} km/s, not 8.1."
    )


def patch_sentence(patch: SlipResult) -> str:
    """The patch's size and stress drop with their intervals, and the probability of NP1."""
    values, spans = patch.summary(), patch.intervals
    length, width, drop = (
        "{:.2g} ({:.2g} to {:.2g})".format(values[name], *spans[name])
        for name in ("length_km", "width_km", "stress_drop_mpa")
    )
    return (
        f"It has Mw {values['mw']:.2f}, is {length} km long and {width} km wide, and drops the stress by {drop} MPa. "
        f"The probability of NP1 is {values['plane_probability']:.2f}. " + " ".join(patch.warnings)
    )


def right_plane_sentence(shares: Mapping[int, float]) -> str:
    """How often each twin's planted plane wins."""
    each = ", ".join(f"{100 * share:.0f} % for {event}" for event, share in shares.items())
    return f"Over each ensemble, the planted plane fits best in {each}."


def errata_sentence(checks: pd.DataFrame, mantle_rigidity: float) -> str:
    """Where Table 1 is at odds with itself. The rigidity is in Pa."""
    ratio, rigidity = checks["crack_mpa"] / checks["stress_drop_mpa"], checks["rigidity_gpa"]
    return (
        f"A circular crack of the same area has {ratio.min():.1f} to {ratio.max():.1f} times the printed stress drop. "
        f"Moment over area and mean slip is {rigidity.min():.0f} to {rigidity.max():.0f} GPa, against "
        f"{mantle_rigidity / 1e9:.0f} in PREM, as would follow if the moment includes slip outside that area. The "
        f"refined planes are up to {checks['off_conjugate_deg'].max():.0f} degrees from conjugate."
    )


def slab_sentence(count: int, slab: Slab, stretches: Mapping[tuple[int, int], Slab], tension_share: float) -> str:
    """The slab's plane along each stretch of the arc, and how many of its earthquakes are in down-dip tension."""
    others = "; ".join(f"{s.strike:.0f}/{s.dip:.0f} at {west}-{east} E" for (west, east), s in stretches.items())
    return (
        f"{count} hypocentres give a strike and dip of {slab.strike:.0f}/{slab.dip:.0f}, and other stretches "
        f"{others}. {100 * tension_share:.0f} % of the first set are in down-dip tension."
    )
