"""The methods. They take records and Green's functions, return frozen results, and neither read files nor plot."""

from faultbook import aliases
from faultbook.lazy import lazy
from faultbook.methods.backprojection.defaults import plan_imaging
from faultbook.methods.backprojection.front import Front, follow_front
from faultbook.methods.backprojection.snapshots import Beams, Snapshot, impulse_records
from faultbook.methods.backprojection.stack import BackProjection, Grid, Image
from faultbook.methods.backprojection.track import Track, follow
from faultbook.methods.directivity.deconvolution import ApparentSource, apparent_sources
from faultbook.methods.directivity.defaults import plan_directivity
from faultbook.methods.directivity.envelopes import Haskell, Stacks, azimuth_stacks, fit_haskell
from faultbook.methods.directivity.line_source import Directivity, fit_directivity
from faultbook.methods.finite_fault.abic import AbicSurface, abic_surface
from faultbook.methods.finite_fault.annealing import AnnealingProblem, Limits
from faultbook.methods.finite_fault.defaults import plan_annealing, plan_inversion
from faultbook.methods.finite_fault.multiwindow import JointProblem, MultiWindowProblem
from faultbook.methods.finite_fault.onset import OnsetProblem
from faultbook.methods.finite_fault.patch import PatchPosterior, PatchProblem
from faultbook.methods.finite_fault.planes import PlaneSearch, grown, jittered, search_plane, slip_and_rate
from faultbook.methods.finite_fault.problem import SlipProblem
from faultbook.methods.finite_fault.solutions import AnnealedSlip, OnsetSlip, SlipSolution, SmoothingScan
from faultbook.methods.finite_fault.static import OffsetFit, Prior, StaticProblem, StaticSlip, fit_by_kind
from faultbook.methods.finite_fault.static_weights import learn_errors
from faultbook.methods.fits import Fit, variance_reduction
from faultbook.methods.integration import over_subfaults
from faultbook.methods.moment_tensor.amplitudes import AmplitudeFit, fit_amplitudes
from faultbook.methods.moment_tensor.defaults import plan_tensor, tensor_cautions
from faultbook.methods.moment_tensor.inversion import TensorInversion, TensorSolution, search_tensors
from faultbook.methods.moment_tensor.polarity import PolarityFit, dominant_polarities, search_mechanisms
from faultbook.methods.relocation.hypocentres import Relocation, offsets_km, zone_extent
from faultbook.methods.relocation.hypocentroidal import relocate_cluster
from faultbook.methods.stress.coulomb import (
    StressGrid,
    coulomb_at_points,
    coulomb_cautions,
    coulomb_map,
    coulomb_section,
)
from faultbook.methods.stress.slab import Slab, stress_axes
from faultbook.methods.synthetics import regional_greens, synthesize
from faultbook.methods.uncertainty import bootstrap, intervals, probabilities
from faultbook.sweeps import sweep

__all__ = [
    "AbicSurface",
    "AmplitudeFit",
    "AnnealedSlip",
    "AnnealingProblem",
    "ApparentSource",
    "BackProjection",
    "Beams",
    "Directivity",
    "Fit",
    "Front",
    "Grid",
    "Haskell",
    "Image",
    "JointProblem",
    "Limits",
    "MultiWindowProblem",
    "OffsetFit",
    "OnsetProblem",
    "OnsetSlip",
    "PatchPosterior",
    "PatchProblem",
    "PlaneSearch",
    "PolarityFit",
    "Prior",
    "Relocation",
    "Slab",
    "SlipProblem",
    "SlipSolution",
    "SmoothingScan",
    "Snapshot",
    "Stacks",
    "StaticProblem",
    "StaticSlip",
    "StressGrid",
    "TensorInversion",
    "TensorSolution",
    "Track",
    "abic_surface",
    "apparent_sources",
    "azimuth_stacks",
    "bootstrap",
    "coulomb_at_points",
    "coulomb_cautions",
    "coulomb_map",
    "coulomb_section",
    "dominant_polarities",
    "fit_amplitudes",
    "fit_by_kind",
    "fit_directivity",
    "fit_haskell",
    "follow",
    "follow_front",
    "grown",
    "impulse_records",
    "intervals",
    "jittered",
    "learn_errors",
    "offsets_km",
    "over_subfaults",
    "plan_annealing",
    "plan_directivity",
    "plan_imaging",
    "plan_inversion",
    "plan_tensor",
    "probabilities",
    "regional_greens",
    "relocate_cluster",
    "search_mechanisms",
    "search_plane",
    "search_tensors",
    "slip_and_rate",
    "stress_axes",
    "sweep",
    "synthesize",
    "tensor_cautions",
    "variance_reduction",
    "zone_extent",
]
__all__ += list(aliases.METHODS)
__getattr__ = lazy(__name__, aliases.METHODS)
