"""A plane wave that rises into a stack of layers, by propagator matrices (Haskell 1960, 1962).

This one problem serves both ends of a teleseismic ray. At the receiver it gives the motion of the ground. At the
source, by reciprocity, its strain at a depth gives what a moment tensor there sends down the ray, with every depth
phase and reverberation (Bouchon 1976).

Here x points the way the wave travels and z down, and fields vary as exp(i omega (t - p x)). A state is displacement
followed by traction over -i omega: (ux, uz, txz, tzz) for P-SV and (uy, 0, tyz, 0) for SH.
"""

import numpy as np

from faultbook.earth.layers import LayeredModel
from faultbook.errors import InputError
from faultbook.kernels.propagator import rising_wave


class PlaneWave:
    """The field of a "P" or "SH" wave of unit amplitude in the half-space.

    Time zero is when the direct wave passes `reference_depth`. `slowness` is horizontal, in s/m.
    """

    def __init__(
        self, model: LayeredModel, wave: str, slowness: float, omega: np.ndarray, reference_depth: float = 0.0
    ) -> None:
        self.model, self.wave, self.slowness, self.omega = model, wave, slowness, omega
        speed = model.vp if wave == "P" else model.vs
        if slowness * speed.max() >= 1:
            raise InputError(
                f"A {wave} ray of slowness {1e3 * slowness:.4f} s/km cannot cross the model's layer of "
                f"{speed.max() / 1e3:g} km/s."
            )
        self._layers = np.array([model.thickness, model.vp, model.vs, model.density], float)
        self._reference = float(reference_depth)

    def ground_motion(self) -> np.ndarray:
        """Displacement at the top of the rock: upward for P, transverse for SH."""
        state = self._state(self.model.water_depth)
        return -state[1] if self.wave == "P" else state[0]

    def radiation(self, depth: float | np.ndarray) -> np.ndarray:
        """What each tensor element at `depth` sends down the ray, before spreading, in m2/(N m).

        With r towards the station, t transverse and z down, the rows go with Mrr, Mzz and Mrz for P, and with Mrt
        and Mzt for SH. Several depths give a first axis.
        """
        out = self.radiated(np.atleast_1d(np.asarray(depth, float)), 1.0)[..., : self.omega.size]
        return out if np.ndim(depth) else out[0]

    def radiated(self, depths: np.ndarray, path: np.ndarray | float) -> np.ndarray:
        """The `radiation` at some depths times a `path`, with the frequencies filled out as `combine` takes them."""
        speed = (self.model.vp if self.wave == "P" else self.model.vs)[-1]
        return self._at(depths, path / (4 * np.pi * self.model.density[-1] * speed**2), strains=True)

    def field(self, depth: float) -> tuple[np.ndarray, np.ndarray]:
        """Displacement, and stress over -i omega, at any depth in rock or water. The last axis is frequency."""
        model, p, layer = self.model, self.slowness, int(self.model.layer_at(depth))
        shear, modulus = model.density[layer] * model.vs[layer] ** 2, model.density[layer] * model.vp[layer] ** 2
        u, stress = np.zeros((3, self.omega.size), complex), np.zeros((3, 3, self.omega.size), complex)
        if shear:
            state = self._state(depth)
        elif self.wave == "SH":
            return u, stress
        else:
            q, (_, uz, _, tzz) = np.sqrt(model.vp[0] ** -2 - p**2), self._state(model.water_depth)
            up, impedance = self.omega * q * (model.water_depth - depth), model.density[0] / q
            uz, tzz = (
                uz * np.cos(up) + 1j * tzz * np.sin(up) / impedance,
                tzz * np.cos(up) + 1j * impedance * uz * np.sin(up),
            )
            state = np.array([p * tzz / model.density[0], uz, 0 * uz, tzz])
        if self.wave == "SH":
            u[1], stress[[0, 1], [1, 0]], stress[[1, 2], [2, 1]] = state[0], shear * p * state[0], state[2]
        else:
            u[[0, 2]], stress[[0, 2], [2, 0]], stress[2, 2] = state[:2], state[2], state[3]
            lame = modulus - 2 * shear
            stress[1, 1] = lame * (p * u[0] + (state[3] - lame * p * u[0]) / modulus)
            stress[0, 0] = stress[1, 1] + 2 * shear * p * u[0]
        return u, stress

    def _state(self, depth: float) -> np.ndarray:
        return self._at(np.array([depth], float), 1.0, strains=False)[0, :, : self.omega.size]

    def _at(self, depths: np.ndarray, gain: np.ndarray | float, strains: bool) -> np.ndarray:
        wave = self.wave == "SH", float(self.slowness), self.omega
        return rising_wave(self._layers, *wave, gain, self._reference, depths, strains)
