"""Published claims against measured values."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from faultbook.display import shown
from faultbook.store import storable


@dataclass
class Doubts:
    """What is known of the values beside their intervals. Each is by the value's name.

    `widths` stand for those of the intervals, and `limits` say how a value follows a limit. A probe is a repeat with
    one thing changed: its values, and how far any of their starting values were moved. `untested` says why the claims
    that match a pattern are not to be judged.
    """

    probabilities: dict[str, float] = field(default_factory=dict)
    widths: dict[str, float] = field(default_factory=dict)
    limits: dict[str, str] = field(default_factory=dict)
    probes: dict[str, tuple[Mapping[str, Any], Mapping[str, float]]] = field(default_factory=dict)
    untested: dict[str, str] = field(default_factory=dict)


def judge(
    published: Mapping[str, Mapping[str, Any]],
    values: Mapping[str, Any],
    intervals: Mapping[str, Sequence[float]],
    evidence: str,
    planted: Mapping[str, Any],
    doubts: Doubts | None = None,
) -> list[dict[str, Any]]:
    """A verdict for each published claim. Synthetic evidence is judged against what was planted.

    A claim that names its own `evidence` keeps it. One with no value, nothing to judge it by, or records that cannot
    bear it, is untested.
    A tolerance given as a `share` of the target, or as a `factor` either way, becomes the absolute one that applies.
    Arithmetic is exact, unless it is given an interval or a probability.
    """
    claims, doubts = [], doubts or Doubts()
    for id, claim in published.items():
        kind, tolerance = claim.get("evidence", evidence), claim.get("tolerance")
        unfit = next((why for pattern, why in doubts.untested.items() if fnmatchcase(id, pattern)), "")
        value = None if unfit else storable(values.get(id))
        truth = storable(planted.get(id)) if kind == "synthetic" else None
        target = truth if kind == "synthetic" else claim["published"]
        if target is not None and "share" in claim:
            tolerance = storable(claim["share"] * abs(target))
        if target is not None and "factor" in claim:
            above = value is None or value >= target
            tolerance = storable(target * (claim["factor"] - 1 if above else 1 - 1 / claim["factor"]))
        if value is None or target is None:
            verdict = "untested"
        else:
            verdict = "agrees" if abs(value - target) <= (tolerance or 0) * (1 + 1e-9) else "differs"
        span, chance = (None if unfit else storable(known.get(id)) for known in (intervals, doubts.probabilities))
        if kind == "arithmetic" and isinstance(value, bool):
            chance = float(value) if chance is None else chance
        elif kind == "arithmetic" and value is not None:
            span = span or [value, value]
        why = unfit or _unresolved(id, claim, value, span, chance, doubts)
        untested = why if value is None else "nothing was planted to judge it by"
        claims.append(
            {
                "id": id,
                "published": claim["published"],
                "planted": truth,
                "value": value,
                "interval": span,
                "probability": chance,
                "tolerance": tolerance,
                "evidence": kind,
                "verdict": verdict,
                "resolved": not why,
                "unresolved_because": why or None,
                "untested_because": untested if verdict == "untested" else None,
                "text": claim["text"],
                "where": claim["where"],
                "cause": claim.get("if_differs", {}).get(kind) if verdict == "differs" else None,
            }
        )
    return claims


def _unresolved(id: str, claim: Mapping[str, Any], value: Any, span: Any, chance: float | None, doubts: Doubts) -> str:
    """Why the records could not tell a right claim from a wrong one, or "". It never sees the published value."""
    if value is None:
        return "it could not be measured"
    if isinstance(value, bool):
        if chance is None:
            return "it has no probability"
        if 0.1 < chance < 0.9 or (chance > 0.5) != value:
            return f"its probability is {chance:.2f}"
        span = value, value
    elif span is None or None in span:
        return "it has no interval"
    allowed = 2 * claim["share"] * abs(value) if "share" in claim else 2 * (claim.get("tolerance") or 0)
    allowed = abs(value) * (claim["factor"] - 1 / claim["factor"]) if "factor" in claim else allowed
    if doubts.widths.get(id, span[1] - span[0]) > allowed * (1 + 1e-9):
        return "its interval is wider than twice the tolerance"
    if id in doubts.limits:
        return doubts.limits[id]
    for change, (found, moved) in doubts.probes.items():
        if id in found:
            other = storable(found[id])
            if other is None or not span[0] <= other <= span[1] or abs(other - value) > abs(moved.get(id, 1e99)) / 2:
                return f"it becomes {shown(other) or 'unmeasurable'} with {change}"
    return ""


def standing(claim: Mapping[str, Any]) -> str:
    """The word that a reader is shown. A run stored without `resolved` has only its verdicts."""
    return "unresolved" if claim["verdict"] != "untested" and not claim.get("resolved", True) else claim["verdict"]


def certainty(claim: Mapping[str, Any]) -> str:
    """Its interval, or the probability of a yes."""
    span, chance = claim["interval"], claim.get("probability")
    if claim["evidence"] == "arithmetic" and (span[0] == span[1] if span else chance in (0, 1)):
        return "exact"
    return shown(span) if span or chance is None else f"p = {chance:.2f}"


def tally(claims: Iterable[Mapping[str, Any]]) -> str:
    """The claims counted for each kind of evidence."""
    counts: dict[str, Counter[str]] = {}
    for claim in claims:
        counts.setdefault(claim["evidence"], Counter())[standing(claim)] += 1
    words = {"agrees": "agree", "differs": "differ", "unresolved": "unresolved", "untested": "untested"}
    return " ".join(
        f"{kind.capitalize()}: {', '.join(f'{found[key]} {word}' for key, word in words.items() if found[key])}."
        for kind, found in counts.items()
    )


def conclusion(spec: Mapping[str, Any], claims: Iterable[Mapping[str, Any]]) -> str:
    """Whether the records can carry one of a paper's conclusions, from the claims on which it rests."""
    own = [claim for claim in claims if any(fnmatchcase(claim["id"], pattern) for pattern in spec["claims"])]
    counts, twin = Counter(map(standing, own)), any(claim["evidence"] == "synthetic" for claim in own)
    if counts["untested"] == len(own):
        reasons = dict.fromkeys(claim.get("untested_because") for claim in own)
        return f"Not tested: {'; '.join(filter(None, reasons))}." if any(reasons) else "Not tested."
    if counts["differs"]:
        finding = "This method gets it wrong on such records" if twin else "The evidence here is against it"
        finding = finding if counts["differs"] > counts["agrees"] else f"{finding}, in part"
    elif counts["unresolved"] + counts["untested"]:
        finding = f"With such records, this method can{' settle part of' if counts['agrees'] else 'not settle'} it"
    else:
        finding = "Such records can support it, though a twin cannot say that it is true" if twin else "Supported"
    return f"{finding}. {tally(own)}" + f" {spec['to_settle']}" * (counts["agrees"] < len(own))


def claims_table(claims: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Claims as text, with a column for planted values only if there are any."""
    columns = ["id", "published", "planted", "value", "interval", "tolerance", "evidence", "verdict"]
    rows = [{**claim, "interval": certainty(claim), "verdict": standing(claim)} for claim in claims]
    table = pd.DataFrame([[shown(row[name]) for name in columns] for row in rows], columns=columns)
    return table if table["planted"].astype(bool).any() else table.drop(columns="planted")
