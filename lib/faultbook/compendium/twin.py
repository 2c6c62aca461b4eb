"""Twins: the waves of a planted source, written as the raw files that a network would deliver."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import obspy
from obspy.core import inventory
from scipy import fft, signal

from faultbook.compendium.scenario import DT, perturbed
from faultbook.earth import LayeredModel, distance_azimuth, layered_model, travel_times
from faultbook.earth.coasts import on_land
from faultbook.earth.geodesy import METRES_PER_DEGREE, turn
from faultbook.earth.traveltimes import RAYS
from faultbook.errors import InputError
from faultbook.greens import Teleseismic
from faultbook.methods.synthetics import synthesize
from faultbook.records.reading import TWIN_NETWORK
from faultbook.source import Origin, Rupture

_EARTH = "ak135"  # The methods default to iasp91.
_RATE_HZ = 10.0
_SAMPLES, _EARLY_S, _QUIET_S = 1536, 40.0, 300.0
_SENSORS = ((120.0, 6.3e8), (360.0, 3.4e9), (120.0, 2.5e9), (60.0, 1.2e9))  # Corner period; counts per m/s.


class _Site(NamedTuple):
    latitude: float
    longitude: float
    phase: str


def write_twin(
    folder: Path, ruptures: Sequence[Rupture], model: LayeredModel, network: Mapping[str, Any], seed: int
) -> Path:
    """Write miniSEED in counts and StationXML for virtual stations on land, and return the folder.

    `network` gives their `count`, ranges of `distance_deg` and `azimuth_deg`, `phases` and `noise_m_s`. Each station
    has a crust, coda, t*, bent ray, gain and time error of its own. Every third has turned horizontals, every
    tenth a clock error of over a second, and the last a dead vertical. Horizontals carry SH alone, and are written only
    if it is asked for.
    """
    rng = np.random.default_rng(seed)
    origin, phases = ruptures[0].fault.origin, network["phases"]
    places = _places(origin, network, rng)
    paths, due = [], []
    for latitude, longitude in places:
        distance, azimuth = map(float, origin.distance_azimuth(latitude, longitude))
        crust, lossy = perturbed(layered_model(_EARTH), 0.05, rng), rng.uniform(0.85, 1.15)
        # A ray bent by the mantle leaves the source as if bound for a place a few degrees off, yet arrives on time.
        bent = float(np.clip(distance + rng.normal(0, 1.5), 30, 95))
        bearing = azimuth + rng.normal(0, 1.5)
        bound_for = [float(angle) for angle in origin.from_local(*turn(bent * METRES_PER_DEGREE, 0, bearing))]
        for phase in phases:
            table = travel_times(RAYS[phase], origin.depth, _EARTH)
            greens = Teleseismic(origin, model, crust, _EARTH, {phase: lossy * table.t_star(distance)})
            due.append(round(float(table.time(distance)) - _EARLY_S))
            start = due[-1] + float(table.time(bent) - table.time(distance))
            paths.append((greens, _Site(bound_for[0], bound_for[1], phase), start))
    waves = np.sum([synthesize(rupture, paths, _SAMPLES) for rupture in ruptures], axis=0)
    waves = np.array([_with_coda(wave, rng) for wave in waves])
    waves = signal.resample(waves * signal.windows.tukey(_SAMPLES, 0.1), round(_SAMPLES * DT * _RATE_HZ), axis=-1)

    folder.mkdir(parents=True, exist_ok=True)
    stations = []
    for number, (latitude, longitude) in enumerate(places):
        mine = slice(number * len(phases), (number + 1) * len(phases))
        starts = due[mine]
        begin = starts[0] - _QUIET_S
        motion = {phase: np.zeros(round((starts[-1] - begin) * _RATE_HZ) + waves.shape[1]) for phase in phases}
        for phase, start, wave in zip(phases, starts, waves[mine], strict=True):
            motion[phase][round((start - begin) * _RATE_HZ) :][: wave.size] = wave
        components = [("BHZ", 0.0, -90.0, motion["P"])]
        if "SH" in phases:
            back = float(distance_azimuth(latitude, longitude, origin.latitude, origin.longitude)[1])
            first = 0.0 if number % 3 else float(rng.integers(5, 265))
            for code, azimuth in zip(("BH1", "BH2") if first else ("BHN", "BHE"), (first, first + 90), strict=True):
                components.append((code, azimuth, 0.0, motion["SH"] * np.sin(np.radians(back - azimuth))))

        late = rng.normal(0, 0.4) + (number % 10 == 9) * rng.choice([-1, 1]) * rng.uniform(1, 1.5)
        response, gain = _response(*_SENSORS[number % len(_SENSORS)]), rng.lognormal(0, 0.1)
        station = inventory.Station(f"T{number + 1:03d}", latitude, longitude, 0.0)
        stream = obspy.Stream()
        for code, azimuth, dip, ground in components:
            counts = _recorded(gain * ground, response, network["noise_m_s"], rng)
            counts *= not (code == "BHZ" and number == len(places) - 1)
            header = {"network": "XX", "station": station.code, "channel": code, "sampling_rate": _RATE_HZ}
            stream += obspy.Trace(counts, {**header, "starttime": origin.time + begin + late})
            place = (latitude, longitude, 0.0, 0.0, azimuth, dip)
            station.channels.append(inventory.Channel(code, "", *place, sample_rate=_RATE_HZ, response=response))
        stream.write(str(folder / f"XX.{station.code}.mseed"), "MSEED")
        stations.append(station)
    virtual = inventory.Network("XX", stations, description=TWIN_NETWORK)
    inventory.Inventory([virtual], "faultbook", created=origin.time).write(str(folder / "stations.xml"), "STATIONXML")
    return folder


def _places(origin: Origin, network: Mapping[str, Any], rng: np.random.Generator) -> list[tuple[float, float]]:
    """Points on land, spread over azimuth and distance as evenly as the land allows."""
    count, (near, far), (first, last) = network["count"], network["distance_deg"], network["azimuth_deg"]
    distance, azimuth = rng.uniform(near, far, 100 * count), rng.uniform(first, last, 100 * count)
    latitude, longitude = origin.from_local(*turn(distance * METRES_PER_DEGREE, 0, azimuth))
    free = list(np.flatnonzero(on_land(latitude, longitude)))
    if len(free) < count:
        raise InputError(f"There is too little land for {count} stations at those distances and azimuths.")
    position = (azimuth - first) / (last - first) + 0.5j * (distance - near) / (far - near)
    targets = (np.arange(count) + 0.5) / count + 0.5j * (0.618034 * np.arange(count) % 1)
    chosen = [free.pop(int(np.argmin(np.abs(position[free] - target)))) for target in targets]
    return [(round(float(latitude[i]), 4), round(float(longitude[i]), 4)) for i in chosen]


def _with_coda(wave: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Scattering under the station: random echoes above 0.25 Hz that fade in 8 s, with half the wave's amplitude."""
    lag = DT * np.arange(200)
    echoes = rng.normal(size=lag.size) * np.exp(-lag / 8) * (lag > 0.5)
    echoes = signal.sosfilt(signal.butter(2, 0.25, "high", fs=1 / DT, output="sos"), echoes / np.linalg.norm(echoes))
    return wave + 0.5 * signal.fftconvolve(wave, echoes)[: wave.size]


def _response(period: float, sensitivity: float) -> inventory.Response:
    pole = 2 * np.pi / period * (-1 + 1j) / np.sqrt(2)
    poles = [pole, pole.conjugate(), -251 + 0j]
    scale = abs(np.prod(2j * np.pi - np.array(poles))) / (2 * np.pi) ** 2
    return inventory.Response.from_paz([0j, 0j], poles, sensitivity, output_units="COUNTS", normalization_factor=scale)


def _recorded(ground: np.ndarray, response: inventory.Response, noise: float, rng: np.random.Generator) -> np.ndarray:
    """Counts for a ground displacement, with an offset, and microseisms of about `noise` m/s rms."""
    size = fft.next_fast_len(2 * ground.size, real=True)
    frequency = fft.rfftfreq(size, 1 / _RATE_HZ)
    colour = np.exp(-0.5 * (np.log(np.maximum(frequency, 1e-6) / 0.17) / 0.35) ** 2) + 0.03
    hum = fft.rfft(rng.normal(size=size)) * colour / np.sqrt(np.mean(colour**2)) * noise * rng.lognormal(0, 0.4)
    velocity = fft.rfft(ground, size) * 2j * np.pi * frequency + hum
    counts = fft.irfft(velocity * response.get_evalresp_response_for_frequencies(frequency, "VEL"), size)
    return np.rint(counts[: ground.size] + rng.normal(0, 2000)).astype(np.int32)
