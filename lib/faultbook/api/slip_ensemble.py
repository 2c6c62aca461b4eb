"""The ensemble of a slip inversion: the same recipe on other stations, with every doubtful choice made anew."""

import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from faultbook import methods
from faultbook.api.slip_recipe import Recipe
from faultbook.errors import InputError
from faultbook.greens import Teleseismic, with_surface_waves
from faultbook.methods import SlipProblem, SlipSolution
from faultbook.methods.finite_fault.extent import Extent
from faultbook.records import Records
from faultbook.source import Mechanism, Rupture
from faultbook.synthetic import perturbed


class Members(NamedTuple):
    """Each member's measures; and its slip and moment rate, on the subfaults and at the times of the best model."""

    measures: pd.DataFrame
    slips: np.ndarray
    rates: np.ndarray

    @classmethod
    def of(cls, outcomes: pd.DataFrame) -> "Members":
        arrays = outcomes.reindex(columns=["slips", "rates"]).dropna()
        slips, rates = (np.array(arrays[name].tolist()) for name in arrays)
        return cls(outcomes.drop(columns=list(arrays), errors="ignore"), slips, rates)


def outcome(member: SlipSolution, best: Rupture) -> dict[str, Any]:
    """A row for `Members.of`."""
    return member.summary() | methods.slip_and_rate(member.rupture, best)


def ensemble(recipe: Recipe, problem: Any, solution: SlipSolution) -> Members:
    """A section or regional Green's functions fix the layers and the subfaults."""
    call, waves = recipe.call, problem.records
    free = not recipe.section and not recipe.plan.regional_band_hz
    spread_deg = 4 if recipe.joint else 7  # Static data have shown that the plane is about right.
    longer = _longer(recipe, waves) if free and not recipe.extent else (recipe.plan, waves)

    def member(counts: np.ndarray, number: int) -> dict[str, Any]:
        rng, other, fault = np.random.default_rng([call.seed, number, 1]), copy.copy(recipe), problem.fault
        plan, records = longer if number % 2 else (recipe.plan, waves)
        other.magnitude = recipe.magnitude + rng.normal(0, 0.1)
        other.plan, other.plane = _retimed(plan, rng), recipe.plane._replace(rake=recipe.plane.rake + rng.normal(0, 7))
        if free:
            fault, rake = methods.jittered(
                fault, recipe.plane.rake, rng, spread_deg=spread_deg, ceiling_km=recipe.ceiling_km
            )
            other.plane, other.layers = Mechanism(fault.strike, fault.dip, rake), perturbed(recipe.layers, 0.04, rng)
            other.greens = with_surface_waves(Teleseismic(recipe.event.origin, other.layers, core_s=plan.core_s))
        other.extent = recipe.extent and _loosened(recipe.extent, plan.duration_s, rng)
        times = dict(zip(waves.column("station"), counts, strict=True))
        counts, weight = np.array([times[c.station] for c in records]), solution.smoothing * 3 ** rng.uniform(-1, 1)
        try:
            posed = _started(other.pose(records, fault, rng), problem, solution, rng)
            return outcome(posed.solve(weight, counts=counts, seed=[call.seed, number, 2]), solution.rupture)
        except InputError:  # No slip fits with these choices.
            return {}

    varied = "Earth model, the plane's angles and size, " * free
    call.notes["Ensemble"] = (
        f"The inversion was repeated {call.resamples} times, varying the stations, the smoothing, the {varied}rake, "
        "the time allowed and the starting values."
    )
    return Members.of(methods.bootstrap(member, waves, call.resamples, call.seed, numbered=True))


def _longer(recipe: Recipe, waves: Records) -> tuple[Any, Records]:
    """The plan with up to twice the time, and the same channels in windows that hold it, if the records do."""
    plan, known = recipe.plan.doubled(recipe.raw), {(channel.id, channel.phase): channel for channel in waves}
    again = plan.waves(recipe.raw, 0).drop(lambda c: None if (c.id, c.phase) in known else "not in use")
    again = again.apply(lambda channel: replace(channel, shift=known[channel.id, channel.phase].shift))
    return (plan, again) if len(again) >= max(0.7 * len(waves), 3) else (recipe.plan, waves)


def _loosened(extent: Extent, most_s: float, rng: np.random.Generator) -> Extent:
    """The rule may cut off a faint end or keep some coda, and it sees the edges less well still."""
    back, front, top, bottom = np.ravel(extent[:2]) + np.repeat(np.diff(extent[:2]), 2) * rng.uniform(-0.15, 0.3, 4) * [
        -1,
        1,
        -1,
        1,
    ]
    return Extent((back, front), (top, bottom), min(extent.end_s * rng.uniform(0.85, 1.4), most_s))


def _retimed(plan: Any, rng: np.random.Generator) -> Any:
    share, faster = rng.uniform(0.8, 1), rng.uniform(0.8, 1.2)
    plan = replace(plan, duration_s=share * plan.duration_s, window_s=share * plan.window_s)
    if plan.limits:
        slowest, usual, fastest = plan.limits.speed_km_s
        return replace(plan, limits=replace(plan.limits, speed_km_s=(slowest, usual * faster**1.5, fastest)))
    return replace(plan, speed_km_s=faster * plan.speed_km_s)


def _started(posed: SlipProblem, problem: Any, solution: Any, rng: np.random.Generator) -> SlipProblem:
    if isinstance(posed, methods.OnsetProblem):
        return posed.using(speed_km_s=solution.starting_speed_km_s * rng.uniform(0.8, 1.25))
    if isinstance(posed, methods.JointProblem):
        return posed.using(time_smoothing=problem.time_smoothing * 3 ** rng.uniform(-1, 1))
    return posed.using(sweeps=-(-posed.sweeps // 2)) if isinstance(posed, methods.AnnealingProblem) else posed
