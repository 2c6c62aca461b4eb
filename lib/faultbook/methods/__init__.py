"""The methods. They take records and Green's functions, return frozen results, and neither read files nor plot."""

from faultbook.methods.backprojection import BackProjection, Grid, Image
from faultbook.methods.fits import Fit, variance_reduction
from faultbook.methods.multiwindow import MultiWindow
from faultbook.methods.plans import plan_imaging, plan_inversion
from faultbook.methods.resampling import intervals, resample
from faultbook.methods.solutions import SlipInversion, SmoothingScan
from faultbook.methods.synthetics import synthesize
from faultbook.methods.track import Track, follow

__all__ = [
    "BackProjection",
    "Fit",
    "Grid",
    "Image",
    "MultiWindow",
    "SlipInversion",
    "SmoothingScan",
    "Track",
    "follow",
    "intervals",
    "plan_imaging",
    "plan_inversion",
    "resample",
    "synthesize",
    "variance_reduction",
]
