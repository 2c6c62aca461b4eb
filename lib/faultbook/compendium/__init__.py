"""What turns the library into a compendium: studies, runs, claims and the report.

The names are loaded when first used, so that the command line starts without the physics and the plots.
"""

from typing import TYPE_CHECKING

from faultbook import aliases
from faultbook.lazy import lazy

if TYPE_CHECKING:
    from faultbook.compendium.catalogue_checks import check_with_catalogues
    from faultbook.compendium.interactive import (
        explore,
        explore_beams,
        explore_fits,
        explore_rupture,
        explore_smoothing,
    )
    from faultbook.compendium.run import Run, start_run
    from faultbook.compendium.slip_views import explore_slip
    from faultbook.compendium.studies import Study, data_folder, holds_files, load_study

_HOMES = {
    "check_with_catalogues": "compendium.catalogue_checks",
    **dict.fromkeys(("Run", "start_run"), "compendium.run"),
    **dict.fromkeys(("Study", "data_folder", "holds_files", "load_study"), "compendium.studies"),
    **{f"explore{view}": "compendium.interactive" for view in ("", "_beams", "_fits", "_rupture", "_smoothing")},
    "explore_slip": "compendium.slip_views",
}
__all__ = [
    "Run",
    "Study",
    "check_with_catalogues",
    "data_folder",
    "explore",
    "explore_beams",
    "explore_fits",
    "explore_rupture",
    "explore_slip",
    "explore_smoothing",
    "holds_files",
    "load_study",
    "start_run",
]
__all__ += list(aliases.COMPENDIUM)
__getattr__ = lazy(__name__, _HOMES | aliases.COMPENDIUM)


def __dir__() -> list[str]:
    return list(_HOMES)
