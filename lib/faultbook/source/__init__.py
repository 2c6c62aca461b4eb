"""Origins, mechanisms, fault planes, ruptures and slip-model files."""

from faultbook.source.event import Event
from faultbook.source.fault import BentFault, Fault
from faultbook.source.formats.cmtsolution import write_cmtsolution
from faultbook.source.formats.coulomb import write_coulomb
from faultbook.source.formats.fsp import write_fsp
from faultbook.source.formats.quakeml import write_quakeml
from faultbook.source.formats.receivers import read_points
from faultbook.source.formats.segments import read_segments
from faultbook.source.formats.slip_models import read_slip_model
from faultbook.source.formats.srf import write_srf
from faultbook.source.mechanism import Mechanism, from_spherical, magnitude_of, moment_of, moment_tensor
from faultbook.source.origin import Origin
from faultbook.source.points import PointSources
from faultbook.source.rupture import Rupture, front_times, stress_drop
from faultbook.source.scaling import subduction_size, typical_duration, typical_size
from faultbook.source.segments import Segment, SegmentedFault, segmented
from faultbook.source.slip_model import SlipModel
from faultbook.source.tensor import MomentTensor

__all__ = [
    "BentFault",
    "Event",
    "Fault",
    "Mechanism",
    "MomentTensor",
    "Origin",
    "PointSources",
    "Rupture",
    "Segment",
    "SegmentedFault",
    "SlipModel",
    "from_spherical",
    "front_times",
    "magnitude_of",
    "moment_of",
    "moment_tensor",
    "read_points",
    "read_segments",
    "read_slip_model",
    "segmented",
    "stress_drop",
    "subduction_size",
    "typical_duration",
    "typical_size",
    "write_cmtsolution",
    "write_coulomb",
    "write_fsp",
    "write_srf",
    "write_quakeml",
]
