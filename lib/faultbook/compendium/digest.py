"""A run in brief: one figure, and two sentences on what held."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from faultbook.compendium.claims import standing
from faultbook.compendium.studies import load_study
from faultbook.errors import InputError

_OPENINGS = {
    "recorded": "On recorded data",
    "synthetic": "On a synthetic twin, which says nothing of the real earthquake",
    "arithmetic": "By arithmetic on published numbers",
}
_VERBS = {"agrees": ("agrees", "agree"), "differs": ("differs", "differ")}
_MOST_NAMED = 3


def cover(results: Mapping[str, Any]) -> dict[str, Any] | None:
    """The figure that the study names as its `cover`, or else the first of the rupture, or of the run's evidence."""
    named = None
    with suppress(InputError, KeyError):
        named = load_study(results["name"]).facts.get("cover")

    def rank(figure: Mapping[str, Any]) -> tuple[bool, ...]:
        name = figure["name"]
        return name != named, not name.endswith(("slip", "rupture")), figure["evidence"] != results.get("evidence")

    return min(results.get("figures", ()), key=rank, default=None)


def what_held(claims: Sequence[Mapping[str, Any]]) -> str:
    """One sentence that counts the claims of the best evidence, and one that names those that were settled."""
    kind = next(kind for kind in _OPENINGS if any(claim["evidence"] == kind for claim in claims))
    own, twin = [claim for claim in claims if claim["evidence"] == kind], kind == "synthetic"
    counts, parts = Counter(map(standing, own)), []
    for word in ("agrees", "differs", "unresolved", "untested"):
        if count := counts[word]:
            parts.append(f"{count} {_VERBS.get(word, (f'is {word}', f'are {word}'))[count > 1]}")
    against = "what was planted" if twin else "the paper"
    total = f"{len(own)} claims were" if len(own) > 1 else "1 claim was"
    first = f"{_OPENINGS[kind]}, {total} set against {against}: {_joined(parts)}."
    held, failed = (_named([claim for claim in own if standing(claim) == word]) for word in _VERBS)
    verb = "The method recovers" if twin else "The evidence supports"
    if held:
        return f"{first} {verb} {held}{f', but not {failed}' * bool(failed)}."
    if failed:
        return f"{first} {'The method misses' if twin else 'The evidence is against'} {failed}."
    return f"{first} None is settled either way."


def _named(claims: Sequence[Mapping[str, Any]]) -> str:
    """The commonest few, since several earthquakes may share one."""
    texts = Counter(map(_quoted, claims)).most_common(_MOST_NAMED)
    rest = len(claims) - sum(count for _, count in texts)
    names = [text + f" ({count} times)" * (count > 1) for text, count in texts]
    return _joined(names + [f"{rest} more"] * bool(rest))


def _quoted(claim: Mapping[str, Any]) -> str:
    """Its text, less any unit. A statement that agrees may be one that is false."""
    text = "“{}”".format(re.sub(r" \([^()]*\)$", "", claim["text"]))
    if claim["evidence"] == "synthetic":
        return f"whether {text}" if isinstance(claim["planted"], bool) else text
    return f"the denial of {text}" if claim["published"] is False else text


def _joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
