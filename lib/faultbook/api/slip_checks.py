"""What is often wrong with static data: their place, their unit and their sign."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import splu

from faultbook.earth.geodesy import METRES_PER_DEGREE
from faultbook.errors import InputError
from faultbook.methods import OffsetFit, Prior, StaticProblem
from faultbook.methods.finite_fault.static_noise import size_of
from faultbook.records.offsets import Offsets
from faultbook.source import Origin

_UNIT = "Check the unit in the names of its columns (_m, _cm or _mm)"
_TOO_SMALL, _TOO_LARGE = 1 / 150, 20.0


def require_near(name: str, latitude: ArrayLike, longitude: ArrayLike, origin: Origin, reach_km: float) -> None:
    """Refuse points that are all beyond `reach_km`, or that would be far nearer with their coordinates swapped."""
    here, swapped = (
        origin.distance_azimuth(*place)[0] * METRES_PER_DEGREE / 1e3
        for place in ((latitude, longitude), (longitude, latitude))
    )
    if np.median(here) > reach_km / 4 and np.median(swapped) < np.median(here) / 3 and np.min(swapped) < reach_km:
        cause = f"Its latitude and longitude look swapped: the other way round it is {np.min(swapped):.0f} km away."
    elif np.min(here) > reach_km:
        cause = "Check the signs of latitude and longitude, and that neither it nor the origin has them swapped."
    else:
        return
    raise InputError(f"{name} is {np.min(here):.0f} km or more from the earthquake. {cause}")


def require_measurable(own: Offsets, magnitude: float | None) -> None:
    """The checks of the unit that need no fault."""
    if np.median(own.error) > 0.5:
        raise InputError(f"The errors in {own.name} are about {np.median(own.error):.2g} m. {_UNIT}.")
    if (largest := np.abs(own.value).max()) < 0.003 and not magnitude:
        raise InputError(f"No displacement in {own.name} is over {1e3 * largest:.2g} mm, which is noise. {_UNIT}.")


def require_unit(problem: StaticProblem, prior: Prior, magnitude: float) -> None:
    """Hold each set against the motion that usual slip anywhere on the fault would cause. Noise excuses a small one."""
    factor = splu(problem._precision(prior).tocsc())
    for own, rows in zip(problem.sets, problem._rows, strict=True):
        ratio = size_of(own) / np.sqrt(np.sum(rows.T * factor.solve(rows.T)) / len(own))
        if ratio < _TOO_SMALL or (ratio > _TOO_LARGE and np.abs(own.value).max() > 0.5):
            raise InputError(
                f"The values in {own.name} are about {float(f'{ratio:.1g}'):g} times those of Mw {magnitude:.1f} "
                f"at its points. {_UNIT}, and the magnitude."
            )


def misfits_by_sign(problem: StaticProblem, prior: Prior) -> dict[tuple[bool, ...], float]:
    """The sum of the sets' unexplained shares, by which are reversed: none first, then any tracks, and all the sets.

    The rake is held close, since slip across it can mimic one track of the wrong sign.
    """
    problem = replace(problem, known=problem.greens, rake_range=10.0)
    tracks = [own.kind == "insar" for own in problem.sets]
    choices = [*product(*((False, True)[: 1 + track] for track in tracks))]
    choices = [each for each in choices if len(choices) <= 16 or sum(each) in (0, 1, sum(tracks))]
    misfits = {}
    for flips in (*choices, (True,) * len(tracks)):
        fits = problem._with(flipped(problem.sets, flips)).solve(prior).offsets
        misfits[flips] = sum(np.sum((fit.residual / size_of(fit.offsets)) ** 2) / len(fit.offsets) for fit in fits)
    return misfits


def reversed_tracks(sets: Sequence[Offsets], misfits: dict[tuple[bool, ...], float]) -> tuple[bool, ...]:
    """Which sets fit far better with the other sign. If GNSS does too, it is the rake that is wrong."""
    best, given = min(misfits, key=misfits.__getitem__), next(iter(misfits))
    gain = misfits[given] - misfits[best]
    if misfits[best] > 0.6 * len(sets) or gain < min(0.3, 0.6 * misfits[given]):
        return given
    if any(flip and own.kind == "gnss" for own, flip in zip(sets, best, strict=True)):
        raise InputError(
            "The static data fit slip that is opposite to the rake. Check the rake, that the fault dips to the right "
            "of its strike, and the signs of the offsets."
        )
    return best


def flipped(sets: Sequence[Offsets], flips: Sequence[bool]) -> list[Offsets]:
    return [replace(own, value=-own.value) if flip else own for own, flip in zip(sets, flips, strict=True)]


def scale_doubts(fits: Sequence[OffsetFit]) -> list[str]:
    """A sentence on each set that has the shape that the model predicts, but not the size."""
    found = []
    for fit in fits:
        pair = [each - each.mean() * (fit.offsets.kind == "insar") for each in (fit.offsets.value, fit.predicted)]
        alike, sizes = pair[0] @ pair[1], np.linalg.norm(pair, axis=1)
        if alike > 0.8 * sizes.prod() and not 0.4 < (gain := alike / sizes[1] ** 2) < 2.5:
            found.append(
                f"{fit.offsets.name} is {gain:.2g} times the size that the other data predict. {_UNIT}, and theirs."
            )
    return found
