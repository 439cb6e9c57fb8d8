"""Wording and collecting the mistakes in a file."""

import difflib
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from spdp._errors import InputError, Problem
from spdp._output._text import printable
from spdp._problem._instance import Instance
from spdp._problem._parts import COSTS

KeyPath = tuple[str | int, ...]

log = logging.getLogger("spdp")

MOST_PROBLEMS = 200
_LONGEST_QUOTE = 60
_MOST_LISTED = 10

_caveats: ContextVar[dict[str, int]] = ContextVar("caveats")
_is_quiet: ContextVar[bool] = ContextVar("is_quiet", default=False)
log.addFilter(lambda record: not _is_quiet.get())


def caveat(where: str, text: str, level: int = logging.WARNING) -> None:
    """Tell of something assumed or left out that may change the front, and keep the words."""
    message = printable(f"{where}: {text}")
    log.log(level, "%s", message)
    _caveats.get({})[message] = level


@contextmanager
def keeping_caveats() -> Iterator[list[str]]:
    """The list is filled at the end, with the warnings first."""
    levels: dict[str, int] = {}
    kept: list[str] = []
    token = _caveats.set(levels)
    try:
        yield kept
        kept += sorted(levels, key=lambda message: -levels[message])
    finally:
        _caveats.reset(token)


@contextmanager
def keeping_quiet() -> Iterator[None]:
    """For a reading that another one repeats."""
    token = _is_quiet.set(True)
    try:
        with keeping_caveats():
            yield
    finally:
        _is_quiet.reset(token)


def listed(names: Iterable[object], most: int = _MOST_LISTED) -> str:
    texts = list(map(str, names))
    return ", ".join(texts[:most]) + f" and {len(texts) - most:,} more" * (len(texts) > most)


def refusal(file: str, cause: str, place: str | KeyPath = "") -> InputError:
    return InputError(Problem(cause, place, file))


def quoted(value: object) -> str:
    text = str(value)
    return f'"{text[:_LONGEST_QUOTE]}..."' if len(text) > _LONGEST_QUOTE else f'"{text}"'


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """'; did you mean "latest"?', or nothing if no known word is near."""
    by_lower = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word[:_LONGEST_QUOTE].lower(), by_lower, 1, cutoff)
    return f"; did you mean {quoted(by_lower[near[0]])}?" if near else ""


def assemble(
    found: Iterable[Problem], locate: Callable[[Problem, KeyPath], Problem | None], **fields: Any
) -> Instance:
    """The instance, or one `InputError` with the reader's `found` mistakes and the instance's own.

    Readers put stand-ins for the values they cannot read, so that the rest is still validated.
    `locate` moves a mistake from its keys to its place in the file, or drops one that only a
    stand-in caused.
    """
    problems = list(found)
    try:
        instance = Instance(**fields)
    except InputError as error:
        located = (locate(problem, tuple(problem.place)) for problem in error.problems)
        raise InputError(dict.fromkeys([*problems, *filter(None, located)])) from None
    if problems:
        raise InputError(dict.fromkeys(problems))
    return instance


def warn_of_free_vehicles(instance: Instance, file: str) -> None:
    free = [
        quoted(vehicle.id)
        for vehicle in instance.vehicles
        if all(getattr(vehicle, name) is None for name in COSTS)
        and (vehicle.profile is None or instance.profiles[vehicle.profile].costs is None)
    ]
    if free and instance._has_costs:
        cause = f"only some vehicles have costs, so {listed(free, 5)} would drive for free"
        caveat(file, f"{cause}; give a cost, or 0 if that is meant")
