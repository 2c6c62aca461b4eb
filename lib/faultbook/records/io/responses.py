"""Units of ground motion, and instrument responses that are checked against themselves."""

import copy
import re
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from faultbook.records.channel import Response
from faultbook.remarks import heard

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}
_DERIVATIVES = {"": 0, "/s": 1, "s-1": 1, "/s/s": 2, "/s2": 2, "s-2": 2}
_SPELLINGS = {r"[\s()\[\]{}_*^.]": "", "²": "2", "[µμ]|micro(?=met)": "u", "microns?": "um", "nano": "n", "milli": "m"}
_SPELLINGS |= {"centi": "c", "met(er|re)s?": "m", "per": "/", "sec(ond)?s?": "s", "squared": "2", "^gals?$": "cm/s2"}
_AGREE = 1.2  # Sound files round their gains, and evalresp gives the filters' ripple too.


def flat_response(units: str, gain: float = 1.0) -> Response | None:
    """The response of samples that are `gain` times the ground motion in `units`, or None for other units."""
    text = units.lower()
    for spelling, plain in _SPELLINGS.items():
        text = re.sub(spelling, plain, text)
    if not (found := re.fullmatch("([cmun]?m)(.*)", text)) or found[2] not in _DERIVATIVES:
        return None
    return partial(poles_and_zeros, gain / _METRES[found[1]], (0,) * _DERIVATIVES[found[2]], ())


def poles_and_zeros(gain: float, zeros: tuple, poles: tuple, frequency: np.ndarray) -> np.ndarray:
    s = 2j * np.pi * np.asarray(frequency)[:, None]
    return gain * np.prod(s - np.array(zeros), axis=1) / np.prod(s - np.array(poles), axis=1)


def product(first: Response, second: Any, frequency: np.ndarray) -> np.ndarray:
    return first(frequency) * second(frequency)


def of_stages(given: Any, units: str, dt: float) -> tuple[Response, list[str]]:
    """ObsPy's response, whose first stage takes in `units`, and notes on what was wrong with it.

    If it cannot be mended, the function returned raises an error that says why.
    """
    response, overall = copy.copy(given), given.instrument_sensitivity
    response.response_stages = [copy.copy(stage) for stage in given.response_stages]
    response.response_stages[0].input_units = "M"  # ObsPy knows fewer units, and takes the others as metres.
    stated = overall and overall.value and flat_response(overall.input_units or units, overall.value)
    timed = bool(stated and overall.frequency and overall.frequency < 0.4 / dt)
    at = np.array([overall.frequency if timed else 0.05 / dt], float)
    try:
        with heard() as said:
            notes = _mend_filters(response.response_stages)
            found = abs(_evaluated(response, (), at)[0])
    except Exception as error:  # evalresp reports a faulty stage in many ways.
        return partial(_refuse, " ".join(str(error).split()) or repr(error)), []
    notes += [f"ObsPy warned of the response: {text[:200]}" for text in said]
    unit: Any = flat_response(units)
    if not timed:  # A sensitivity at a frequency that is not recorded can be held only against the gains.
        found = abs(np.prod([stage.stage_gain or 1 for stage in response.response_stages]))
    factor = float(found * abs(unit(at)[0] / stated(at)[0])) if stated else 1.0
    if np.isfinite(factor) and factor and not 1 / _AGREE < factor < _AGREE:
        notes.append(
            f"response in doubt: its stages give {factor:.3g} times its stated sensitivity, and the stages are used"
        )
    return partial(product, unit, partial(_evaluated, response, tuple(said))), notes


def _evaluated(response: Any, noted: Sequence[str], frequency: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings():
        for text in (*noted, "The unit '"):  # These are on the channel already, or are of a unit that is not used.
            warnings.filterwarnings("ignore", r"\s+".join(map(re.escape, text.split())))
        # `of_stages` makes the comparison with the sensitivity.
        return response.get_evalresp_response_for_frequencies(frequency, "DISP", hide_sensitivity_mismatch_warning=True)


def _refuse(cause: str, _: np.ndarray) -> np.ndarray:
    raise ValueError(cause)


def _mend_filters(stages: list[Any]) -> list[str]:
    """Together, the FIR stages must be flat to half the Nyquist frequency. A symmetric one may be mislisted."""
    notes = []
    for stage in (each for each in stages if getattr(each, "symmetry", "NONE") != "NONE" and not _flat(stages)):
        taps, name = np.array(stage.coefficients, float), f"response mended: FIR stage {stage.stage_sequence_number}"
        if taps.size > 2 and np.allclose(taps, taps[::-1]):
            stage.symmetry = "NONE"
            notes.append(f"{name} lists all its coefficients, and not half as it says")
        elif taps.size > 2 and np.abs(taps).argmax() < taps.size / 4:
            stage.coefficients = taps[::-1].tolist()
            notes.append(f"{name} lists its half from the centre outwards, and was reversed")
    if not _flat(stages):
        raise ValueError("its digital stages are far from flat in the pass band")
    for stage in stages:  # evalresp would do this too, and say so on the terminal each time.
        if hasattr(stage, "symmetry") and abs((total := _taps(stage).sum()) - 1) > 0.02 and total:
            stage.coefficients = (np.array(stage.coefficients, float) / total).tolist()
    return notes


def _taps(stage: Any) -> np.ndarray:
    """All the coefficients of a FIR stage, or none for any other."""
    if getattr(stage, "cf_transfer_function_type", "") == "DIGITAL" and not stage.denominator:
        return np.array(stage.numerator or (), float)
    taps = np.array(stage.coefficients or () if hasattr(stage, "symmetry") else (), float)
    return np.r_[taps, {"ODD": taps[-2::-1], "EVEN": taps[::-1]}.get(getattr(stage, "symmetry", ""), [])]


def _flat(stages: list[Any]) -> bool:
    gain, cycles = np.ones(24), np.linspace(0, 0.25, 24)  # In each sample of the record.
    for stage in reversed(stages):
        cycles = cycles / max(stage.decimation_factor or 1, 1)
        taps = _taps(stage)
        if taps.size > 2 and abs(taps.sum()) > 0.02 * np.abs(taps).sum():  # A high-pass is meant not to be flat.
            gain *= np.abs(np.vander(np.exp(-2j * np.pi * cycles), taps.size) @ taps / taps.sum())
    return bool(gain.max() < 1.5 and gain.min() > 0.3 and np.abs(gain[:8] - 1).max() < 0.15)
