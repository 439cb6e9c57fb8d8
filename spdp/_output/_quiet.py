"""Silencing a library's warnings without touching those of the program around us."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


class _FromThisThread:
    """Stands where a filter has the pattern of its message."""

    pattern = ""

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()

    def match(self, _: str) -> bool:
        return threading.get_ident() == self.thread


@contextmanager
def warnings_ignored() -> Iterator[None]:
    """In this thread only. `catch_warnings` would act on all, and for good if two overlap."""
    filters: Any = warnings.filters
    ours = _FromThisThread()
    entry = ("ignore", ours, Warning, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        ours.thread = None  # another thread may have copied the filters
        with suppress(ValueError):
            filters.remove(entry)
