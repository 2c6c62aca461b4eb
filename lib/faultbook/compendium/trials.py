"""One trial of a method: a random earthquake, its raw files, the call with its defaults, and the truth."""

import tempfile
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

import faultbook as fb
from faultbook import synthetic
from faultbook.api.result import Result
from faultbook.earth import cross_section, layered_model, wrap
from faultbook.earth.geodesy import turn
from faultbook.errors import InputError
from faultbook.methods.relocation.hypocentres import middle, offsets_km
from faultbook.source import (
    Fault,
    Mechanism,
    MomentTensor,
    Rupture,
    moment_of,
    stress_drop,
    typical_duration,
    typical_size,
)
from faultbook.synthetic.deep import Pulses
from faultbook.synthetic.random_sources import STYLES, RandomSource, catalogued, random_mechanism, random_origin

_SLIP: tuple[str, ...] = (
    "mw",
    "moment_nm",
    "peak_slip_m",
    "duration_s",
    "centroid_time_s",
    "centroid_latitude",
    "centroid_longitude",
)
_SLIP += ("centroid_depth_km", "mean_rake_deg")
_STATIC = tuple(name for name in _SLIP if not name.endswith("_s"))
_SHAPE = ("length_km", "width_km", "area_km2", "rise_time_s", "mean_slip_m", "stress_drop_mpa", "rupture_speed_km_s")
_LINE = ("rupture_azimuth_deg", "rupture_length_km", "rupture_speed_km_s", "duration_s")
CORRELATION, DOUBLED = "slip_correlation", ("mw_in_twice_the_time", "mw_on_twice_the_length")
_NOISE_M_S = 3e-7
_DEPTHS_KM = [(8, 20), (8, 20), (20, 45), (60, 200)]
_FILES = threading.Lock()  # ObsPy's readers and writers must not run in two threads at once.


class Trial(NamedTuple):
    """A method's result, the truth, and what the starting values alone would say.

    `errors` are stated 90 % errors that are not among the result's intervals. The truth of each is how far off it is.
    `scores` compare the result with the truth, and have no intervals.
    """

    result: Result
    truth: dict[str, float]
    start: dict[str, float]
    errors: Mapping[str, float] = {}
    scores: Mapping[str, float] = {}


def attempt(method: str, seed: int, number: int) -> Trial:
    """The trial of that number. The styles of rupture take turns."""
    with tempfile.TemporaryDirectory(prefix="faultbook-") as folder:
        return KINDS[method][0](Path(folder), np.random.default_rng([seed, number, *method.encode()]), number)


def _source(rng: np.random.Generator, number: int, magnitudes: Any, depths_km: Any) -> RandomSource:
    depth_km = rng.uniform(*depths_km[rng.integers(len(depths_km))])
    return synthetic.random_source(rng.uniform(*magnitudes), depth_km, STYLES[number % len(STYLES)], rng)


def _recorded(write: Callable[[dict[str, Any]], Path], source: RandomSource, cover: Callable[[], Any]) -> Any:
    """Raw records on the first random network for which there is enough land."""
    for _ in range(50):
        with _FILES:
            try:
                return fb.read_records(write(cover()), source.catalogue)
            except InputError as error:
                if "too little land" not in str(error):
                    raise
    raise InputError("There is too little land for any of the networks that were drawn.")


def _all_round(rng: np.random.Generator, counts: tuple[int, int]) -> dict[str, Any]:
    first, cover = rng.uniform(0, 360), rng.choice([360, 360, 270, 200])
    return {"count": int(rng.integers(*counts)), "distance_deg": [32, 88], "azimuth_deg": [first, first + cover]}


def _teleseismic(
    folder: Path, rng: Any, source: RandomSource, phases: Any, cover: Any, model: Any = None, **others: Any
) -> Any:
    def write(network: dict[str, Any]) -> Path:
        network |= {"phases": phases, "noise_m_s": _NOISE_M_S, "harsh": True} | others
        return synthetic.write_twin(folder, [source.rupture], model or source.model, network, int(rng.integers(2**31)))

    return _recorded(write, source, cover)


def _slip(method: str, folder: Path, rng: np.random.Generator, number: int) -> Trial:
    small = method == "patch" or (method == "annealing" and number % 8 < 4)
    source = _source(rng, number, *(((6.0, 6.9), [(10, 45), (60, 160)]) if small else ((6.6, 8.1), _DEPTHS_KM)))
    phases = ["P", "SH", *["Rayleigh", "Love"] * (method == "annealing")]
    section = cross_section(source.model) if number % 20 == 19 and not small else None  # By finite differences.
    counts = (14, 32) if method == "patch" else (8, 11) if section else (10, 22)
    cover = partial(_all_round, rng, counts)
    records = _teleseismic(folder, rng, source, phases, cover, section, core=method != "patch")
    listed = dict(source.catalogue)
    other = method == "patch" and rng.random() < 0.5
    listed["mechanism"] = listed["mechanism"].auxiliary() if other else listed["mechanism"]
    result, truth, start, *_ = _inverted(source, records, listed, method=method)
    if method == "patch":
        values = result.summary()
        truth |= _angles(source.rupture.tensor, values, "mean_rake_deg") | {"plane_probability": float(not other)}
        start |= _angles(MomentTensor.double_couple(listed["mechanism"]), values, "mean_rake_deg")
    return Trial(result, truth, start)


def _inverted(source: RandomSource, records: Any, listed: Any, **settings: Any) -> Trial:
    result, rupture = fb.invert_slip(records, listed, **settings), source.rupture
    truth = rupture.summary() | rupture.measures()
    truth["centroid_time_s"] -= result.event.origin.time - rupture.fault.origin.time
    plane = result.rupture.fault if "gnss" in settings or "insar" in settings else source.catalogue["mechanism"]
    if not settings.get("segments") and np.cos(np.radians(plane.strike - rupture.fault.strike)) < 0:
        truth["mean_rake_deg"] *= -1  # The plane is listed from its other side.
    return Trial(result, truth, _expected(source))


class _Kind(NamedTuple):
    """Sources of one kind, recorded with so many times the usual noise."""

    magnitudes: tuple[float, float]
    depths_km: tuple[float, float]
    styles: tuple[str, ...]
    faulting: str | None = None
    noise: float = 1.0

    def drawn(self, folder: Path, rng: np.random.Generator, number: int) -> tuple[RandomSource, Any]:
        drawn = rng.uniform(*self.magnitudes), rng.uniform(*self.depths_km), self.styles[number % len(self.styles)]
        source, cover = synthetic.random_source(*drawn, rng, self.faulting), partial(_all_round, rng, (16, 28))
        noise = self.noise * _NOISE_M_S
        return source, _teleseismic(folder, rng, source, ["P", "SH"], cover, core=True, noise_m_s=noise)

    def inverted(self, method: str, *trial: Any) -> Trial:
        source, records = self.drawn(*trial)
        return _inverted(source, records, source.catalogue, method=method)


_LONG = _Kind((7.4, 7.9), (8, 18), ("one-way",), "strike-slip")
_SHORT = _Kind((6.4, 6.7), (8, 40), ("compact", "two-way"), noise=3)
_COMPLEX = _Kind((7.6, 8.0), (10, 35), ("rough",))


def _doubled(folder: Path, rng: np.random.Generator, number: int) -> Trial:
    """Mw with twice the time, or twice the length, that the records chose. The "truth" is the Mw that they gave."""
    source, records = (_LONG, _SHORT, _COMPLEX)[number % 3].drawn(folder, rng, number // 3)
    invert = partial(fb.invert_slip, records, source.catalogue, resamples=2)
    first = invert()
    limits = zip(DOUBLED, ("duration_s", "length_km"), strict=True)
    found = {name: invert(**{limit: 2 * first.settings[limit]}).summary()["mw"] for name, limit in limits}
    truth, start = (dict.fromkeys(DOUBLED, mw) for mw in (first.summary()["mw"], source.catalogue["magnitude"]))
    return Trial(first, truth, start, scores=found)


def _near_source(folder: Path, rng: np.random.Generator, number: int) -> Trial:
    """A local network knows the hypocentre and the plane, and the layers to 2 %. Its records reach 0.3 Hz."""
    source = _source(rng, number, (6.2, 6.9), [(8, 14)])
    rupture, fault, count = source.rupture, source.rupture.fault, int(rng.integers(16, 30))
    behind, ahead = 1.3 * fault.along_edges[[0, -1]] + [-8e3, 8e3]
    along, aside = rng.uniform(behind, ahead, count), rng.normal(0, 15e3, count)
    places = np.transpose(fault.origin.from_local(*turn(along, aside + np.sign(aside) * 2e3, fault.strike)))
    network = {"stations": {f"N{n + 1}": place for n, place in enumerate(places.tolist())}, "noise_m_s": 3e-5}
    network |= {"path_spread": 0.0, "highest_hz": 0.4, "after_s": 65, "local": True}
    plane = Mechanism(fault.strike, fault.dip, float(wrap(rupture.mean_rake + rng.normal(0, 7))))
    known = {"origin": fault.origin, "mechanism": plane}
    source, assumed = source._replace(catalogue=source.catalogue | known), synthetic.perturbed(source.model, 0.02, rng)
    with _FILES:
        written = synthetic.write_regional_twin(folder, rupture, source.model, network, number)
        records = fb.read_records(written, source.catalogue)
    result: Any
    result, truth, start, *_ = _inverted(source, records, source.catalogue, phases=["regional"], model=assumed)
    found, (length, width) = result.rupture, typical_size(source.catalogue["magnitude"], rupture.mean_rake)
    dome = np.maximum(1 - np.hypot(found.fault.along / length, found.fault.down / width) ** 2, 0)
    ours, guess = (_slip_correlation(rupture, found.fault, slip) for slip in (found.slip, dome))
    return Trial(result, truth | {CORRELATION: 1.0}, start | {CORRELATION: guess}, scores={CORRELATION: ours})


def _static(on_segments: bool, folder: Path, rng: np.random.Generator, number: int) -> Trial:
    """GNSS, InSAR and both take turns. The fault is mapped segments, or else the catalogue's plane."""
    style, kinds = STYLES[number % len(STYLES)], (["gnss"], ["insar"], ["gnss", "insar"])[number % 3]
    if on_segments:
        source, segments = synthetic.random_segments(rng.uniform(6.5, 7.9), style, rng)
    else:
        source, segments = _source(rng, number, (6.2, 8.2), [(6, 18), (6, 18), (18, 35)]), None
    given = synthetic.random_offsets(source.rupture, source.model, rng)
    return static_trial(source, segments, {kind: given[kind] for kind in kinds})


def static_trial(source: RandomSource, segments: Any, data: Mapping[str, Any], **settings: Any) -> Trial:
    result: Any
    result, truth, start, *_ = _inverted(
        source, None, source.catalogue, segments=segments, synthetic=True, **data, **settings
    )
    if not segments:
        return Trial(result, truth, start)
    found, rupture = result.rupture, source.rupture
    true = np.concatenate([_on_grid(*pair) for pair in zip(rupture.segments, found.fault.segments, strict=True)])
    dome = np.maximum(1 - (found.fault.distance / found.fault.distance.max()) ** 2, 0)
    ours, guess = (float(np.corrcoef(true, slip)[0, 1]) for slip in (found.slip, dome))
    return Trial(result, truth | {CORRELATION: 1.0}, start | {CORRELATION: guess}, scores={CORRELATION: ours})


def _on_grid(part: Rupture, onto: Fault) -> np.ndarray:
    """A segment's slip on the subfaults of another that is nearly the same."""
    places = (np.mgrid[: onto.shape[0], : onto.shape[1]] + 0.5) * np.divide(part.fault.shape, onto.shape)[:, None, None]
    return ndimage.map_coordinates(part.slip.reshape(part.fault.shape), places - 0.5, order=1, mode="nearest").ravel()


def _joint(folder: Path, rng: np.random.Generator, number: int) -> Trial:
    """P and SH with GNSS and InSAR, on mapped segments and on the catalogue's plane in turn."""
    style = STYLES[number // 2 % len(STYLES)]
    source, segments = (
        (_source(rng, number // 2, (6.8, 8.0), [(8, 20), (20, 35)]), None)
        if number % 2
        else synthetic.random_segments(rng.uniform(6.8, 7.8), style, rng)
    )
    records = _teleseismic(folder, rng, source, ["P", "SH"], partial(_all_round, rng, (10, 22)), core=True)
    static = synthetic.random_offsets(source.rupture, source.model, rng)
    return _inverted(source, records, source.catalogue, segments=segments, **static)


def _slip_correlation(rupture: Rupture, fault: Fault, slip: np.ndarray) -> float:
    """Of two slip maps about one hypocentre, on the least rectangle that holds both. Each is zero beyond its edges."""
    faults = rupture.fault, fault
    edges = (np.concatenate([getattr(each, name) for each in faults]) for name in ("down_edges", "along_edges"))
    down, along = (np.linspace(axis.min(), axis.max(), 201)[1::2] for axis in edges)
    maps = [
        np.pad(own.reshape(each.shape), 1)[np.searchsorted(each.down_edges, down)][
            :, np.searchsorted(each.along_edges, along)
        ]
        for each, own in zip(faults, (rupture.slip, slip), strict=True)
    ]
    return float(np.corrcoef(np.reshape(maps, (2, -1)))[0, 1])


def _angles(tensor: MomentTensor, values: Mapping[str, float], rake: str = "rake") -> dict[str, float]:
    """The nodal plane that is nearer to the one found, described from the same side."""
    near = tensor.plane_near(values["strike"], values["dip"])
    near = near.overturned() if abs(wrap(near.strike - values["strike"])) > 90 else near
    return dict(zip(("strike", "dip", rake), near, strict=True))


def _expected(source: RandomSource) -> dict[str, float]:
    """The catalogue and the scaling laws."""
    origin, magnitude, plane = source.catalogue.values()
    moment, (length, width), lasts = (
        moment_of(magnitude),
        typical_size(magnitude, plane.rake),
        typical_duration(magnitude),
    )
    slip = moment / (length * width * float(layered_model("iasp91", origin.depth_km).rigidity(origin.depth)))
    found = {"mw": magnitude, "moment_nm": moment, "peak_slip_m": 2.5 * slip, "mean_slip_m": slip}
    found |= {"duration_s": lasts, "centroid_time_s": lasts / 2, "mean_rake_deg": plane.rake, "plane_probability": 0.5}
    found |= {f"centroid_{name}": getattr(origin, name) for name in ("latitude", "longitude", "depth_km")}
    found |= {"length_km": length / 1e3, "width_km": width / 1e3, "rupture_length_km": length / 1e3}
    found |= {"stress_drop_mpa": stress_drop(moment, length, width) / 1e6, "rupture_speed_km_s": 2.8}
    return found | {"area_km2": length * width / 1e6, "rise_time_s": lasts / 4, "rupture_azimuth_deg": plane.strike}


def _line(source: RandomSource, whole: bool) -> dict[str, float]:
    """Over its `whole` span on the map, along its longer arm; or from the hypocentre, past the centroid, to its end."""
    rupture = source.rupture
    fault, ruptured = rupture.fault, rupture.ruptured()
    north, east = turn(fault.along, fault.down * np.cos(np.radians(fault.dip)), fault.strike)
    places = np.array([north, east, (fault.depth - fault.origin.depth) * (not whole)])
    towards = places @ rupture.cell_moment
    if whole:  # The line through the epicentre that is nearest to the moment.
        towards = np.linalg.eigh(places * rupture.cell_moment @ places.T)[1][:, -1]
        towards *= np.sign(np.sum(np.quantile(towards @ places[:, ruptured], [0, 1]))) or 1
    reach = towards @ places[:, ruptured] / np.linalg.norm(towards) / 1e3
    return {
        "rupture_azimuth_deg": float(np.degrees(np.arctan2(towards[1], towards[0])) % 360),
        "rupture_length_km": float(np.ptp(reach) if whole else reach.max()),
        "rupture_speed_km_s": rupture.measures()["rupture_speed_km_s"],
        "duration_s": float(rupture.onset[ruptured].max() if whole else rupture.duration(0.99)),
    }


def _long(rng: np.random.Generator, style: str) -> RandomSource:
    """Its longer arm is over 80 km, over the fault's width, and a quarter longer than the other."""
    while True:
        source = synthetic.random_source(rng.uniform(7.4, 8.2), rng.uniform(8, 30), style, rng)
        fault = source.rupture.fault
        shorter, longer = np.sort(np.abs(fault.along_edges[[0, -1]]))
        if longer > max(80e3, np.ptp(fault.down_edges), 1.25 * shorter):
            return source


def _backprojection(long: bool, folder: Path, rng: np.random.Generator, number: int) -> Trial:
    """A `long` rupture runs one way or both ways, and at least twice as far as an array can resolve."""

    def array() -> dict[str, Any]:
        first, nearest = rng.uniform(0, 360), rng.uniform(35, 65)
        cover = {"distance_deg": [nearest, nearest + 22], "azimuth_deg": [first, first + rng.uniform(25, 55)]}
        return cover | {"count": int(rng.integers(30, 70))}

    source = (
        _long(rng, STYLES[1 + number % 2]) if long else _source(rng, number, (7.2, 8.2), [(8, 20), (8, 20), (20, 40)])
    )
    result = fb.back_project(_teleseismic(folder, rng, source, ["P"], array), source.catalogue)
    return Trial(result, _line(source, whole=True), _expected(source))


def _directivity(method: str, folder: Path, rng: np.random.Generator, number: int) -> Trial:
    envelope = method == "envelope"
    depths_km = [(400, 650)] if envelope else [(15, 45), (80, 250), (80, 250), (400, 650)]
    source = _source(rng, number, (7.2, 8.2) if envelope else (6.6, 7.8), depths_km)
    rupture, cover = source.rupture, partial(_all_round, rng, (35, 70) if envelope else (20, 45))

    def by_rays(network: dict[str, Any]) -> Path:
        """Each subfault is one pulse with its mean time and spread."""
        rate = rupture.speed_of_slip / rupture.speed_of_slip.sum(axis=1, keepdims=True)
        width = np.sqrt(rate @ rupture.times**2 - (mean := rate @ rupture.times) ** 2) / 0.1808
        points = rupture.fault.sources((0, 90), rupture.rigidity)
        points = replace(points, tensors=np.einsum("nmij,nm->nij", points.tensors, rupture.slip_vector)[:, None])
        pulses, seed = Pulses(rupture.fault.origin, points, mean - width / 2, width), int(rng.integers(2**31))
        sites = synthetic.virtual_sites(pulses.origin, {"A": network}, rng)
        return synthetic.write_deep_twin(folder, pulses, sites, _NOISE_M_S, seed, harsh=True)

    deep = rupture.fault.origin.depth_km > 300
    records = _recorded(by_rays, source, cover) if deep else _teleseismic(folder, rng, source, ["P"], cover)
    result = fb.measure_directivity(records, source.catalogue, method=method)
    return Trial(result, _line(source, whole=False), _expected(source))


def _moment_tensor(folder: Path, rng: np.random.Generator, number: int) -> Trial:
    origin, magnitude = random_origin(rng.uniform(4, 25), rng), rng.uniform(4.4, 6.2)
    plane, assumed = random_mechanism(100 * (number % 2), rng), layered_model("iasp91")
    earth, count = synthetic.perturbed(assumed, 0.04, rng), rng.integers(4, 9)
    rupture = synthetic.planted_point(origin, earth, plane, moment_of(magnitude), typical_duration(magnitude))
    azimuths = rng.uniform(0, 360) + rng.choice([360, 360, 220, 140]) * (np.arange(count) + rng.random(count)) / count
    places = np.transpose(origin.from_local(*turn(1e3 * rng.uniform(60, 300, count), 0, azimuths)))
    network = {"stations": {f"R{n + 1}": place for n, place in enumerate(places.tolist())}, "harsh": True}
    network |= {"noise_m_s": _NOISE_M_S, "path_spread": 0.03, "highest_hz": 0.12, "after_s": 130}
    listed = catalogued(origin, magnitude, plane, rng, place_km=3)
    with _FILES:
        records = fb.read_records(synthetic.write_regional_twin(folder, rupture, earth, network, number), listed)
    result = fb.invert_moment_tensor(records, origin=listed["origin"], model=assumed)
    tensor, values = MomentTensor.double_couple(plane), result.summary()
    guess = MomentTensor.double_couple(random_mechanism(100, rng))  # The method starts from no mechanism.
    truth = _angles(tensor, values) | {"mw": magnitude, "moment_nm": moment_of(magnitude), "depth_km": origin.depth_km}
    start = _angles(guess, values) | {"mw": magnitude + rng.normal(0, 0.25), "depth_km": listed["origin"].depth_km}
    start |= {"moment_nm": moment_of(start["mw"]), "kagan_deg": result.tensor.kagan(tensor) - guess.kagan(tensor)}
    return Trial(
        result, truth | {"kagan_deg": result.tensor.kagan(tensor)}, start, {"kagan_deg": values["mechanism_error_deg"]}
    )


def _relocation(folder: Path, rng: np.random.Generator, number: int) -> Trial:
    top_km, size_km = rng.choice([10, 100, 550]), rng.uniform(15, 50)
    group: dict[str, Any] = {
        "count": int(rng.integers(12, 50)),
        "strike": rng.uniform(0, 360),
        "dip": rng.uniform(40, 90),
    }
    group |= {"along_km": [-size_km, size_km], "depth_km": [top_km, top_km + size_km], "days": [0, 30]}
    group |= {"thickness_km": 4, "magnitude": rng.uniform(4.2, 4.7)}
    far = {
        "count": int(rng.integers(50, 120)),
        "distance_deg": [25, 95],
        "phases": {"P": [0.5, 0.4], "pP": [0.15, 0.8]},
    }
    near = {"count": int(rng.integers(3, 15)), "distance_deg": [1, 12], "phases": {"P": [0.9, 0.3], "S": [0.6, 0.6]}}
    planted = synthetic.planted_hypocentres(
        random_origin(top_km + size_km / 2, rng), {"a": group}, int(rng.integers(2**31))
    )
    scenario = {"networks": [far, near | {"at_sea": True}], "earth_spread": 0.008, "shift_km": 10}
    result = fb.relocate(*synthetic.write_bulletin_twin(folder, planted, scenario, int(rng.integers(2**31))))
    found = result.solution.events
    tables, one = (
        [found, planted.loc[found.index], result.solution.bulletin.events.loc[found.index]],
        rng.integers(len(found)),
    )
    _, truth, start = (middle(table).add_prefix("hypocentroid_").to_dict() for table in tables)
    # One event's place in its cluster: along the long axis of its ellipse, and in depth.
    event, names = found.iloc[one], ("event_offset_km", "event_depth_offset_km")
    ours, true, listed = (offsets_km(table, middle(table), event["error_azimuth_deg"])[one, ::2] for table in tables)
    truth |= dict(zip(names, true - ours, strict=True))
    start |= dict(zip(names, listed - ours, strict=True))
    errors = event["error_major_km"] * 1.645 / 2.146, event["error_depth_km"]
    return Trial(result, truth, start, dict(zip(names, errors, strict=True)))


# For each method: its trial, and its headline quantities.
METHODS: dict[str, tuple[Callable[..., Trial], tuple[str, ...]]] = {
    "finite-fault": (partial(_slip, "multiwindow"), _SLIP),
    "annealing": (partial(_slip, "annealing"), (*_SLIP, *_SHAPE)),
    "onset": (partial(_slip, "onset"), _SLIP[:-1]),
    "patch": (partial(_slip, "patch"), (*_SLIP, *_SHAPE, "strike", "dip", "plane_probability")),
    "static": (partial(_static, False), _STATIC),
    "static-segments": (partial(_static, True), (*_STATIC, CORRELATION)),
    "backprojection": (partial(_backprojection, False), _LINE),
    "moment-tensor": (_moment_tensor, ("mw", "moment_nm", "depth_km", "strike", "dip", "rake", "kagan_deg")),
    "directivity": (partial(_directivity, "deconvolution"), _LINE),
    "envelope": (partial(_directivity, "envelope"), _LINE),
    "relocation": (
        _relocation,
        (
            "hypocentroid_latitude",
            "hypocentroid_longitude",
            "hypocentroid_depth_km",
            "event_offset_km",
            "event_depth_offset_km",
        ),
    ),
}

# Kinds of earthquake on which a method is easily misled. They take that method's allowances.
_SIZE = ("mw", "duration_s", "centroid_time_s", "centroid_latitude", "centroid_longitude", "centroid_depth_km")
FAMILIES: dict[str, tuple[Callable[..., Trial], tuple[str, ...]]] = {
    "near-source": (_near_source, (*_SIZE, "peak_slip_m", CORRELATION)),
    "joint": (_joint, _SLIP),
    "long-strike-slip": (partial(_LONG.inverted, "multiwindow"), _SIZE),
    "short-noisy": (partial(_SHORT.inverted, "multiwindow"), _SIZE),
    "complex-onset": (partial(_COMPLEX.inverted, "onset"), _SIZE),
    "doubled-limits": (_doubled, DOUBLED),
    "known-speed": (partial(_backprojection, True), _LINE),
}
KINDS = METHODS | FAMILIES
