"""The errors that a user can cause, as opposed to faults of the program."""

from collections.abc import Iterable
from dataclasses import dataclass

_MOST_PROBLEMS_SHOWN = 25
_MOST_NAMED = 20


class SpdpError(Exception):
    """The base of every error that spdp raises on purpose."""


@dataclass(frozen=True)
class Problem:
    """One mistake in the input.

    `place` is a description such as "row 3", or a path of keys such as ("requests", 2, "profit"),
    which a reader may translate to the place in its file.
    """

    cause: str
    place: str | tuple[str | int, ...] = ""
    file: str = ""

    def __str__(self) -> str:
        place = self.place
        if not isinstance(place, str):
            keys = (f"[{key}]" if isinstance(key, int) else f".{key}" for key in place)
            place = "".join(keys).removeprefix(".")
        return ": ".join(part for part in (self.file, place, self.cause) if part)


class InputError(SpdpError, ValueError):
    """A file, an instance or an option is wrong. `problems` lists every mistake found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > len(lines):
            lines.append(f"and {len(self.problems) - len(lines)} more")
        return "\n".join(lines)


class TooLargeError(InputError):
    """The input is beyond a stated limit."""


class RoutingError(InputError):
    """The roads were needed, and did not give a leg."""


class CheckError(SpdpError):
    """A plan or a front breaks a rule. The message has a line for each broken rule."""


class InfeasibleError(SpdpError):
    """No plan was found that serves all the required `requests`; if `proven`, none exists."""

    def __init__(self, requests: Iterable[str], proven: bool = True) -> None:
        self.requests = tuple(requests)
        self.proven = proven
        super().__init__(self.requests, proven)

    def __str__(self) -> str:
        names = ", ".join(self.requests)
        if not self.proven:
            if (more := len(self.requests) - _MOST_NAMED) > 0:
                names = f"{', '.join(self.requests[:_MOST_NAMED])} and {more:,} more"
            return f"found no plan that serves every required request; could not place: {names}"
        if len(self.requests) == 1:
            return f"no plan can serve the required request {names}"
        return f"no plan can serve these required requests together: {names}"


class UndecidedError(InfeasibleError):
    """A proof ended before it had a plan for the required `requests`, or had ruled one out."""

    def __init__(self, requests: Iterable[str], proven: bool = False) -> None:
        super().__init__(requests, proven)

    def __str__(self) -> str:
        return (
            "the run ended before it found a plan that serves every required request. One may well "
            "exist: allow more time or memory"
        )
