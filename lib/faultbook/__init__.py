"""Earthquake-source methods, one call for each.

    import faultbook as fb

    event = fb.Event.of("CMTSOLUTION")
    records = fb.read_records("raw", event)
    model = fb.invert_slip(records, event)
    model.plot("slip")

The steps under the calls are public too, in the subpackages `earth`, `source`, `records`, `greens`, `methods`,
`synthetic`, `plots` and `compendium`. All is loaded when first used, so that the command line starts quickly.
"""

from typing import TYPE_CHECKING

from faultbook.errors import InputError, require_positive, unknown
from faultbook.lazy import lazy
from faultbook.remarks import InputWarning

if TYPE_CHECKING:
    from faultbook.api.allowances import calibrated_intervals
    from faultbook.api.backprojection import BackProjectionResult, back_project
    from faultbook.api.coulomb import CoulombResult, coulomb_stress
    from faultbook.api.directivity import DirectivityResult, measure_directivity
    from faultbook.api.inputs import read_records
    from faultbook.api.loading import load
    from faultbook.api.moment_tensor import MomentTensorResult, invert_moment_tensor
    from faultbook.api.redrawing import redraw
    from faultbook.api.relocation import RelocationResult, relocate
    from faultbook.api.result import Result
    from faultbook.api.slip import SlipResult, invert_slip
    from faultbook.source import Event

__version__ = "0.1.0"
__all__ = [
    "BackProjectionResult",
    "CoulombResult",
    "DirectivityResult",
    "Event",
    "InputError",
    "InputWarning",
    "MomentTensorResult",
    "RelocationResult",
    "Result",
    "SlipResult",
    "back_project",
    "calibrated_intervals",
    "coulomb_stress",
    "invert_moment_tensor",
    "invert_slip",
    "load",
    "measure_directivity",
    "read_records",
    "redraw",
    "relocate",
    "require_positive",
    "unknown",
]
_SUBPACKAGES = ("earth", "source", "records", "greens", "methods", "synthetic", "plots", "compendium")
_HOMES = {
    "api.allowances": ("calibrated_intervals",),
    "api.backprojection": ("back_project", "BackProjectionResult"),
    "api.coulomb": ("coulomb_stress", "CoulombResult"),
    "api.directivity": ("measure_directivity", "DirectivityResult"),
    "api.inputs": ("read_records",),
    "api.loading": ("load",),
    "api.moment_tensor": ("invert_moment_tensor", "MomentTensorResult"),
    "api.redrawing": ("redraw",),
    "api.relocation": ("relocate", "RelocationResult"),
    "api.result": ("Result",),
    "api.slip": ("invert_slip", "SlipResult"),
    "source": ("Event",),
    "": _SUBPACKAGES,
}
__getattr__ = lazy(__name__, {name: module for module, names in _HOMES.items() for name in names})


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES, "__version__"]
