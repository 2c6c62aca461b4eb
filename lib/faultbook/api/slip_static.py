"""`invert_slip` with static data alone."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from faultbook import methods
from faultbook.api.inputs import Call
from faultbook.api.slip_ensemble import Members, outcome
from faultbook.api.slip_geodesy import KINDS, Geodesy, given_segments, laid_out
from faultbook.earth import LayeredModel, layered_model
from faultbook.errors import InputError, unknown
from faultbook.methods import Prior, StaticSlip
from faultbook.methods.finite_fault.defaults import edge_cautions
from faultbook.methods.finite_fault.planes import coarser, resampled, with_extent
from faultbook.methods.finite_fault.static import require_slip
from faultbook.methods.finite_fault.static_weights import resampled_sets
from faultbook.records.offsets import Offsets
from faultbook.source import Event, Fault, Origin
from faultbook.synthetic import perturbed

_SUBFAULTS, _MEMBER_SUBFAULTS = 400, 200
_OF_RECORDS = ("phases", "duration_s", "rupture_speed_km_s", "windows", "band_hz", "surface_band_hz")
_OF_RECORDS_TOO = ("regional_band_hz", "abic", "min_snr", "units")


class StaticRun(NamedTuple):
    event: Event
    layers: LayeredModel
    solution: StaticSlip
    members: Members
    resolution: np.ndarray
    values: dict[str, float]
    channels: pd.DataFrame


def invert_static(call: Call) -> StaticRun:
    """The settings, notes and warnings go to the call."""
    call.unused(*_OF_RECORDS, *_OF_RECORDS_TOO)
    call.idle("inventory")
    for kind in (kind for kind in call.data_weights or () if kind not in KINDS):
        raise unknown("kind of static data in data_weights:", kind, KINDS)
    event, segments = _event(call)
    deepest_km = max([event.origin.depth_km, *(each["top_km"] + each["width_km"] for each in segments or ())])
    layers = layered_model(call.model, max(deepest_km, 120) + 120)
    call.used(call.model)
    data = Geodesy(call, event, layers, segments)
    fault = laid_out(call, event, data.segments, layers, _SUBFAULTS) if data.segments else _plane(call, data)
    learnt = data.learnt(fault, focus=call.trim)
    sets, prior = list(learnt.problem.sets), learnt.prior
    prior = prior._replace(smoothing=prior.smoothing if call.smoothing is None else call.smoothing)
    call.settings["smoothing"] = prior.smoothing
    solution = require_slip(data.problem(sets, fault).solve(prior))
    resolution = resampled(learnt.problem.fault, learnt.problem.resolution(prior._replace(envelope=None)), fault)
    fit, channels = data.report(solution.offsets)
    values = solution.summary() | fit | {"smoothing": prior.smoothing, "strike": fault.strike, "dip": fault.dip}
    _report(call, data, solution, prior, resolution)
    return StaticRun(event, layers, solution, _ensemble(data, sets, prior, solution), resolution, values, channels)


def _event(call: Call) -> tuple[Event, Any]:
    """Segments need no origin. The middle of the first one's top edge then stands for it."""
    if call.event is not None or call.origin is not None or call.segments is None:
        return (event := call.earthquake()), given_segments(call, event)
    first = (segments := given_segments(call, None) or [])[0]
    place = {"latitude": first["latitude"], "longitude": first["longitude"], "depth_km": first["top_km"]}
    call.warnings.append("There is no origin. Figures and files put it at the top of the first segment, in 1970.")
    return call.earthquake(Origin.of({"time": "1970-01-01T00:00:00"} | place)), segments


def _plane(call: Call, data: Geodesy) -> Fault:
    sizes = {name: np.asarray(size, float).tolist() for name, size in data.sizes.items()}
    sizes["cell_km"] = call.cell_km or float(np.sqrt(sizes["length_km"] * sizes["width_km"] / _SUBFAULTS))
    call.settings |= sizes
    plane = Fault(data.event.origin, *data.mechanism[:2], *np.zeros((2, 2)))
    return with_extent(plane, data.layers.water_depth / 1e3, **sizes)


def _report(call: Call, data: Geodesy, solution: StaticSlip, prior: Prior, resolution: np.ndarray) -> None:
    rupture, fault = solution.rupture, solution.rupture.fault
    latitude, longitude, depth = np.array(fault.centres)[:, rupture.slip.argmax()]
    where = f"{len(fault.segments)} segments" if len(fault.segments) > 1 else "one plane"
    rule = "was given" if call.smoothing else "makes the data most probable, as do their weights"
    resolved = rupture.cell_moment @ (resolution > 0.5) / rupture.moment
    call.notes |= {
        "Settings": f"{fault.size} subfaults of about {np.sqrt(fault.areas.mean()) / 1e3:.2g} km, on {where}.",
        "Smoothing": f"Slip may vary by {prior.slip_m / prior.smoothing:.2g} m over {prior.reach_m / 1e3:.2g} "
        f"km. That smoothing of {prior.smoothing:.2g} {rule}.",
        "Slip": f"The moment is {rupture.moment:.2e} N m (Mw {rupture.magnitude:.2f}). Slip peaks at "
        f"{rupture.slip.max():.2g} m, {depth / 1e3:.0f} km under latitude {latitude:.2f}, longitude {longitude:.2f}. "
        f"{100 * resolved:.0f} % of the moment is where the resolution is over a half.",
    }
    if data.event.magnitude and abs(rupture.magnitude - data.event.magnitude) > 0.4:
        call.alarm(
            f"Mw {rupture.magnitude:.2f} is far from the magnitude given, {data.event.magnitude:g}. Check the unit in "
            "the names of the tables' columns."
        )
    if (count := sum(map(len, data.sets))) < 9:
        call.warnings.append(
            f"{count} numbers cannot fix a pattern of slip. It mostly follows the magnitude and the plane."
        )
        call.doubtful += ["peak_slip_m"]
    call.warnings += edge_cautions(rupture)


def _ensemble(data: Geodesy, sets: list[Offsets], prior: Prior, best: StaticSlip) -> Members:
    """Members have fewer subfaults and points. So each is moved by as much as the best model is from its like."""
    call, fault, rake = data.call, coarser(best.rupture.fault, _MEMBER_SUBFAULTS), data.mechanism.rake

    def member(number: int) -> dict[str, Any]:
        rng = np.random.default_rng([call.seed, number, 1])
        plane, turned = methods.jittered(fault, rake, rng, spread_deg=4, ceiling_km=data.layers.water_depth / 1e3)
        problem = replace(
            data.problem(resampled_sets(sets, rng), plane, turned), model=perturbed(data.layers, 0.04, rng)
        )
        envelope = prior.envelope and (prior.envelope[0], prior.envelope[1] ** rng.uniform(0, 1.5))
        other = prior._replace(smoothing=prior.smoothing * 3 ** rng.uniform(-1, 1), envelope=envelope)
        try:
            return outcome(require_slip(problem.solve(other, rng)), best.rupture)
        except InputError:  # No slip fits with these choices.
            return {}

    call.notes["Ensemble"] = (
        f"The inversion was repeated {call.resamples} times, varying the sites, the noise, the smoothing, the Earth "
        "model and the fault's angles."
    )
    like = data.problem(resampled_sets(sets), fault).solve(prior)
    whole, part = (outcome(each if each.rupture.moment else best, best.rupture) for each in (best, like))
    rows = methods.sweep(member, range(call.resamples), "Bootstrap")
    for row in rows:
        for name in row.keys() - {"rates"}:
            scaled = name.endswith(("_nm", "slip_m"))
            row[name] = row[name] * whole[name] / part[name] if scaled else row[name] + whole[name] - part[name]
    members = Members.of(pd.DataFrame(rows))
    return members._replace(slips=np.maximum(members.slips, 0))
