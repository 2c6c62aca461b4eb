"""From the spread of an ensemble to a 90 % interval, with the allowances that random sources showed to be needed.

allowances.csv is written by `faultbook calibrate --learn`, and docs/intervals.md gives the method.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special, stats

from faultbook.earth.geodesy import METRES_PER_DEGREE, wrap
from faultbook.errors import unknown

_RATIO = re.compile(r"(moment_nm|slip_m|duration_s|_time_s|length_km|width_km|area_km2|speed_km_s|drop_mpa)$")
_ANGLE = re.compile(r"(azimuth_deg|strike|rake|rake_deg|longitude)$")
_SHARE = re.compile(r"(variance_reduction|_share|support)$")
_P_KM_S = 10.0  # No front outruns P.
_SOFT_S = 5.0  # Short times are off by about a second, whatever they are, and long ones by a share.


class Allowance(NamedTuple):
    """On a quantity's scale, the interval is value + bias +- factor * hypot(spread, floor).

    `baseline` is half the width of the interval that the starting values alone would need. For the probability of
    a plane, `factor` is the power to which its odds are raised.
    """

    bias: float
    factor: float
    floor: float
    baseline: float


def scale_of(quantity: str) -> str:
    """The scale on which its errors are measured."""
    if _RATIO.search(quantity):
        return f"ln({_SOFT_S:g} s + time)" if quantity.endswith("_s") and "km" not in quantity else "ln"
    return "km" if quantity.endswith("itude") else "plain"


def distance(quantity: str, value: float, other: Any, values: Mapping[str, Any], wrapped: bool = True) -> Any:
    """How far `other` is from `value` on a quantity's scale."""
    if (scale := scale_of(quantity)).startswith("ln"):
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log((other + (soft := _SOFT_S * (scale != "ln"))) / np.float64(value + soft))
    return (wrap(other - value) if wrapped and _ANGLE.search(quantity) else other - value) * _km(quantity, values)


def _moved(quantity: str, value: float, step: float, values: Mapping[str, Any]) -> float:
    if (scale := scale_of(quantity)).startswith("ln"):
        return max(float((value + (soft := _SOFT_S * (scale != "ln"))) * np.exp(step) - soft), 0.0)
    step /= _km(quantity, values)
    return float(value + (np.clip(step, -180, 180) if _ANGLE.search(quantity) else step))


def _km(quantity: str, values: Mapping[str, Any]) -> float:
    if not quantity.endswith("itude"):
        return 1.0
    narrowing = np.cos(np.radians(values[quantity.replace("longitude", "latitude")])) if "longitude" in quantity else 1
    return float(METRES_PER_DEGREE / 1e3 * narrowing)


def spread(quantity: str, value: float, samples: Any, values: Mapping[str, Any]) -> float:
    """The rms distance of an ensemble from its value. It is NaN if no member could be measured."""
    apart = np.asarray(distance(quantity, value, np.asarray(samples, float), values))
    return float(np.sqrt(np.mean(apart[np.isfinite(apart)] ** 2))) if np.isfinite(apart).any() else np.nan


@lru_cache
def allowances() -> dict[str, dict[str, Allowance]]:
    """By method and quantity."""
    table = pd.read_csv(Path(__file__).with_suffix(".csv"), comment="#")
    return {
        str(method): {row[1]: Allowance(*row[2:]) for row in rows.itertuples(index=False)}
        for method, rows in table.groupby("method")
    }


def cautious(probability: Any, power: float) -> Any:
    """With its odds raised to a power. They are first cut to a million, which is as far as a sampler can be trusted."""
    return special.expit(power * special.logit(np.clip(probability, 1e-6, 1 - 1e-6)))


def half_width(allowance: Allowance, size: float) -> float:
    """For a spread of this `size`. With none, nothing is known beyond the starting values."""
    return float(allowance.factor * np.hypot(size, allowance.floor)) if np.isfinite(size) else allowance.baseline


def interval(
    quantity: str, value: float, size: float, allowance: Allowance, values: Mapping[str, Any], centred: bool = False
) -> tuple[float, float]:
    bias, half = allowance.bias, half_width(allowance, size)
    bias, half = (0.0, float(np.hypot(half, 1.645 * bias))) if centred else (bias, half)
    low, high = (_moved(quantity, value, bias + side * half, values) for side in (-1, 1))
    if quantity.endswith("speed_km_s"):
        high = min(high, max(_P_KM_S, value, low))
    return (max(low, 0.0) if quantity.endswith(("depth_km", "kagan_deg", "dip")) else low), high


def calibrated_intervals(
    method: str,
    values: Mapping[str, Any],
    *ensembles: pd.DataFrame,
    like: Mapping[str, str] | None = None,
) -> dict[str, tuple[float, float]]:
    """Find 90 % intervals for a recipe of your own, from an ensemble and the allowances of a calibrated method.

    An ensemble shows only what it varies. What it misses was measured for each method's defaults, on random sources,
    and is added here. Another recipe need not share their bias, so that widens the interval and does not move it.

    Parameters
    ----------
    method : str
        The one nearest to the recipe: "finite-fault", "annealing", "onset", "patch", "static", "static-segments",
        "backprojection", "moment-tensor", "directivity", "envelope" or "relocation".
    values : mapping
        The results by name.
    *ensembles : DataFrame
        A row for each repeat of the recipe with other stations, smoothing, Earth model, plane, limits or seed. The
        mean squares of several are added.
    like : mapping, optional
        For a name that is not one of the method's quantities, the quantity whose allowance it takes.

    Returns
    -------
    dict
        The low and high end for each column of numbers that has a value. One with no allowance gets Student's
        interval about its value, from the ensembles alone, which stops at zero if none of them is negative.
    """
    if method not in allowances():
        raise unknown("calibrated method", method, allowances())
    own, found = allowances()[method], {}
    for name, quantity in (like or {}).items():
        if quantity not in own:
            raise unknown(f"quantity of {method} for {name}:", quantity, own)
    tables = [table.select_dtypes("number") for table in ensembles]
    for name in dict.fromkeys(str(name) for table in tables for name in table):
        quantity, value = (like or {}).get(name, name), values.get(name)
        columns = [table[name] for table in tables if name in table and table[name].count()]
        if value is None or not np.isfinite(value) or not columns:
            continue
        if quantity in own:
            size = float(np.linalg.norm([spread(quantity, value, column, values) for column in columns]))
            found[name] = interval(quantity, value, size, own[quantity], values, centred=True)
        else:
            half = np.linalg.norm(
                [stats.t.ppf(0.95, each.count()) * spread("", value, each, values) for each in columns]
            )
            low = max(value - half, 0) if min(value, *(each.min() for each in columns)) >= 0 else value - half
            found[name] = float(low), float(min(value + half, 1) if _SHARE.search(name) else value + half)
    return found
