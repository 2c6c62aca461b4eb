"""Green's functions: the dynamic ones behind the one interface `Greens`, and the static field of slip."""

from faultbook.greens.interface import ByPhase, Greens, Receiver
from faultbook.greens.modes import Modes, prem_modes
from faultbook.greens.offsets import static_greens
from faultbook.greens.regional import Regional
from faultbook.greens.static import static_field
from faultbook.greens.surface import SurfaceWaves, with_surface_waves
from faultbook.greens.teleseismic import Teleseismic
from faultbook.greens.trench import Trench

__all__ = [
    "ByPhase",
    "Greens",
    "Modes",
    "Receiver",
    "Regional",
    "SurfaceWaves",
    "Teleseismic",
    "Trench",
    "prem_modes",
    "static_field",
    "static_greens",
    "with_surface_waves",
]
