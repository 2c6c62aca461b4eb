"""What records from close to a fault need: late starts, the baselines of accelerograms, and lasting offsets."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from faultbook.earth.geodesy import METRES_PER_DEGREE
from faultbook.records.channel import Channel
from faultbook.records.collection import REGIONAL_DEG, Records
from faultbook.records.offsets import COMPONENTS

_P_M_S, _S_M_S, _SLOW_M_S = 6.5e3, 3.5e3, 2.6e3
_BEFORE_S = 30.0
_COLUMNS = ["station", "longitude", "latitude", *(f"{name}{kind}_m" for kind in ("", "_error") for name in COMPONENTS)]


def prepared(raw: Records, duration_s: float) -> Records:
    """Raw records, with late displacements begun at rest, and accelerograms freed of a step in their baseline."""

    def step(channel: Channel) -> Channel:
        if _order(channel) == 0:
            return _begun_at_rest(channel, _path(channel, raw))
        return _levelled(channel, _path(channel, raw), duration_s) if _order(channel) == 2 else channel

    return raw.apply(step)


def lasting_offsets(raw: Records, duration_s: float) -> pd.DataFrame:
    """As `read_gnss` gives them, for each station whose displacement comes to rest away from where it began.

    The offset is the mean of the record's last part, after the slowest waves. Its error is how much that still moves.
    A station whose offset is under five times that has none that can be told from drift, or from a high-pass filter.
    """
    stations, rows = defaultdict(list), []
    for channel in (channel for channel in raw if _order(channel) == 0):
        stations[channel.id[:-1]].append(channel)
    for own in stations.values():
        first, path, ends = own[0], _path(own[0], raw), []
        for channel in own:
            after = max(path / _SLOW_M_S + 0.75 * duration_s, channel.end - max(duration_s / 3, 10))
            before, late = channel.data[channel.times < path / _P_M_S], channel.data[channel.times > after]
            if before.size > 2 and late.size > 4:
                gain = channel.response(np.array([0.01]))[0].real
                ends.append((late.mean() - before.mean(), np.hypot(late.std(), before.std())) / gain)
        directions = np.array([channel.direction for channel in own])[:, [1, 0, 2]]
        if len(ends) == len(own) == np.linalg.matrix_rank(directions, 0.3):
            offset, error = np.transpose(ends)
            turn = np.linalg.pinv(directions)
            if np.linalg.norm(offset) > 5 * np.linalg.norm(error):
                seen = np.where(np.linalg.norm(directions, axis=0) > 0.99, 1, np.nan)
                error = np.maximum(np.sqrt(turn**2 @ error**2), 0.003)
                rows.append((first.id.split(".")[1], first.longitude, first.latitude, *seen * (turn @ offset), *error))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _path(channel: Channel, records: Records) -> float:
    return float(np.hypot(channel.distance * METRES_PER_DEGREE, records.origin.depth))


def _order(channel: Channel) -> int | None:
    """Which derivative of displacement a regional channel records, if it does so down to the longest periods."""
    if channel.distance > REGIONAL_DEG[1] or channel.calibration == "none":
        return None
    try:
        slow, fast = np.abs(channel.response(np.array([1e-4, 0.1])))
    except Exception:  # A faulty response is reported when it is removed.
        return None
    order = np.log10(fast / slow) / 3 if slow > 0 and fast > 0 else np.inf
    return next((whole for whole in (0, 1, 2) if abs(order - whole) < 0.01), None)


def _begun_at_rest(channel: Channel, path: float) -> Channel:
    """A record that begins after S is left as it is, and so is refused: the ground may have moved by then."""
    if not -_BEFORE_S / 3 < channel.start < path / _S_M_S:
        return channel
    still = channel.data[: max(3, int((path / _P_M_S - channel.start) / channel.dt))]
    count = int((channel.start + _BEFORE_S) / channel.dt)
    note = f"begins {channel.start:.0f} s after the origin, and is taken to be at rest until then"
    return replace(
        channel,
        start=channel.start - count * channel.dt,
        data=np.r_[np.full(count, still.mean()), channel.data],
        notes=channel.notes + (note,) * (channel.start > 0),
    )


def _levelled(channel: Channel, path: float, duration_s: float) -> Channel:
    """Tilt in strong shaking adds a step to an accelerogram, and so a slope to the velocity after it (Boore 2001).

    A line is fitted to that velocity. If it rises well clear of the coda, and meets zero during the shaking, a step
    from that time is taken away.
    """
    times, calm = channel.times, path / _SLOW_M_S + 2 * duration_s
    before, late = times < path / _P_M_S - 1, times > calm
    if before.sum() * channel.dt < 2 or late.sum() * channel.dt < 20:
        return channel
    velocity = np.cumsum(channel.data - channel.data[before].mean()) * channel.dt
    line = np.polynomial.Polynomial.fit(times[late], velocity[late], 1).convert()
    if abs(line(times[-1]) - line(calm)) <= 4 * np.std(velocity[late] - line(times[late])):
        return channel
    if not path / _P_M_S < (began := line.roots()[0]) < calm:
        return channel
    note = f"a step in its baseline at {began:.0f} s was removed"
    return replace(channel, data=channel.data - line.coef[1] * (times > began), notes=(*channel.notes, note))
