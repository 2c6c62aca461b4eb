"""Compiled loops: arrays in, arrays out. Nothing here is public.

A kernel and its callees share a file, because numba's cache does not notice a change in another one. Each thread
writes rows of its own, so results do not depend on the number of threads.
"""

import os
import tempfile

import numba


def _nothing() -> None:
    pass


try:
    numba.njit(cache=True)(_nothing)
except RuntimeError:  # numba can write neither beside this file nor in the user's cache, and would refuse to compile.
    _cache = tempfile.TemporaryDirectory(prefix="faultbook-numba-")
    os.environ["NUMBA_CACHE_DIR"] = _cache.name
    numba.core.config.reload_config()
