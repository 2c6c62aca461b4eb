"""Arrival times of the phases in a bulletin, with their derivatives, for sources at any depth."""

import copy
import re
from functools import lru_cache

import numpy as np
from obspy.taup.helper_classes import SlownessModelError, TauModelError
from obspy.taup.seismic_phase import SeismicPhase
from obspy.taup.tau_model import TauModel
from obspy.taup.taup_create import TauPCreate

from faultbook.earth.geodesy import METRES_PER_DEGREE
from faultbook.earth.layers import LayeredModel, ModelSpec, layered_model
from faultbook.earth.traveltimes import MAX_DEPTH, RADIAL_MODELS, between_rays, radial_model
from faultbook.errors import InputError

# Each phase is the earliest of these TauP rays. Pg and Sg stay in the crust, in whichever layer is quickest.
_RAYS = {
    "P": ("p", "P", "Pn", "Pdiff"),
    "S": ("s", "S", "Sn", "Sdiff"),
    "Pg": ("p", "Pg"),
    "Sg": ("s", "Sg"),
    "pP": ("pP", "pPdiff"),
    "sP": ("sP", "sPdiff"),
    "sS": ("sS",),
    "PcP": ("PcP",),
    "ScS": ("ScS",),
    "PKiKP": ("PKiKP",),
    "PKPdf": ("PKIKP",),
    "PKPbc": ("PKP",),
    "PKPab": ("PKP",),
}
PHASES = tuple(_RAYS)
_SPELLINGS = {
    "P": "p Pn PN P1 Pdif Pdiff PDIF PDIFF",
    "S": "s Sn SN S1 Sdif Sdiff SDIF SDIFF",
    "Pg": "PG Pb PB P*",
    "Sg": "SG Sb SB S* Lg LG",
    "pP": "AP *PP pPn pPdif pPdiff",
    "sP": "XP *SP sPn sPdif sPdiff",
    "sS": "XS *SS",
    "PcP": "PCP",
    "ScS": "SCS",
    "PKiKP": "PKPcd PKPCD",
    "PKPdf": "PKP PKIKP PKPDF P' P'df",
    "PKPbc": "PKPBC PKP1 P'bc",
    "PKPab": "PKPAB PKP2 P'ab",
}
_NAMES = {name: phase for phase, others in _SPELLINGS.items() for name in (phase, *others.split())}

_DEPTHS_KM = np.r_[0:40, 40:120:4, 120 : MAX_DEPTH / 1e3 + 1 : 10]
_DISTANCES = np.r_[0:2:0.005, 2:180.01:0.05]
_MANTLE_KM_S = 7.5


def phase_named(name: str) -> str:
    """The phase that a bulletin's name stands for, or "". Case matters: pP is not PP. An onset's e or i is ignored."""
    return _NAMES.get(re.sub(r"^[eiEI](?=[PSpsL])", "", name.strip()), "")


def flattening(latitude: np.ndarray, to_latitude: np.ndarray) -> np.ndarray:
    """The factor by which the Earth's ellipticity lengthens a travel time: that by which it lengthens the chord."""
    return 1 + (2 / 3 - np.sin(np.radians(latitude)) ** 2 - np.sin(np.radians(to_latitude)) ** 2) / (2 * 298.257)


class Arrivals:
    """Times on a grid of depth and distance. Each depth is traced when first needed, in about 30 ms."""

    def __init__(self, model: TauModel) -> None:
        self._model, self.moho_km = model, float(model.moho_depth)
        self._times = np.empty((_DEPTHS_KM.size, len(PHASES), _DISTANCES.size))
        self._traced = np.zeros(_DEPTHS_KM.size, bool)
        speeds = {wave: 1e3 * model.s_mod.v_mod.evaluate_below(0.0, wave).item() for wave in "PS"}
        self._surface = np.array([speeds[re.findall("[PS]", phase)[-1]] for phase in PHASES])

    def predict(
        self, phase: np.ndarray, distance: np.ndarray, depth: np.ndarray, elevation: np.ndarray | float = 0.0
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Seconds of travel, and their change for a metre of distance and of source depth; NaN where no ray arrives.

        `phase` indexes `PHASES`, `distance` is in degrees, and the station's `elevation` is in metres.
        """
        row, down, tall = _cell(_DEPTHS_KM, depth / 1e3)
        column, out, wide = _cell(_DISTANCES, distance)
        needed = np.bincount(np.r_[row, row + 1], minlength=_DEPTHS_KM.size) > 0
        for node in np.flatnonzero(needed & ~self._traced):
            self._times[node], self._traced[node] = self._trace(_DEPTHS_KM[node]), True
        (a, b), (c, d) = ([self._times[row + i, phase, column + j] for j in (0, 1)] for i in (0, 1))
        upper, lower = a + out * (b - a), c + out * (d - c)
        slowness = ((1 - down) * (b - a) + down * (d - c)) / (wide * METRES_PER_DEGREE)
        climb = elevation * np.sqrt(np.maximum(self._surface[phase] ** -2 - slowness**2, 0))
        return upper + down * (lower - upper) + climb, slowness, (lower - upper) / (1e3 * tall)

    def _trace(self, depth_km: float) -> np.ndarray:
        times = np.full((len(PHASES), _DISTANCES.size), np.inf)
        depth_km = max(depth_km, 1e-3)  # TauP has no upgoing ray from the surface itself.
        # Below the Moho, Pg and Sg keep the times of a source just above it, so that they do not jump.
        source, crustal = (self._model.depth_correct(z) for z in (depth_km, min(depth_km, self.moho_km - 0.01)))
        for earliest, (phase, names) in zip(times, _RAYS.items(), strict=True):
            for name in names:
                try:
                    rays = SeismicPhase(name, crustal if phase in ("Pg", "Sg") else source)
                except TauModelError:
                    continue
                caustic = int(np.argmin(rays.dist)) if name == "PKP" else 0
                branch = slice(caustic + 1) if phase == "PKPab" else slice(caustic, None)
                along = rays.dist[branch], rays.time[branch], rays.ray_param[branch]
                np.minimum.at(earliest, *between_rays(np.radians(_DISTANCES), *along, shadows=False)[:2])
        return np.where(np.isinf(times), np.nan, times)


def arrivals(model: ModelSpec = "ak135") -> Arrivals:
    """The times in a built-in radial model, or in ak135 under the layers of a local one."""
    if isinstance(model, str) and model.lower() in RADIAL_MODELS:
        return _built_in(model.lower())
    return Arrivals(_under(layered_model(model, density=False)))


@lru_cache
def _built_in(name: str) -> Arrivals:
    return Arrivals(radial_model(name))


def _cell(grid: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The node before each point, the share of the way to the next, and the step."""
    node = np.clip(np.searchsorted(grid, x, "right") - 1, 0, grid.size - 2)
    step = grid[node + 1] - grid[node]
    return node, (x - grid[node]) / step, step


def _under(local: LayeredModel) -> TauModel:
    """ak135 with its top replaced. Water counts as the rock below it, since stations stand on that rock.

    A half-space of mantle grades into ak135 over 80 km or more, and one of crust reaches ak135's Moho.
    """
    rock = local.vs > 0
    tops, vp, vs = (column[rock] / 1e3 for column in (local.tops, local.vp, local.vs))
    tops[0] = 0.0
    if vp[0] >= _MANTLE_KM_S or tops[-1] > 300:
        raise InputError(f"model must begin with crust, slower than {_MANTLE_KM_S} km/s, and end above 300 km.")
    speeds = copy.deepcopy(radial_model("ak135").s_mod.v_mod)
    mantle = vp >= _MANTLE_KM_S
    base = tops[-1] + 80 if mantle[-1] else max(speeds.moho_depth, tops[-1] + 5)
    below = speeds.layers[speeds.layers["bot_depth"] > base]
    joint = [speeds.evaluate_below(base, wave).item() for wave in "ps"]
    below["top_depth"][0], below["top_p_velocity"][0], below["top_s_velocity"][0] = base, *joint
    above = np.repeat(speeds.layers[:1], tops.size)
    above["top_depth"], above["bot_depth"] = tops, np.append(tops[1:], base)
    for wave, speed, last in zip("ps", (vp, vs), joint, strict=True):
        above[f"top_{wave}_velocity"] = speed
        above[f"bot_{wave}_velocity"] = np.append(speed[:-1], last if mantle[-1] else speed[-1])
    speeds.layers, speeds.moho_depth = np.r_[above, below], float(tops[mantle][0] if mantle.any() else base)
    try:
        return TauPCreate(None, None).create_tau_model(speeds)
    except (SlownessModelError, TauModelError, ValueError) as error:
        raise InputError(f"TauP cannot trace rays in this model: {error}") from None
