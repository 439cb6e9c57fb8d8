"""The library draws nothing. The command line sets `progress_bar` to one that does."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar

Draw = Callable[[str, float | None], None]  # what is going on, and the fraction that is done

progress_bar: ContextVar[Callable[[], AbstractContextManager[Draw]]] = ContextVar(
    "progress_bar", default=lambda: nullcontext(lambda text, fraction: None)
)
