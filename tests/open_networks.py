"""A twin's files as open networks would give them: few stations, unevenly spread, with gaps and old sensors."""

import numpy as np
import obspy
from scipy import fft

from faultbook.synthetic.sensors import sensor


def as_served(twin, folder, keep, seed=0):
    """Copy some stations: those named, or that many at random. One in two has one of the `FAULTS`, in turn."""
    inventory, rng = obspy.read_inventory(twin / "stations.xml"), np.random.default_rng(seed)
    stations = list(inventory[0])
    if isinstance(keep, int):
        stations = [stations[i] for i in rng.permutation(len(stations))[:keep]]
    else:
        stations = [station for code in keep for station in stations if station.code == code]
    inventory[0].stations = stations
    folder.mkdir(parents=True)
    for number, station in enumerate(stations):
        stream = obspy.read(twin / f"XX.{station.code}.mseed")
        if number % 2:
            FAULTS[number // 2 % len(FAULTS)](stream, station)
        stream.write(folder / f"XX.{station.code}.mseed", "MSEED")
    inventory.write(str(folder / "stations.xml"), "STATIONXML")


def narrow_band_sensor(stream, station):
    """A corner at 20 s, and a 16-bit digitiser."""
    for trace, channel in _pairs(stream, station):
        size = 2 * trace.stats.npts
        frequency = np.maximum(fft.rfftfreq(size, trace.stats.delta), 1e-6)
        old, new = (r.get_evalresp_response_for_frequencies(frequency) for r in (sensor(20.0, 1.0), channel.response))
        motion = fft.irfft(fft.rfft(trace.data - trace.data.mean(), size) * old / new)[: trace.stats.npts]
        gain = 2**13 / max(np.abs(motion).max(), 1e-9)
        trace.data, channel.response = np.rint(gain * motion).astype(np.int32), sensor(20.0, gain)


def short_gap(stream, station):
    _cut(stream, 1.5)


def vertical_only(stream, station):
    stream.traces = stream.select(component="Z").traces


def one_sample_a_second(stream, station):
    for trace, channel in _pairs(stream.select(channel="BH?"), station):
        trace.data = trace.data - trace.data.mean()
        trace.resample(1.0, window=None)
        trace.data, channel.sample_rate = np.rint(trace.data).astype(np.int32), 1.0
        trace.stats.channel = channel.code = "L" + channel.code[1:]


def long_gap(stream, station):
    _cut(stream, 30)


def no_response(stream, station):
    for channel in station:
        channel.response = None


def _pairs(stream, station):
    return [(trace, channel) for trace in stream for channel in station if channel.code == trace.stats.channel]


def _cut(stream, seconds):
    """A gap that begins 5 s after the largest motion of the first channel."""
    first = stream[0]
    start = first.stats.starttime + first.stats.delta * np.abs(first.data - np.median(first.data)).argmax() + 5
    stream.traces = stream.copy().cutout(start, start + seconds).traces


FAULTS = (narrow_band_sensor, short_gap, vertical_only, one_sample_a_second, long_gap, no_response)
