"""Delay-and-sum stacking for back-projection, in the precision of the traces."""

import numpy as np
from numba import njit

from faultbook.kernels.lanes import VECTOR_BYTES, aligned, load, store
from faultbook.threads import in_blocks

# A stretch of a beam stays in registers while a group of stations is added to it. Neighbouring nodes read nearly the
# same samples, so the group's stay in the nearest cache for a block of nodes.
_STRETCH, _GROUP, _NODES = 2 * VECTOR_BYTES, VECTOR_BYTES // 2, 128
_compiled = njit(cache=True, nogil=True, fastmath=True)


def stacks(traces: np.ndarray, first: np.ndarray, length: int) -> np.ndarray:
    """The sum of the traces at each node, with axes node and sample.

    `traces[station, phase, sample]` are weighted and already rooted, and sampled finely: fine sample j is at
    [j % phases, j // phases], so that a beam adds contiguous runs. `first[node, station]` is the fine sample at which
    the beam begins.
    """
    out, traces = np.zeros((len(first), max(length, _STRETCH)), traces.dtype), np.ascontiguousarray(traces)
    if length < _STRETCH:  # The one stretch would run past the last trace.
        traces = np.concatenate([traces, np.zeros((*traces.shape[:2], _STRETCH), traces.dtype)], axis=2)

    def block(nodes: slice) -> None:
        starts = np.empty((-(-len(traces) // _GROUP), nodes.stop - nodes.start, _GROUP), np.intp)
        _stack(traces, first[nodes], starts, aligned(starts.shape[1] + 1, _STRETCH, dtype=out.dtype.type), out[nodes])

    in_blocks(block, len(first), _NODES)
    return np.ascontiguousarray(out[:, :length])


def beam_energy(
    traces: np.ndarray, first: np.ndarray, root: int, taper: np.ndarray, stride: int, windows: int
) -> tuple[np.ndarray, np.ndarray]:
    """The energy of each node's beam in sliding windows, and where in each window it is centred, in samples."""
    energy, centre = np.empty((2, len(first), windows))

    def block(nodes: slice) -> None:
        beams = stacks(traces, first[nodes], (windows - 1) * stride + taper.size)
        _windowed(beams, root, taper, stride, energy[nodes], centre[nodes])

    in_blocks(block, len(first), _NODES)
    return energy, centre


def energy_without(traces: np.ndarray, first: np.ndarray, whole: np.ndarray, root: int) -> np.ndarray:
    """The energy of `whole` stacks once each station's share is taken from them, with axes station and node."""
    out = np.empty(first.shape)
    in_blocks(lambda nodes: _without(traces, first[nodes], whole[nodes], root, out[nodes]), len(first), _NODES)
    return out.T


@njit(cache=True, nogil=True, error_model="numpy")
def _stack(traces: np.ndarray, first: np.ndarray, starts: np.ndarray, sums: np.ndarray, out: np.ndarray) -> None:
    """`sums` holds each node's stretch so far, and then a row of zeros."""
    (nodes, stations), (_, phases, samples), length = first.shape, traces.shape, out.shape[1]
    for group in range(len(starts)):
        for node in range(nodes):
            for i in range(min(_GROUP, stations - _GROUP * group)):
                fine = first[node, _GROUP * group + i]
                start = int((fine + 0.5) * (1 / phases))  # Quicker than a division of whole numbers.
                starts[group, node, i] = ((_GROUP * group + i - start) * phases + fine) * samples + start
    for stretch in range(0, length, _STRETCH):
        begin = min(stretch, length - _STRETCH)  # The last overlaps the one before it.
        for group in range(len(starts)):
            for node in range(nodes):
                total = load(sums, _STRETCH * (node if group else nodes), _STRETCH)
                for i in range(min(_GROUP, stations - _GROUP * group)):
                    total += load(traces, starts[group, node, i] + begin, _STRETCH)
                if group < len(starts) - 1:
                    store(sums, _STRETCH * node, total)
                else:
                    store(out, node * length + begin, total)


@_compiled
def _windowed(
    beams: np.ndarray, root: int, taper: np.ndarray, stride: int, energy: np.ndarray, centre: np.ndarray
) -> None:
    power, lever = np.empty(beams.shape[1]), np.empty(taper.size)
    for t in range(taper.size):
        lever[t] = taper[t] * t
    for node in range(len(beams)):
        beam = beams[node]
        power[:] = 1
        for _ in range(root):
            for t in range(power.size):
                power[t] *= np.float64(beam[t]) * beam[t]
        for window in range(energy.shape[1]):
            part, total, moment = power[window * stride :], 0.0, 0.0
            for t in range(taper.size):
                total += taper[t] * part[t]
                moment += lever[t] * part[t]
            energy[node, window] = total
            centre[node, window] = moment / total if total > 0 else (taper.size - 1) / 2


@_compiled
def _without(traces: np.ndarray, first: np.ndarray, whole: np.ndarray, root: int, out: np.ndarray) -> None:
    phases, square, power = traces.shape[1], np.empty(whole.shape[1]), np.empty(whole.shape[1])
    for station in range(first.shape[1]):
        for node in range(len(first)):
            trace, beam = traces[station, first[node, station] % phases, first[node, station] // phases :], whole[node]
            for t in range(power.size):
                square[t] = power[t] = np.float64(beam[t] - trace[t]) ** 2
            for _ in range(root - 1):
                for t in range(power.size):
                    power[t] *= square[t]
            total = 0.0
            for t in range(power.size):
                total += power[t]
            out[node, station] = total
