"""A plane wave that rises into a cross-section from any azimuth, set up for `kernels.elastic`."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from faultbook.earth.sections import CrossSection
from faultbook.errors import InputError, require_at_most
from faultbook.greens.planewave import PlaneWave
from faultbook.kernels.elastic import LANES, PADDING, SXX, SXY, SXZ, SYY, SYZ, SZZ, VX, VY, VZ, advance
from faultbook.kernels.lanes import aligned

_COURANT = 6 / 7 / np.sqrt(2)
STEEPEST = 0.8  # The most that vp times the slowness along strike may be. At 1 the equations are not hyperbolic.
_SPONGE, _MARGIN = 20e3, 10e3
_MOST_CELLS = 6e6
_UNIT = 1e3  # Of density, so that single precision holds every product.
# Each field's element of velocity or stress, and its place in cells to the right of the centre and below it.
_FIELDS = {
    VX: (0, 0.5, 0),
    SXY: ((0, 1), 0.5, 0),
    VZ: (2, 0, -0.5),
    SYZ: ((1, 2), 0, -0.5),
    VY: (1, 0, 0),
    SXX: ((0, 0), 0, 0),
    SYY: ((1, 1), 0, 0),
    SZZ: ((2, 2), 0, 0),
    SXZ: ((0, 2), 0.5, -0.5),
}


class Incidence:
    """A "P" or "SH" wave whose velocity is a Gaussian of unit area and standard deviation `width` seconds.

    It travels with this horizontal `slowness` towards `heading`, in degrees clockwise from the section's x. Time zero
    is when it passes `depth` under the epicentre. The grid holds the section's nodes within 100 km of the `span` of x,
    and depths to `deepest`. Round that a sponge draws the field towards that of the flat layers at each end, so it
    absorbs only what the section scatters.
    """

    def __init__(
        self,
        section: CrossSection,
        wave: str,
        slowness: float,
        heading: float,
        *,
        width: float,
        cell: float,
        span: tuple[float, float],
        depth: float,
        deepest: float,
        step: float | None = None,
    ) -> None:
        self.section, self.wave, self.slowness, self.width, self.cell = section, wave, slowness, width, cell
        self._cos, self._sin = np.cos(np.radians(heading)), np.sin(np.radians(heading))
        self._q = slowness * self._sin
        left = max(min(section.x[0], span[0]), span[0] - 100e3) - _MARGIN
        right = min(max(section.x[-1], span[1]), span[1] + 100e3) + _MARGIN
        self.inner = left, right, max(section.at(np.linspace(left, right, 500))[0].max(), deepest, depth) + _MARGIN / 2
        self.x = cell * np.arange((left - _SPONGE) // cell - 2, (right + _SPONGE) // cell + 4)
        self.z = cell * (np.arange(-2, (self.inner[2] + _SPONGE) // cell + 3) + 0.5)
        cells, advice = self.x.size * self.z.size, "Lower the highest frequency, or raise the section's slowest speed."
        require_at_most(cells, _MOST_CELLS, f"cells of {cell / 1e3:.2g} km", 300 * cells, advice)
        tops, rock = section.at(np.clip(self.x, left, right))
        rock = self.tamed(rock)
        fastest = rock[0].max() / np.sqrt(1 - (self._q * rock[0].max()) ** 2)
        longest = 0.9 * _COURANT * cell / fastest
        if step and step > longest:
            raise InputError(
                f"A step of {step:g} s is unstable. With cells of {cell / 1e3:g} km, and {wave} that crosses the "
                f"section at up to {fastest / 1e3:.1f} km/s, it must be at most {longest:.3g} s."
            )
        self.step = step or longest
        self.medium = self._discretised(tops, rock)
        column = section.column()
        crossed = np.diff(np.clip(np.append(column.tops, np.inf), depth, self.z[-1]))
        speed = (column.vp if wave == "P" else column.vs)[crossed > 0]
        self._rise = float(crossed[crossed > 0] @ np.sqrt(np.maximum(speed**-2.0 - slowness**2, 0)))

    def tamed(self, rock: np.ndarray) -> np.ndarray:
        """vp, vs and density, with vp lowered where P could not keep up with a slow SH along strike."""
        most = np.maximum(STEEPEST / max(abs(self._q), 1e-12), 1.2 * rock[1])
        if np.any(np.minimum(rock[0], most) * abs(self._q) > 0.95):
            raise InputError(f"A slowness of {1e3 * abs(self._q):.3f} s/km along strike is too great for the section.")
        return np.array([np.minimum(rock[0], most), rock[1], rock[2]])

    def frames(self, duration: float) -> Iterator[tuple[float, np.ndarray]]:
        """Times about a third of the width apart, each with the fields: axes field, z and x, in the grid's units."""
        sweep = self.slowness * self._cos * self.x
        start, tick = sweep.min() - self._rise - 4.5 * self.width, self.width / 12
        first = start - sweep.max() - tick
        fours = max(int(self.width / 3 / (4 * self.step)), 1)
        outside = self._outside(first, duration + 8 * fours * self.step - sweep.min() + 2 * tick, tick)
        fields, given = self.at_rest(), self.operands(sweep / tick)
        for now in np.arange(start, duration, 4 * fours * self.step):
            advance(fields, *given, outside, (now - first) / tick, self.step / tick, fours)
            yield now + 4 * fours * self.step, fields.swapaxes(0, 1)[..., : self.x.size]

    def at_rest(self) -> np.ndarray:
        """Fields of zero, as the kernel takes them."""
        return _laid_out(np.zeros((9, self.z.size, self.x.size), np.float32))

    def operands(self, delay: np.ndarray) -> tuple[np.ndarray, np.ndarray, float, tuple, tuple]:
        """The kernel's next arguments: the medium, and edges that each x sees with this delay."""
        masked = ~self.medium[:, 10:, : self.x.size].all(axis=(1, 2))
        slowness = float(self._q * self.cell / self.step)
        return self.medium, np.convolve(masked, np.ones(3, bool), "same"), slowness, *self._edges(delay)

    def stresses(self, x: np.ndarray, z: np.ndarray, duration: float) -> tuple[np.ndarray, np.ndarray]:
        """Times, and the stress tensor in Pa at each point, with time on the last axis."""
        names = SXX, SXY, SXZ, SXY, SYY, SYZ, SXZ, SYZ, SZZ
        across, down = (np.array([[_FIELDS[name][k]] for name in names]) for k in (1, 2))
        i, right = np.divmod((x - self.x[0]) / self.cell - across, 1)
        k, below = np.divmod(np.maximum((z - self.z[0]) / self.cell - down, 2), 1)
        corners = [(0, 0), (0, 1), (1, 0), (1, 1)]
        rows, columns = np.array([(k + a, i + b) for a, b in corners], int).swapaxes(0, 1)
        nodes = np.c_[list(names)], rows, columns
        weights = np.array([np.abs(1 - a - below) * np.abs(1 - b - right) for a, b in corners])
        times, values = zip(*((now, fields[nodes]) for now, fields in self.frames(duration)), strict=True)
        found = np.einsum("tcfn,cfn->nft", values, weights) * _UNIT * self.cell / self.step
        if not np.isfinite(found).all():
            raise InputError("The finite differences blew up in this section. Give a shorter step.")
        early = np.isin(names, (SXY, SYZ))  # These are half a step behind the others.
        found[:, early] += np.gradient(found[:, early], times[1] - times[0], axis=-1) * self.step / 2
        return np.array(times), found.reshape(x.size, 3, 3, -1)

    def _discretised(self, tops: np.ndarray, rock: np.ndarray) -> np.ndarray:
        """Each cell is the Backus (1962) average of the layers in it, and slips like water unless half is rock."""
        (vp, vs), density, h = rock[:2] * self.step / self.cell, rock[2] / _UNIT, self.cell
        modulus, mu, solid = density * vp**2, density * vs**2, vs > 0
        bottoms = np.append(tops[1:], np.full((1, self.x.size), np.inf), axis=0)

        def means(middle: np.ndarray, *values: np.ndarray) -> np.ndarray:
            rows = [np.maximum(np.minimum(bottoms, z + h / 2) - np.maximum(tops, z - h / 2), 0) for z in np.abs(middle)]
            return np.einsum("zlx,vlx->vzx", [row / row.sum(axis=0) for row in rows], values)

        ratio = 1 - 2 * mu / modulus
        stiff = modulus * (1 - ratio**2)
        share, mass, wet, soft, ratio, stiff, c66 = means(
            self.z, solid, density * solid, density * ~solid, 1 / modulus, ratio, stiff, mu
        )
        firm = share >= 0.5
        above, below = np.roll(firm, 1, axis=0), np.roll(firm, -1, axis=0)
        # The top cell of rock carries all the rock up to the sea floor, and the cell above all the water down to it.
        level = np.where(firm, mass + np.roll(mass, 1, 0) * ~above, wet + np.roll(wet, -1, 0) * below)
        level[:3], level[-1] = np.where(firm[2], mass[2], level[2]), level[-2]
        c33, c66 = 1 / soft, c66 * firm
        c13 = c33 * np.where(firm, ratio, 1)
        c11 = stiff * firm + c13**2 / c33
        share, upright, slack = means(self.z - h / 2, solid, density, solid / np.where(solid, mu, 1))
        c44 = np.where(firm & above, share / np.maximum(slack, 1e-30), 0)
        c44[:3] = 0

        def between(a: np.ndarray) -> np.ndarray:
            return 2 * a * np.roll(a, -1, axis=1) / np.maximum(a + np.roll(a, -1, axis=1), 1e-30)

        q2, face, corner = (self._q * h / self.step) ** 2, between(c66), between(c44)
        right = 1 / ((level + np.roll(level, -1, axis=1)) / 2 - face * q2)
        parts = right, face, 1 / (upright - c44 * q2), c44, 1 / (level - c11 * q2), c11, c11 - 2 * c66, c13, c33, corner
        medium = np.array(parts, np.float32)
        masks = [
            (a > 0) & (np.roll(a, shift, axis) > 0)
            for a, shift, axis in ((corner, -1, 0), (corner, 1, 1), (face, 1, 1), (c44, -1, 0))
        ]
        self._sheared = {SXY: face > 0, SYZ: c44 > 0, SXZ: corner > 0}
        medium[:, :, [0, 1, -2, -1]] = 0
        return _laid_out(np.concatenate([medium, masks]))

    def _outside(self, first: float, last: float, tick: float) -> np.ndarray:
        """The fields of the flat layers at each end, as if at x = 0, with each one's own place and time allowed for."""
        count = int((last - first) / tick) + 2
        samples = fft.next_fast_len(int(1.2 * count), real=True)
        decay = 5 / (samples * tick)  # A complex frequency keeps the water's ringing from wrapping round.
        omega = 2 * np.pi * fft.rfftfreq(samples, tick)
        omega = omega[omega * self.width < 5.5] - 1j * decay
        pulse = np.exp(-0.5 * (omega * self.width) ** 2 + 1j * omega * (first + self._rise)) / tick
        turn = np.array([[self._cos, -self._sin, 0], [self._sin, self._cos, 0], [0, 0, 1]])
        spectra = np.zeros((2, self.z.size, omega.size, 9), np.complex64)
        for side, (end, column) in enumerate(zip(self.inner[:2], (2, -4), strict=True)):
            wave = PlaneWave(self.section.column(end), self.wave, self.slowness, omega, self.z[-1])
            for down in (0, -0.5):
                u, stress = map(np.array, zip(*(wave.field(z + down * self.cell) for z in self.z[2:]), strict=True))
                u = np.einsum("ij,zjf->izf", turn, u)
                stress = (
                    np.einsum("ij,kl,zjlf->ikzf", turn, turn, stress, optimize=True) * -self.step / self.cell / _UNIT
                )
                for name, (element, across, own) in _FIELDS.items():
                    if own == down:
                        late = self.slowness * self._cos * across * self.cell + self.step / 2 * (name < VY)
                        values = (
                            (u if isinstance(element, int) else stress)[element] * pulse * np.exp(-1j * omega * late)
                        )
                        held = self._sheared[name][2:, column, None] if name in self._sheared else 1
                        spectra[side, 2:, :, name] = values * held
        growth = np.exp(decay * tick * np.arange(count), dtype=np.float32)[:, None]
        return np.ascontiguousarray(fft.irfft(spectra, samples, axis=2)[:, :, :count] * growth)

    def _edges(self, delay: np.ndarray) -> tuple[tuple, tuple]:
        """The ghost cells and the sponge's, each with its pull, the weight of the right side, and its delay."""
        (left, right, bottom), (x, z) = self.inner, np.meshgrid(self.x, self.z)
        into = np.maximum(np.maximum(left - x, x - right), z - bottom).clip(0) / _SPONGE
        # Damping every field alike does not reflect a wave that meets it squarely. P loses e^3 each way.
        pull = 1 - np.exp(-9 * self.section.rock[0].max() / _SPONGE * into**2 * 4 * self.step)
        ghost = np.ones(x.shape, bool)
        ghost[:-2, 2:-2] = False
        rules = np.stack([np.where(ghost, 1, pull), np.interp(x, (left, right), (0, 1)), delay + 0 * x], axis=-1)

        def listed(cells: np.ndarray) -> tuple[np.ndarray, ...]:
            own = _laid_out(np.moveaxis(rules, -1, 0) * cells).reshape(len(cells), 3, -1, LANES).swapaxes(1, 2)
            used = own[:, :, 0].any(axis=-1)
            return np.r_[0, used.sum(axis=1).cumsum()], LANES * np.nonzero(used)[1], np.ascontiguousarray(own[used])

        return listed(ghost & (z > 0)), listed(~ghost & (z > 0) & (into > 0))


def _laid_out(grids: np.ndarray) -> np.ndarray:
    """With axes z, grid and x, and each row starting on a whole vector of the processor."""
    count, rows, columns = grids.shape
    out = aligned(rows, count, -(-columns // PADDING) * PADDING)
    out[..., :columns] = grids.swapaxes(0, 1)
    return out
