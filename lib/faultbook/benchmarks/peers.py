"""Time one peer on one problem: python peers.py ROW FOLDER THREADS.

`faultbook bench` runs this in the peers' own environment. The problem is FOLDER/problem.npz. The peer's answer, its
version and its best time go to FOLDER/answer.npz. The exit status is 3 if the peer is not installed. It imports
nothing of faultbook's.
"""

import os
import sys
import time
from collections.abc import Callable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

Problem = Mapping[str, np.ndarray]
Posed = tuple[Callable[[], Any], Callable[[Any], np.ndarray]]  # The work to time, and what gives its result our form.


def backprojection(problem: Problem, threads: int) -> Posed:
    from pyrocko.parstack import parstack

    traces, shifts = list(problem["traces"]), -problem["first"].astype(np.int32)
    given = traces, np.zeros(len(traces), np.int32), shifts, np.ones(shifts.shape, np.float32), 0
    options = {"lengthout": int(problem["length"]), "offsetout": 0, "nparallel": threads, "dtype": np.float32}
    return lambda: parstack(*given, **options)[0], np.asarray


def nnls(problem: Problem, threads: int) -> Posed:
    from scipy import linalg, optimize

    upper = linalg.cholesky(problem["matrix"])
    data = linalg.solve_triangular(upper, problem["rhs"], trans="T")
    return lambda: optimize.nnls(upper, data, maxiter=30 * data.size)[0], np.asarray


def regional(problem: Problem, threads: int) -> Posed:
    """Its settings are the fastest that were found to keep its error under 0.5 %, and it leaves out single forces."""
    import pygrt

    np.savetxt("model", problem["layers"] / [1e3, 1e3, 1e3, 1e3, 1, 1])
    model, distances = pygrt.PyModel1D(grn="greens", modelpath="model"), (problem["distances"] / 1e3).tolist()
    sizes: dict[str, Any] = {
        "depsrc": float(problem["depth"]) / 1e3,
        "deprcv": 0.0,
        "nt": problem["times"].size,
        "dt": 0.5,
    }
    sizes |= {"Length": 3.6, "zeta": 1.0, "k0": 3, "ampk": 0.7, "use_kmax_ref": True, "converg_method": "NONE"}

    def run() -> None:
        model.greenfn(
            **sizes, dists=distances, gf_source=["EX", "DC"], keepAllFreq=True, nthreads=threads, print_log=False
        )

    def velocity(_: None) -> np.ndarray:
        """Metres a second, for the Gaussian moment rate. The program gives cm for an impulse of so many dyne cm."""
        source = {"scale": 1e7, "moment_tensor": problem["tensor"][np.triu_indices(3)].tolist()}
        waves = []
        for distance in distances:
            model.syn(dist=distance, azimuth=float(problem["azimuth"]), output_path="waves", **source)
            waves.append([np.fromfile(f"waves/{letter}.sac", "f4", offset=632) for letter in "ZRT"])
        return 0.01 * np.array(waves) @ problem["pulse"]

    return run, velocity


def okada(problem: Problem, threads: int) -> Posed:
    from pyrocko.modelling import okada_ext

    mu = float(problem["rigidity"])
    given = problem["patches"], problem["slip"], problem["points"], mu, mu

    def stress(field: np.ndarray) -> np.ndarray:
        gradient = field[:, 3:].reshape(-1, 3, 3)
        return mu * (gradient + gradient.swapaxes(1, 2) + np.einsum("nii,jk->njk", gradient, np.eye(3)))

    return lambda: okada_ext.okada(*given, nthreads=threads, rotate_sdn=0, stack_sources=1), stress


def static(problem: Problem, threads: int) -> Posed:
    """Upward motion, with axes point, rectangle and direction of slip. It cannot leave out the gradients."""
    from pyrocko.modelling import okada_ext

    patches, points = problem["patches"], problem["points"]
    options = {"nthreads": threads, "rotate_sdn": 0, "stack_sources": 0}

    def run() -> list[np.ndarray]:
        slips = (np.tile(slip, (len(patches), 1)) for slip in np.eye(3)[:2])
        return [-okada_ext.okada(patches, slip, points, 3e10, 3e10, **options)[..., 2] for slip in slips]

    return run, np.transpose


def trench(problem: Problem, threads: int) -> Posed:
    """The nine fields of the 2.5D equations, updated in place, in a medium of ten arrays. It has no absorbing edges."""
    os.environ |= {"DEVITO_LANGUAGE": "openmp" if threads > 1 else "C", "DEVITO_LOGGING": "ERROR"}
    import devito as dv

    start, q, steps = problem["pressure"], float(problem["q"]), int(problem["steps"])
    grid = dv.Grid(start.shape, dtype=np.float32)
    names = "vx sxy vz syz vy sxx syy szz sxz".split()  # noqa: SIM905
    fields = [dv.TimeFunction(name=name, grid=grid, space_order=4, save=dv.Buffer(1)) for name in names]
    medium = [dv.Function(name=f"m{i}", grid=grid, space_order=0) for i in range(10)]
    for function, value in zip(medium, problem["medium"], strict=True):
        function.data[:] = value
    z, x = grid.dimensions

    def d(field: Any, axis: Any, first: int) -> Any:
        """Between the nodes `first` and `first` + 1."""
        a, b, c, e = (field.subs(axis, axis + (first + i) * axis.spacing) for i in range(-1, 3))
        return 1.125 * (c - b) - (e - a) / 24

    vx, sxy, vz, syz, vy, sxx, syy, szz, sxz = fields
    light_x, mu_x, light_z, mu_z, light, c11, c12, c13, c33, corner = medium
    equations = []
    for v, shear, force, strain, own, mu in (
        (vx, sxy, d(sxx, x, 0) + d(sxz, z, 0), d(vy, x, 0), light_x, mu_x),
        (vz, syz, d(szz, z, -1) + d(sxz, x, -1), d(vy, z, -1), light_z, mu_z),
    ):
        gain = own * (force - q * mu * strain)
        equations += [dv.Eq(v.forward, v + gain), dv.Eq(shear.forward, shear + mu * (strain - q * gain))]
    xx, zz = d(vx.forward, x, -1), d(vz.forward, z, 0)
    gain = light * (d(sxy.forward, x, -1) + d(syz.forward, z, 0) - q * (c12 * xx + c13 * zz))
    yy, xz = -q * gain, d(vx.forward, z, -1) + d(vz.forward, x, 0)
    rates = (
        gain,
        c11 * xx + c12 * yy + c13 * zz,
        c12 * xx + c11 * yy + c13 * zz,
        c13 * (xx + yy) + c33 * zz,
        corner * xz,
    )
    operator = dv.Operator(equations + [dv.Eq(f.forward, f + rate) for f, rate in zip(fields[4:], rates, strict=True)])

    def run() -> np.ndarray:
        for field in fields:
            field.data[:] = start if field in (sxx, szz) else 0
        operator.apply(time_m=0, time_M=steps - 1)
        return np.array(szz.data[0])

    return run, np.asarray


PEERS = {
    "backprojection": ("pyrocko", backprojection),
    "nnls": ("scipy", nnls),
    "regional": ("pygrt-kit", regional),
    "okada": ("pyrocko", okada),
    "static": ("pyrocko", static),
    "trench": ("devito", trench),
}


def main(row: str, folder: str, threads: str) -> int:
    package, pose = PEERS[row]
    try:
        version = metadata.version(package)
    except metadata.PackageNotFoundError:
        return 3
    os.chdir(folder)
    run, convert = pose(dict(np.load(Path("problem.npz"))), int(threads))
    seconds: list[float] = []
    while len(seconds) < 7 and sum(seconds) < (4 if len(seconds) > 1 else 20):  # The first may include compiling.
        began = time.perf_counter()
        result = run()
        seconds.append(time.perf_counter() - began)
    np.savez("answer.npz", answer=convert(result), seconds=min(seconds), version=version)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
