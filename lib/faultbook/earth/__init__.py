"""Earth models, positions on the Earth and travel times."""

from faultbook.earth.geodesy import distance_azimuth, from_local, to_local, wrap
from faultbook.earth.layers import LayeredModel, layered_model
from faultbook.earth.map_layers import read_boundaries, read_grid, read_lines
from faultbook.earth.sections import CrossSection, cross_section
from faultbook.earth.traveltimes import TravelTimes, travel_times

__all__ = [
    "CrossSection",
    "LayeredModel",
    "TravelTimes",
    "cross_section",
    "distance_azimuth",
    "from_local",
    "layered_model",
    "read_boundaries",
    "read_grid",
    "read_lines",
    "to_local",
    "travel_times",
    "wrap",
]
