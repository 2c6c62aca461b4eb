"""The slider of a slip inversion's result, which has a history only if it had records."""

from faultbook.api.slip import SlipResult
from faultbook.compendium.interactive import explore_rupture


def explore_slip(result: SlipResult) -> None:
    """Step through a result's rupture in time. Static data alone give no history, and then nothing is shown.

    Parameters
    ----------
    result : SlipResult
    """
    if result.rupture.timed:
        explore_rupture(result.rupture, result.evidence)
