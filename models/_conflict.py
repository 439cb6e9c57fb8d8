"""Which required requests cannot be served together."""

from collections.abc import Callable, Collection
from dataclasses import replace

from spdp._instance import Instance


def smallest_conflict(required: list[str], is_conflict: Callable[[list[str]], bool]) -> list[str]:
    """Required requests that conflict, none of which can be spared. All of them must conflict.

    `is_conflict` may say no when in doubt: the result is then still a conflict, if a larger one.
    """
    conflict, size = required, len(required)
    while size > 1:
        size, at = (size + 1) // 2, 0
        while at < len(conflict):
            rest = conflict[:at] + conflict[at + size :]
            if rest and is_conflict(rest):
                conflict = rest
            else:
                at += size
    return conflict


def requiring(instance: Instance, names: Collection[str]) -> Instance:
    """The instance whose only question is whether these requests can be served.

    With a matrix the others stay on offer, since a detour through one can be the quicker way.
    """
    has_matrix = instance.distances is not None or instance.durations is not None
    requests = [
        replace(request, profit=0, required=request.id in names)
        for request in instance.requests
        if has_matrix or request.id in names
    ]
    return replace(instance, requests=requests)
