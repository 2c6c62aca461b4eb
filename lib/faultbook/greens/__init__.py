"""Green's functions, all behind the one interface `Greens`."""

from faultbook.greens.interface import Greens, Receiver
from faultbook.greens.teleseismic import Teleseismic

__all__ = ["Greens", "Receiver", "Teleseismic"]
