"""What the Java 2006 notebook needs beside the method: its fault, its twin, its measures and its sentences."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from faultbook.compendium import Run, Study
from faultbook.earth import CrossSection, layered_model
from faultbook.greens import Teleseismic, Trench
from faultbook.methods import OnsetSlip
from faultbook.source import BentFault, Fault, Origin, PointSources, Rupture
from faultbook.synthetic import planted_slip, write_twin

TIMES_S = 0.5 * np.arange(180)  # Of the waveforms in Figure 1, from 10 s before P.


# The fault


def paper_fault(study: Study, parts: int = 1) -> BentFault:
    """A subfault round each of the paper's points, or each of those divided into `parts` by `parts`."""
    size, edges = study.facts["fault"], []
    for (first, last), km in ((size["along"], size["length_km"]), (size["down"], size["width_km"])):
        edges.append(1e3 * km * np.linspace(first - 0.5, last + 0.5, parts * (last - first + 1) + 1))
    origin = Origin.of(study.facts["origin"])
    return BentFault(origin, size["strike"], size["dip"], edges[0], edges[1], size["upper_dip"])


def twice_as_long(fault: BentFault) -> BentFault:
    """With as many subfaults again, half at each end."""
    more = fault.shape[1] // 2
    edges = fault.along_edges[0] + fault.cell_length * np.arange(-more, fault.shape[1] + more + 1)
    return replace(fault, along_edges=edges)


def hypocentre_column(fault: Fault) -> np.ndarray:
    """The subfaults on the dip line through the hypocentre: the paper's S1, at the trench, to S15."""
    return np.flatnonzero(np.abs(fault.along) < 1)


# Figure 1


class Station(NamedTuple):
    """A place and the phase that is wanted there."""

    latitude: float
    longitude: float
    phase: str = "P"


def figure_stations(study: Study) -> dict[str, Station]:
    """The two stations that the paper names."""
    return {name: Station(*place) for name, place in study.facts["stations"].items()}


def source_points(trench: Trench, fault: Fault, sources: PointSources) -> dict[str, tuple[float, float]]:
    """Where S1 to S15 lie in the section. A leading underscore hides the label of every other one."""
    x = trench.across(sources.latitude, sources.longitude)
    column = enumerate(hypocentre_column(fault), start=1)
    return {"_" * (number % 2) + f"S{number}": (x[i], fault.depth[i]) for number, i in column}


def point_source_waves(
    trench: Trench, flat: Teleseismic, fault: Fault, sources: PointSources, station: Station
) -> dict[str, np.ndarray]:
    """For S2, S4 and so on, P at `TIMES_S` from a low-passed triangle of 4 s: in the section, and in flat layers."""
    frequency, column = np.fft.rfftfreq(1024, 0.5), hypocentre_column(fault)
    distance = fault.origin.distance_azimuth(station.latitude, station.longitude)[0]
    start = flat.path(station, frequency)[0].time(distance) - 10
    pulse = np.sinc(2 * frequency) ** 2 * np.exp(2j * np.pi * frequency * (start - 2) - (frequency / 0.22) ** 8)
    spectra = [greens.spectra(sources, station, frequency[1], frequency.size)[column, 0] for greens in (trench, flat)]
    waves = np.fft.irfft(np.array(spectra) * pulse)[..., : TIMES_S.size]
    return {f"S{row + 1}": waves[:, row] for row in range(1, 14, 2)}


# Planted sources and their truth


class Twin(NamedTuple):
    """The true section and the true rupture."""

    section: CrossSection
    rupture: Rupture


def plant_twin(study: Study, trench: Trench, seed: int) -> Twin:
    """The earthquake of `twin.yaml` on subfaults of half the size, in a section whose rock is a few per cent off."""
    rng, section = np.random.default_rng(seed), trench.section
    solid = section.rock[1, :, :1] > 0
    factors = np.where(solid, rng.lognormal(0, study.twin["earth_spread"], (len(section.tops), 1)), 1)
    section = replace(section, rock=section.rock * np.array([factors, factors, np.ones_like(factors)]))
    fault = paper_fault(study, parts=2)
    rupture = planted_slip(fault.origin, layered_model(study.facts["model"]), study.twin["earthquake"], rng, fault)
    return Twin(section, replace(rupture, rigidity=replace(trench, section=section).rigidity(fault)))


def write_twin_records(folder: Path, study: Study, twin: Twin, quick: bool, seed: int) -> Path:
    """Write the twin's raw records, at half the stations if `quick`, and return their folder."""
    network = study.twin["network"] | ({"count": 10, "channels": {"SH": 3}} if quick else {})
    return write_twin(folder, [twin.rupture], twin.section, network, seed)


def five_patches(study: Study, fault: Fault, seed: int) -> Rupture:
    """The input of the paper's synthetic test, on the inversion's own subfaults."""
    layers = layered_model(study.facts["model"])
    return planted_slip(fault.origin, layers, study.twin["test"], np.random.default_rng(seed), fault)


def planted_values(study: Study, twin: Twin | None, fault: Fault) -> dict[str, Any]:
    """What synthetic evidence is judged against: the twin's truth, and the paper where nothing can be planted."""
    planted = {id: claim["published"] for id, claim in study.claims.items() if id.startswith(("test.", "insensitive"))}
    if twin is not None:
        planted |= slip_claims(twin.rupture, fault)
        planted["best_speed_km_s"] = study.twin["earthquake"]["front"]["speed_km_s"]
    return planted


def for_comparison(run: Run, twin: Twin | None) -> tuple[dict[str, Rupture], dict[str, Any]]:
    """The ruptures and moment rates to draw beside the result: the twin's, or SCARDEC's if the data folder has it."""
    if twin is not None:
        return {"Planted": twin.rupture}, {"Planted": (twin.rupture.times, twin.rupture.moment_rate)}
    path = run.optional("scardec-stf/FCTs_20060717_*/fctmoysource_*")
    return {}, {"SCARDEC": np.loadtxt(path, skiprows=2, unpack=True)} if path else {}


# How each claim is read off a result


def _peaks(rupture: Rupture) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Metres along strike and down dip, and onsets, of the peaks with 30 % of the largest slip or more."""
    peaks = np.isin(rupture.slip, rupture.asperities(0.3, separation_km=20)["slip_m"])
    return rupture.fault.along[peaks], rupture.fault.down[peaks], rupture.onset[peaks]


def recovery(given: Rupture, found: OnsetSlip) -> dict[str, float]:
    """The share of the given peaks with one found within 12 km, the slips' correlation, and the moments' ratio."""
    along, down, _ = _peaks(given)
    found_along, found_down, _ = _peaks(found.rupture)
    nearest = np.hypot(along[:, None] - found_along, down[:, None] - found_down).min(axis=1)
    return {
        "peaks": np.mean(nearest < 12e3),
        "correlation": np.corrcoef(found.rupture.slip, given.slip)[0, 1],
        "moment": found.rupture.moment / given.moment,
        "residual": found.residual,
    }


def recovery_claims(scores: pd.DataFrame) -> dict[str, Any]:
    """The paper's statements about its test. Flat layers smear the slip if it correlates worse by over 0.1."""
    right, wrong = scores["2.5D"], scores["1-D"]
    return {
        "test.peaks_recovered": right["peaks"] == 1,
        "test.moment_ratio": right["moment"],
        "test.flat_smears": wrong["correlation"] < right["correlation"] - 0.1,
        "test.flat_moment_ratio": wrong["moment"],
    }


def pattern(rupture: Rupture, fault: Fault) -> dict[str, Any]:
    """What the paper says of the final slip, as the notebook defines it. The top row of `fault` marks the trench."""
    along, down, _ = _peaks(rupture)
    own, east = rupture.fault, along < -25e3
    columns, profile = own.along[: own.shape[1]], rupture.slip.reshape(own.shape).max(axis=0)
    gap = profile[(columns < 0) & (columns > along[east].max(initial=-3e5))]
    first_patch = rupture.slip[np.hypot(own.along, own.down) < 20e3]
    return {
        "first_patch_isolated": np.hypot(along, down).min() < 20e3 and gap.min() < first_patch.max() / 2,
        "eastern_regions": east.sum(),
        "nearest_to_trench_km": (down[east].min(initial=np.inf) - fault.down.min()) / 1e3,
    }


def slip_claims(rupture: Rupture, fault: Fault) -> dict[str, Any]:
    """The paper's statements about the slip in space and time."""
    found, (along, down, onset) = pattern(rupture, fault), _peaks(rupture)
    at_trench = (along < -25e3) & (down < fault.down.min() + 25e3)
    return {
        "mw": rupture.magnitude,
        "duration_s": rupture.duration(),
        "first_patch_isolated": found["first_patch_isolated"],
        "three_eastern_regions": found["eastern_regions"] == 3,
        "trench_patch_at_40_to_60_s": (at_trench & (onset >= 40) & (onset <= 60)).any(),
    }


def _misfits(solution: OnsetSlip) -> np.ndarray:
    return np.array([np.sum((fit.weight * (fit.observed - fit.synthetic)) ** 2) for fit in solution.fits])


def speed_interval(by_speed: Mapping[float, OnsetSlip]) -> tuple[float, float]:
    """The starting speeds that leave within a fifth of the least residual, and halfway to the next that were tried."""
    speeds = np.array(sorted(by_speed))
    residuals = np.array([by_speed[speed].residual for speed in speeds])
    alike, edges = (
        np.flatnonzero(residuals <= 1.2 * residuals.min()),
        np.convolve(np.pad(speeds, 1, "edge"), [0.5, 0.5], "valid"),
    )
    return edges[alike[0]], edges[alike[-1] + 1]


def start_claim(solution: OnsetSlip, moved: Sequence[OnsetSlip], counts: Any = 1) -> dict[str, Any]:
    """Whether moving the start changes the residual by under a fifth, with each channel taken `counts` times."""
    own, *others = (np.sum(counts * _misfits(each)) for each in (solution, *moved))
    return {"insensitive_to_start": max(abs(other / own - 1) for other in others) < 0.2}


def trench_patch(rupture: Rupture) -> np.ndarray:
    """Which subfaults make the paper's region A: within 25 km of the trench, and starting at 30 to 70 s."""
    down = rupture.fault.down
    return (down < down.min() + 25e3) & (np.abs(rupture.onset - 50) < 20)


def slip_table(rupture: Rupture, sources: PointSources) -> pd.DataFrame:
    """The place, slip and onset of each subfault."""
    place = {"latitude": sources.latitude, "longitude": sources.longitude, "depth_km": rupture.fault.depth / 1e3}
    return pd.DataFrame(place | {"dip": rupture.fault.dips, "slip_m": rupture.slip, "onset_s": rupture.onset}).round(4)


# Sentences made from the results


def describe_greens(waves: Mapping[str, Mapping[str, np.ndarray]]) -> str:
    """How alike the two kinds of Green's function are at each station."""
    spans = []
    for station, pairs in waves.items():
        alike = [a @ b / np.sqrt((a @ a) * (b @ b)) for a, b in pairs.values()]
        spans.append(f"{min(alike):.2f} to {max(alike):.2f} at {station}")
    return f"Those of flat layers correlate with those of the section at {' and '.join(spans)}."


def describe_recovery(scores: pd.DataFrame) -> str:
    """What each kind of Green's function recovers in the synthetic test."""
    text = "{peaks:.0%} of the peaks and {moment:.2f} of the moment, and the slip correlates with the input at "
    right, wrong = ((text + "{correlation:.2f}").format(**scores[name]) for name in ("2.5D", "1-D"))
    return f"The section recovers {right}. Flat layers recover {wrong}."


def describe_slip(residuals: Mapping[float, float], speed_km_s: float, rupture: Rupture) -> str:
    """The best starting speed, and the size of its rupture."""
    return (
        f"The best start is {speed_km_s:g} km/s, with a residual of {residuals[speed_km_s]:.3f}; the worst leaves "
        f"{max(residuals.values()):.3f}. The moment is {rupture.moment:.2e} N m (Mw {rupture.magnitude:.2f}) in "
        f"{rupture.duration():.0f} s, and slip peaks at {rupture.slip.max():.1f} m."
    )


def describe_flat_layers(solution: OnsetSlip, flat: OnsetSlip, without: OnsetSlip) -> str:
    """What flat layers change, and how much worse the fit is `without` the patch at the trench."""
    patch = trench_patch(solution.rupture)
    in_layers, in_section = (each.rupture.slip[patch].max(initial=0) for each in (flat, solution))
    return (
        f"They leave a residual of {flat.residual:.3f} and give Mw {flat.rupture.magnitude:.2f}. The trench patch "
        f"peaks at {in_layers:.1f} m with them and {in_section:.1f} m with the section. Without it, the section's "
        f"residual is {without.residual:.3f}."
    )
