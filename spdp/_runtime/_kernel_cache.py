"""Where compiled kernels are kept: one folder for each version of their source."""

import hashlib
import os
import shutil
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

from spdp._runtime._cache import cache_folder

_SOURCES = ("_problem", "_evaluation", "_runtime", "heuristics", "models")  # all that kernels reach
_VERSIONS_KEPT = 4  # several installs may share a cache


@cache
def kernel_folder() -> Path:
    """Numba itself would notice a change only to a kernel's own file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for name in _SOURCES:
        package: Any = find_spec(f"spdp.{name}")
        for path in sorted(Path(package.origin).parent.rglob("*.py")):
            digest.update(path.read_bytes())
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    versions = Path(chosen, "spdp").absolute() if chosen else cache_folder("kernels")
    folder = versions / digest.hexdigest()[:16]
    with suppress(OSError):
        os.utime(folder)  # marks it as in use
    return folder


def prune_versions() -> None:
    """Delete all but those that were last in use."""
    with suppress(OSError):  # another process is doing so
        versions = sorted(kernel_folder().parent.glob("[0-9a-f]" * 16), key=os.path.getmtime)
        for folder in versions[:-_VERSIONS_KEPT]:
            shutil.rmtree(folder)


class _Locator(caching.UserProvidedCacheLocator):
    @classmethod
    def from_function(cls, function: Any, file: str) -> Any:
        """Even if it cannot be written, as in an image that was warmed up."""
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(kernel_folder())

    def get_source_stamp(self) -> Any:
        return kernel_folder().name


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)  # type: ignore[assignment]


class KernelCache(caching.FunctionCache):
    """A cache that is damaged, as by a power cut, or that has no room costs only time."""

    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling raises errors of any type
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # it reads the index first
            super().save_overload(sig, data)
