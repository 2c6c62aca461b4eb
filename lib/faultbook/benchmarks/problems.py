"""The benchmark's problems. Each is posed at its usual size times `scale`, and is solved by the library's own code."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
from scipy import fft

from faultbook.benchmarks import converged
from faultbook.earth import CrossSection, LayeredModel, distance_azimuth, travel_times
from faultbook.earth.geodesy import METRES_PER_DEGREE, turn
from faultbook.greens import Greens, Regional, Teleseismic, static_field
from faultbook.greens.offsets import rectangle_offsets, static_greens
from faultbook.greens.regional import forget_passes
from faultbook.greens.staggered import Incidence
from faultbook.kernels.anneal import TRIALS
from faultbook.kernels.elastic import SXX, SZZ, advance
from faultbook.kernels.stack import stacks
from faultbook.methods import AnnealingProblem, Grid, Limits, MultiWindowProblem, synthesize
from faultbook.methods.finite_fault.patch import _UNKNOWNS, PatchProblem
from faultbook.methods.integration import integrated, over_subfaults, points_needed
from faultbook.methods.least_squares import Faces, nonnegative_solve, pivoted
from faultbook.records import Channel, Records
from faultbook.records.processing import Band, direction_of
from faultbook.source import Fault, Mechanism, Origin, PointSources, Rupture, SlipModel, front_times, moment_tensor
from faultbook.source.mechanism import plane_axes
from faultbook.source.rupture import asymmetric_pulses
from faultbook.synthetic.teleseismic import Site
from faultbook.threads import in_threads, one_thread

ORIGIN = Origin.of({"time": "2000-01-01T00:00:00", "latitude": 0, "longitude": 0, "depth_km": 30})
_LAYERS = np.array(
    [
        [2e3, 4000, 2300, 2300, 200, 100],
        [8e3, 5800, 3350, 2650, 600, 300],
        [10e3, 6300, 3600, 2800, 600, 300],
        [15e3, 6800, 3900, 2950, 800, 400],
        [0, 8000, 4500, 3300, 1000, 500],
    ]
)
MODEL = LayeredModel(*_LAYERS.T)
GREENS = Teleseismic(ORIGIN, MODEL, t_star_s={"P": 1, "SH": 4})


@dataclass(frozen=True, eq=False)
class Problem:
    """`solve` is what is timed, and a peer does the same with `given`.

    `least` counts the work of its inner loops alone, in the unit of one of the machine's limits. `error` gives the
    distance of an answer, ours or the peer's, from a converged one. `finish` turns our result into such an answer, as a
    peer's is, after the timing. `brief` is a short `solve`, for warming up and weighing. One that is `serial` uses
    several threads only as several jobs of a sweep.
    """

    solve: Callable[[], Any]
    least: Callable[[Any], float]
    error: Callable[[Any], float]
    given: Mapping[str, Any] = field(default_factory=dict)
    finish: Callable[[Any], Any] = lambda result: result
    brief: Callable[[], Any] | None = None
    serial: bool = False


def difference(found: np.ndarray, wanted: np.ndarray) -> float:
    return float(np.linalg.norm(found - wanted) / np.linalg.norm(wanted))


def _against(wanted: Callable[[], np.ndarray], every: int = 1) -> Callable[[np.ndarray], float]:
    """The error of an answer, in one row out of `every`. The converged one is found once, and only if it is needed."""
    kept = cache(wanted)
    return lambda found: difference(found[::every], kept())


def backprojection(scale: float) -> Problem:
    """Delays are whole samples, because the peer takes no others. `scale` multiplies the stations."""
    rng, table = np.random.default_rng(0), travel_times("P", ORIGIN.depth)
    sites = np.array([site[:2] for site in sites_of(["P"] * round(600 * scale))]).T
    north, east = (axis.reshape(-1, 1) for axis in Grid.around(ORIGIN, (-150, 150), (-150, 150), 5).nodes())
    delay = table.time(distance_azimuth(north, east, *sites)[0]) - table.time(ORIGIN.distance_azimuth(*sites)[0])
    first, length = np.rint((delay - delay.min()) / 0.1).astype(np.int64), 1400
    traces = rng.standard_normal((first.shape[1], 1, length + first.max()), np.float32)
    given = {"traces": traces[:, 0], "first": first, "length": length}
    error = _against(lambda: converged.plain_stacks(traces[:, 0], first[::100], length), 100)
    return Problem(lambda: stacks(traces, first, length), lambda _: 4.0 * first.size * length, error, given)


def nnls(scale: float) -> Problem:
    """A multi-window inversion of 50 records of 200 samples. Both sides start from its normal equations."""
    fault = Fault.plane(ORIGIN, 0, 20, along_km=(-75 * scale, 75 * scale), width_km=70, cell_km=5)
    records = records_of(rupture_on(fault), ["P"] * 34 + ["SH"] * 16, Band(0.01, 0.8, 0, True), 99.5, noise=0.05)
    front: dict[str, Any] = {"onset": front_times(fault, 3.0), "windows": 5, "window_s": 4.0}
    matrix, rhs = MultiWindowProblem(records, GREENS, fault, MODEL, rake=90, **front).normal_equations(0.3)
    given = {"matrix": matrix, "rhs": rhs}

    def factorising(_: np.ndarray) -> float:
        pivoted(faces := Faces(matrix, rhs), rhs > 0)
        return faces.operations

    error = _against(lambda: converged.refined_minimum(matrix, rhs, nonnegative_solve(matrix, rhs) > 0))
    return Problem(lambda: nonnegative_solve(matrix, rhs), factorising, error, given)


def regional(scale: float) -> Problem:
    """240 s up to 1 Hz, compared for a Gaussian moment rate that fills that band. `scale` multiplies the stations."""
    distances, times = 1e3 * np.linspace(60, 600, round(10 * scale)), 0.5 * np.arange(512)
    tensor, depth, azimuth = 1e17 * moment_tensor(30, 40, 70), 12e3, 50.0
    source = PointSources(np.zeros(1), np.zeros(1), np.array([depth]), tensor[None, None])
    blanks = [_channel(_site(distance / METRES_PER_DEGREE, azimuth, "regional")) for distance in distances]
    channels = [replace(c, direction=tuple(direction_of(letter, c.back_azimuth))) for c in blanks for letter in "ZRT"]

    def pulse(own: np.ndarray) -> np.ndarray:
        """To the times compared, which leave out the end, where a periodic series wraps round."""
        return np.exp(-0.5 * ((times[:480] - own[:, None]) / 0.6) ** 2) * (own[1] - own[0]) / (0.6 * np.sqrt(2 * np.pi))

    def solve(duration_s: float = 240, highest_hz: float = 1.0) -> list[tuple[np.ndarray, np.ndarray]]:
        forget_passes()
        greens = Regional(MODEL, duration_s, highest_hz, blanks)
        return [greens.velocity(source, channel) for channel in channels]

    def finish(found: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        return np.reshape([wave for _, wave in found], (distances.size, 3, -1)) @ pulse(found[0][0])

    # Frequencies, by the wavenumbers up to the slowest wave's on average, by about 900 operations a layer.
    pairs = 240 * (0.5 / MODEL.vs.min()) * (distances.max() + 240 * MODEL.vp.max())
    given = {"layers": _LAYERS, "distances": distances, "times": times, "pulse": pulse(times), "tensor": tensor}
    least, error = pairs * (900 * len(_LAYERS) + 40 * distances.size), _against(lambda: finish(solve(720, 1.3)))
    return Problem(solve, lambda _: least, error, given | {"depth": depth, "azimuth": azimuth}, finish)


def okada(scale: float) -> Problem:
    """`scale` multiplies the 10,000 points. The form is closed: cutting each rectangle in four shows the rounding."""
    rupture = rupture_on(Fault.plane(ORIGIN, 30, 40, along_km=(-50, 50), width_km=50, cell_km=5))
    model, points = SlipModel.of(rupture), np.random.default_rng(0).uniform(0, 1e5, (round(1e4 * scale), 3))
    points = points * [2, 2, 0.6] - [1e5, 1e5, 0]

    def stress(slip: SlipModel, every: int = 1) -> np.ndarray:
        return static_field(slip, *points[::every].T, rigidity=3e10, poisson=0.25).stress

    return Problem(
        lambda: stress(model),
        lambda _: 2800.0 * len(points) * len(model.centres),  # About so many operations are in Okada's tables.
        _against(lambda: stress(_quartered(model), 20), 20),
        {"patches": _patches(model), "slip": model.slip_vector, "points": points, "rigidity": 3e10},
    )


def static(scale: float) -> Problem:
    """Uplift for both directions of slip on 200 rectangles in a half-space. `scale` multiplies the 5,000 points.

    The error is against Okada's closed form, which ours uses only near a rectangle.
    """
    fault = Fault.plane(ORIGIN, 30, 40, along_km=(-50, 50), width_km=50, cell_km=5)
    half_space = LayeredModel(*np.array([[0, 3.4e3 * np.sqrt(3), 3.4e3, 2700, 600, 300]]).T)
    model, level = SlipModel.of(rupture_on(fault)), np.random.default_rng(0).uniform(-1e5, 1e5, (2, round(5e3 * scale)))
    points, places = np.stack([*level, 0 * level[0]], axis=1), ORIGIN.from_local(*level)

    def closed_form() -> np.ndarray:
        shapes, some = np.c_[model.centres, model.strike, model.dip, model.length, model.width], points[::10].copy()
        return np.stack([rectangle_offsets(shape, some, 0 * some + [0, 0, -1]) for shape in shapes], axis=1)

    return Problem(
        lambda: static_greens(fault, half_space, *places, (0, 0, 1)),
        lambda _: 100.0 * len(points) * fault.size,  # About so many operations look one pair up.
        _against(closed_form, 10),
        {"patches": _patches(model), "points": points},
    )


def _patches(model: SlipModel) -> np.ndarray:
    """As Pyrocko takes them."""
    return np.c_[
        model.centres, model.strike, model.dip, np.outer(model.length, [-0.5, 0.5]), np.outer(model.width, [-0.5, 0.5])
    ]


def _quartered(model: SlipModel) -> SlipModel:
    along, up = plane_axes(model.strike, model.dip)
    steps = [a * model.length[:, None] * along + b * model.width[:, None] * up for a in (-1, 1) for b in (-1, 1)]
    arrays = {name: each for name, each in vars(model).items() if isinstance(each, np.ndarray)}
    own: dict[str, Any] = {name: np.concatenate([each] * 4) for name, each in arrays.items()}
    own |= {"length": own["length"] / 2, "width": own["width"] / 2, "centres": own["centres"] + np.vstack(steps) / 4}
    return replace(model, **own)


def trench(scale: float) -> Problem:
    """A pulse in uniform rock, whose slowness along strike couples all nine fields. `scale` multiplies columns."""
    rock = np.array([6e3, 3.4e3, 2.7e3])[:, None, None]
    section, steps = CrossSection(np.zeros(1), np.zeros((1, 1)), rock), 300
    grid: dict[str, Any] = {"cell": 1e3, "span": (0, 1e6 * scale - 66e3), "depth": 0, "deepest": 470e3}
    wave = Incidence(section, "P", 6e-5, 50, width=1, **grid)
    pressure = np.exp(-((wave.x - wave.x.mean()) ** 2 + (wave.z[:, None] - wave.z.mean()) ** 2) / 8e3**2)
    pressure, outside = (pressure + 1e-9).astype("f4"), np.zeros((2, wave.z.size, steps + 2, 9), "f4")
    others = wave.operands(0 * wave.x)

    def solve() -> np.ndarray:
        fields = wave.at_rest()
        fields[:, SXX, : wave.x.size] = fields[:, SZZ, : wave.x.size] = pressure
        advance(fields, *others, outside, 0.0, 1.0, steps // 4)
        return fields[:, SZZ, : wave.x.size]

    given: dict[str, Any] = {"pressure": pressure, "medium": wave.medium[9, :10, 9], "q": others[2], "steps": steps}
    least = 4.0 * 97 * pressure.size * steps  # 97 loads and stores a cell.
    return Problem(
        solve, lambda _: least, _against(lambda: converged.pulse_in_uniform_rock(**given)), given, serial=True
    )


def annealing(scale: float) -> Problem:
    """As many trials as 250 sweeps of 11 a cell. The error is the share of the records' power left unexplained."""
    fault, phases = _finite_fault(scale)
    truth, limits = rupture_on(fault), Limits(speed_km_s=(2, 2.5, 3.5), rise_s=(1, 8), end_s=45)
    records = records_of(truth, phases, Band(0.01, 2.0, 0, True), 58.0)
    problem = AnnealingProblem(records, GREENS, fault, MODEL, rake=90, moment=truth.moment, limits=limits)
    sweeps = -(-250 * 11 // TRIALS)
    return Problem(
        lambda: problem.rough(sweeps=sweeps),
        lambda _: sweeps * problem.operations,
        lambda found: 1 - found.variance_reduction,
        brief=lambda: problem.rough(sweeps=4),
        serial=True,
    )


def teleseismic(scale: float, integrate: bool = True) -> Problem:
    """Both directions of slip on each subfault, integrated over it as the annealing's band needs.

    Each channel's spectra are dropped once some have been read, as an inversion drops them. The error is that of ground
    velocity in the band, against 24 by 24 points a subfault.
    """
    fault, phases = _finite_fault(scale)
    sources, band, df, count = fault.sources((0, 90), fault.rigidity(MODEL)), Band(0.01, 2.0, 1, True), 1 / 102.4, 256
    records = Records(
        ORIGIN, tuple(replace(_channel(site, n), response=band) for n, site in enumerate(sites_of(phases)))
    )
    gain, every = band(df * np.arange(count)), max(len(records) // 4, 1)

    def spectra(greens: Greens, channels: Sequence[Channel]) -> np.ndarray:
        return np.array(in_threads(lambda c: gain * greens.spectra(sources, c, df, count)[::40], channels))

    def solve() -> np.ndarray:
        greens = replace(GREENS)  # A new one, for which no ray is kept.
        return spectra(over_subfaults(greens, records, fault, MODEL, 2.5) if integrate else greens, records.channels)

    def least(_: np.ndarray) -> float:
        """Eight operations a point and frequency, and 36 a row."""
        shapes = [points_needed(records.of_phase(phase), fault, MODEL, 2.5) for phase in ("P", "SH")]
        rows, columns = np.array([shapes[phase == "SH"] if integrate else (1, 1) for phase in phases]).T
        return float(fault.size * count * rows @ (8 * columns + 36))

    finest = _against(
        lambda: spectra(integrated(GREENS, fault, MODEL, 2.5, (24, 24)), records.channels[::every]), every
    )
    return Problem(solve, least, finest)


def patch(scale: float) -> Problem:
    """The likelihood of the sampler's 200 walkers, 20 times, at 32 channels times `scale`.

    The error is that of one patch's seismograms, against its sum over 60 by 60 subfaults.
    """
    phases, band = ["P"] * round(20 * scale) + ["SH"] * round(12 * scale), Band(0.02, 0.5, 0, True)
    small = rupture_on(Fault.plane(ORIGIN, 0, 20, along_km=(-10, 10), width_km=20, cell_km=5))
    given: dict[str, Any] = {"mechanism": Mechanism(0, 20, 90), "magnitude": 6.5, "end_s": 25}
    problem = PatchProblem(records_of(small, phases, band, 45.0), GREENS, MODEL, **given)
    walkers = np.random.default_rng(0).normal(0, 0.3, (20, 200, _UNKNOWNS)) * (np.arange(_UNKNOWNS) < _UNKNOWNS - 1)

    def error(_: np.ndarray) -> float:
        summed = records_of(problem._rupture(1, walkers[0, 0], 60), phases, band, 45.0)
        fits = zip(summed, problem._fits(1, walkers[0, :1]), strict=True)
        return difference(*np.hstack([(fit.synthetic, channel.cut(fit.times)) for channel, fit in fits]))

    # At each frequency, 8 rows of 15 points: eight operations a point, and 36 a row.
    least = 8.0 * (15 * 8 + 36) * problem._omega.size * len(phases) * walkers[..., 0].size
    solve = one_thread()(lambda: np.array([problem._log_likelihood(1, rows) for rows in walkers]))
    return Problem(solve, lambda _: least, error, serial=True)


def _finite_fault(scale: float) -> tuple[Fault, list[str]]:
    """23 by 14 cells, and 62 channels times `scale`."""
    fault = Fault.plane(ORIGIN, 0, 20, along_km=(-57.5, 57.5), width_km=70, cell_km=5)
    return fault, ["P"] * round(40 * scale) + ["SH"] * round(22 * scale)


def rupture_on(fault: Fault) -> Rupture:
    """Two asperities of thrust."""
    places, size = fault.along + 1j * fault.down, np.ptp(fault.down_edges)
    slip = sum(peak * np.exp(-(np.abs(5 * (places / size - at)) ** 2)) for peak, at in ((3, 0.1j), (2, 0.45 - 0.2j)))
    onset, halves = front_times(fault, 2.5), np.full(fault.size, 2.0)
    rate = asymmetric_pulses(onset, halves, halves, 0.1, int(10 * onset.max()) + 42)
    return Rupture(fault, fault.rigidity(MODEL), np.outer(slip, [0.1, 1])[..., None] * rate[:, None], 0.1, onset)


def _site(distance: float, azimuth: float, phase: str) -> Site:
    latitude, longitude = ORIGIN.from_local(*turn(distance * METRES_PER_DEGREE, 0, azimuth))
    return Site(float(latitude), float(longitude), phase)


def sites_of(phases: Sequence[str]) -> list[Site]:
    return [_site(35 + 50 * (0.755 * i % 1), 137.5 * i % 360, phase) for i, phase in enumerate(phases)]


def _channel(site: Site, number: int = 0) -> Channel:
    """With no samples yet."""
    distance, azimuth = map(float, ORIGIN.distance_azimuth(site.latitude, site.longitude))
    back = float(distance_azimuth(site.latitude, site.longitude, 0, 0)[1])
    geometry = site.latitude, site.longitude, distance, azimuth, back, (0.0, 0.0, 1.0)
    return Channel(f"XX.S{number}..BHZ", *geometry, 0, 1, np.zeros(2), np.ones_like, "units", phase=site.phase)


def records_of(rupture: Rupture, phases: Sequence[str], band: Band, window_s: float, noise: float = 0.0) -> Records:
    rng, channels, dt, samples = np.random.default_rng(0), [], band.dt / 2, 2048
    gain = band(fft.rfftfreq(samples, dt))
    sites = sites_of(phases)
    arrivals = [float(travel_times(s.phase[0], ORIGIN.depth).time(_channel(s).distance)) for s in sites]
    waves = synthesize(rupture, [(GREENS, s, at - 20) for s, at in zip(sites, arrivals, strict=True)], samples, dt)
    for number, (site, arrival, wave) in enumerate(zip(sites, arrivals, waves, strict=True)):
        data = fft.irfft(fft.rfft(wave + noise * np.abs(wave).max() * rng.normal(size=samples)) * gain)
        timing: dict[str, Any] = {"start": arrival - 20, "dt": dt, "arrival": arrival, "window": (-5.0, window_s - 5)}
        channels.append(replace(_channel(site, number), data=data, response=band, **timing))
    return Records(ORIGIN, tuple(channels), evidence="synthetic")
