"""Compiled loops: arrays in, arrays out. Nothing here is public.

A kernel and its callees share a file, because numba's cache does not notice a change in another one. Each thread
writes rows of its own, so results do not depend on the number of threads.
"""
