"""Origins, mechanisms, fault planes, ruptures and slip-model files."""

from faultbook.source.fault import Fault
from faultbook.source.fsp import write_fsp
from faultbook.source.mechanism import Mechanism, magnitude_of, moment_of, moment_tensor
from faultbook.source.origin import Origin
from faultbook.source.points import PointSources
from faultbook.source.rupture import Rupture, front_times
from faultbook.source.scaling import typical_duration, typical_size

__all__ = [
    "Fault",
    "Mechanism",
    "Origin",
    "PointSources",
    "Rupture",
    "front_times",
    "magnitude_of",
    "moment_of",
    "moment_tensor",
    "typical_duration",
    "typical_size",
    "write_fsp",
]
