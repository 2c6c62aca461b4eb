"""One function a figure: each takes results and returns a Matplotlib figure."""

from faultbook.plots.imaging import plot_backprojection, plot_speed_trials
from faultbook.plots.maps import plot_setting
from faultbook.plots.slip import plot_comparison, plot_scan, plot_slip, plot_snapshots
from faultbook.plots.style import save_figure
from faultbook.plots.waveforms import plot_alignment, plot_fits

__all__ = [
    "plot_alignment",
    "plot_backprojection",
    "plot_comparison",
    "plot_fits",
    "plot_scan",
    "plot_setting",
    "plot_slip",
    "plot_snapshots",
    "plot_speed_trials",
    "save_figure",
]
