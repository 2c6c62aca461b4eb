"""One function a figure: each takes results and returns a Matplotlib figure."""

from faultbook.plots.aftershocks import plot_slip_and_aftershocks
from faultbook.plots.answers import plot_answers
from faultbook.plots.azimuths import plot_envelope_fit, plot_subevents
from faultbook.plots.beams import plot_beam_snapshots, plot_curves, plot_images
from faultbook.plots.directivity import plot_directivity
from faultbook.plots.event import plot_event, plot_plane_search
from faultbook.plots.imaging import plot_backprojection, plot_speed_trials
from faultbook.plots.maps import plot_setting
from faultbook.plots.mechanisms import plot_stress_axes
from faultbook.plots.numbers import figure_numbers
from faultbook.plots.offsets import plot_interferograms, plot_resolution, plot_vectors
from faultbook.plots.onsets import plot_onsets, plot_starting_speeds
from faultbook.plots.posterior import plot_posterior
from faultbook.plots.relocation import plot_relocation, plot_residuals
from faultbook.plots.saving import save_figure
from faultbook.plots.seismicity import plot_region, plot_sequence
from faultbook.plots.slab import Section, plot_slab_map, plot_slab_perspective, plot_slab_sections
from faultbook.plots.slip import (
    plot_comparison,
    plot_frames,
    plot_planes,
    plot_slip,
    plot_snapshots,
)
from faultbook.plots.slip_map import plot_slip_map
from faultbook.plots.slip_models import plot_slip_models
from faultbook.plots.smoothing import plot_abic, plot_scan
from faultbook.plots.stations import plot_stations
from faultbook.plots.stress import plot_coulomb, plot_displacement
from faultbook.plots.style import figure_style
from faultbook.plots.tensors import plot_mechanism_map, plot_mechanism_trials, plot_tensor, plot_tensor_search
from faultbook.plots.trench import plot_section, plot_wavefield
from faultbook.plots.views import plot_beam_at, plot_fit, plot_rupture_at
from faultbook.plots.waveforms import plot_alignment, plot_fits, plot_station_fits

__all__ = [
    "Section",
    "figure_numbers",
    "figure_style",
    "plot_abic",
    "plot_alignment",
    "plot_backprojection",
    "plot_beam_at",
    "plot_beam_snapshots",
    "plot_answers",
    "plot_comparison",
    "plot_coulomb",
    "plot_curves",
    "plot_directivity",
    "plot_displacement",
    "plot_envelope_fit",
    "plot_event",
    "plot_fit",
    "plot_fits",
    "plot_frames",
    "plot_images",
    "plot_interferograms",
    "plot_mechanism_map",
    "plot_mechanism_trials",
    "plot_onsets",
    "plot_plane_search",
    "plot_planes",
    "plot_posterior",
    "plot_region",
    "plot_relocation",
    "plot_residuals",
    "plot_resolution",
    "plot_rupture_at",
    "plot_scan",
    "plot_section",
    "plot_sequence",
    "plot_setting",
    "plot_slab_map",
    "plot_slab_perspective",
    "plot_slab_sections",
    "plot_slip",
    "plot_slip_and_aftershocks",
    "plot_slip_map",
    "plot_slip_models",
    "plot_snapshots",
    "plot_speed_trials",
    "plot_starting_speeds",
    "plot_station_fits",
    "plot_stations",
    "plot_stress_axes",
    "plot_subevents",
    "plot_tensor",
    "plot_tensor_search",
    "plot_vectors",
    "plot_wavefield",
    "save_figure",
]
