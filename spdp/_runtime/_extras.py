"""Optional dependencies."""

import importlib
from types import ModuleType

from spdp._errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Import a module that an extra provides, or raise `InputError` with how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f'this needs the extra "{extra}" ({error}). '
            f'Install it from your clone of spdp with: pip install ".[{extra}]"'
        ) from error
