"""Twins, or synthetic recovery tests: planted sources, and their waves as the raw files that a network delivers."""

from faultbook.synthetic.bulletin import planted_hypocentres, write_bulletin_twin
from faultbook.synthetic.deep import planted_episodes, virtual_sites, write_deep_twin
from faultbook.synthetic.examples import write_example
from faultbook.synthetic.offsets import random_offsets, random_segments
from faultbook.synthetic.random_sources import random_source
from faultbook.synthetic.regional import write_regional_twin
from faultbook.synthetic.sources import perturbed, planted_aftershocks, planted_bursts, planted_point, planted_slip
from faultbook.synthetic.teleseismic import write_twin

__all__ = [
    "perturbed",
    "planted_aftershocks",
    "planted_bursts",
    "planted_episodes",
    "planted_hypocentres",
    "planted_point",
    "planted_slip",
    "random_offsets",
    "random_segments",
    "random_source",
    "virtual_sites",
    "write_bulletin_twin",
    "write_deep_twin",
    "write_example",
    "write_regional_twin",
    "write_twin",
]
