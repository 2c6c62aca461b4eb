"""Recover random ruptures on several segments from offsets that cutde computes. It is too slow for the test suite.

pip install cutde
python tests/cutde_recovery.py [TRIALS] [SEED]
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyproj
from cutde.halfspace import disp_free

from faultbook import synthetic
from faultbook.compendium.calibration import Outcome, scores
from faultbook.compendium.trials import static_trial
from faultbook.earth import layered_model
from faultbook.synthetic.random_sources import STYLES

# Poisson's ratio is a quarter.
HALF_SPACE = layered_model({"thickness_km": [0], "vp_km_s": [3.4 * 3**0.5], "vs_km_s": [3.4], "density_g_cm3": [2.7]})


def motion(rupture, latitude, longitude):
    """Two triangles for each subfault, laid out on the ellipsoid by PROJ, with none of faultbook's geometry."""
    origin, triangles, slips = rupture.fault.origin, [], []
    flat = pyproj.Proj(proj="tmerc", lat_0=origin.latitude, lon_0=origin.longitude, ellps="WGS84")

    def grid_north(latitude, longitude):
        return -np.radians(flat.get_factors(longitude, latitude).meridian_convergence)

    for part in rupture.segments:
        own = part.fault
        strike, dip = np.radians(own.strike) + grid_north(own.latitude, own.longitude), np.radians(own.dip)
        along = own.cell_length * np.array([np.sin(strike), np.cos(strike), 0])
        down = own.cell_width * np.array([np.cos(dip) * np.cos(strike), -np.cos(dip) * np.sin(strike), -np.sin(dip)])
        start = np.array([*flat(own.longitude, own.latitude), -own.top]) - along * own.shape[1] / 2
        for (row, column), slip in zip(np.ndindex(own.shape), part.slip_vector, strict=True):
            a = start + column * along + row * down
            if slip.any():
                triangles += [[a, a + down, a + along], [a + along, a + down, a + down + along]]
                slips += [[*slip, 0]] * 2
    points = np.c_[*flat(longitude, latitude), np.zeros(len(latitude))]
    east, north, up = disp_free(np.ascontiguousarray(points), np.array(triangles), np.array(slips), 0.25).T
    turned = (north + 1j * east) * np.exp(-1j * grid_north(latitude, longitude))
    return np.c_[turned.imag, turned.real, up]


def trial(seed, number):
    rng = np.random.default_rng([seed, number])
    source, segments = synthetic.random_segments(rng.uniform(6.5, 7.9), STYLES[number % len(STYLES)], rng)
    rupture = replace(source.rupture, rigidity=source.rupture.fault.rigidity(HALF_SPACE))
    given = synthetic.random_offsets(rupture, HALF_SPACE, rng, motion=partial(motion, rupture))
    data = {kind: given[kind] for kind in (["gnss"], ["insar"], ["gnss", "insar"])[number % 3]}
    result, truth, start, _, marks = static_trial(source._replace(rupture=rupture), segments, data, model=HALF_SPACE)
    return Outcome(result.summary() | marks, result._findings.spreads, result.intervals, truth, start)


def main(trials=30, seed=0):
    table = pd.DataFrame(scores("static-segments", [trial(seed, number) for number in range(trials)]))
    print(table.drop(columns=["format", "method"]).to_string(index=False, float_format="{:.3g}".format))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
