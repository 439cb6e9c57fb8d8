"""A shortcut that only a process of our own may take."""

import sys
from contextlib import suppress
from importlib import import_module
from typing import Any


def skip_blas_probe() -> None:
    """Numba imports all of scipy.linalg to learn whether BLAS is there: a fifth of the start-up.

    The answer only chooses how `np.correlate` and `np.convolve` are compiled.
    """
    modules: dict[str, Any] = sys.modules
    blas = "scipy.linalg.cython_blas"
    if blas not in modules and "numba.np.arraymath" not in modules:
        modules[blas] = None  # makes its import fail at once
        try:
            with suppress(ImportError):
                import_module("numba.np.arraymath")
        finally:
            modules.pop(blas, None)
