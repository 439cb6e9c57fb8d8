"""The search for a day's front, in runs that double. Each is stored, so it can be shown at once."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from spdp._desk._day import DeskDay, route_of
from spdp._formats._front_json import front_json
from spdp._input._problems import keeping_quiet
from spdp._quoting._brief import seconds_for
from spdp._replanning._hand_plans import RouteMaker
from spdp._runtime._run import Progress, ProgressCallback
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact

_ORDERS_A_SECOND, _KEPT_ORDERS_A_SECOND = 10, 50
_FIRST_SECONDS, _MOST_SECONDS = 0.5, 100.0


def search(day: DeskDay, progress: ProgressCallback, stop: threading.Event) -> None:
    """It goes on from the stored front. A small day's last run is a proof."""
    instance, front, basis = day.to_plan(), day.front(), day.state.basis
    if day.state.draft and not instance._kept:
        kinds, draft = RouteMaker(instance).kinds, day.state.draft
        routes = [route_of(instance, kinds[name], draft[name]) for name in draft if name in kinds]
        instance = instance._with(starting_plan=routes)
    pace = _KEPT_ORDERS_A_SECOND if instance._kept else _ORDERS_A_SECOND
    proof = seconds_for(instance, 0.0)
    runs = [_FIRST_SECONDS, proof] if proof else list(_doubling(len(instance._orders) / pace))
    for number, seconds in enumerate(runs):

        def report(own: Progress, done: float = sum(runs[:number]), span: float = seconds) -> None:
            progress(replace(own, fraction=(done + span * (own.fraction or 0)) / sum(runs)))

        solve: Any = solve_exact if proof and number else solve_heuristic
        with keeping_quiet():
            found = solve(instance, time_limit=seconds, start=front, progress=report, stop=stop)
        if found.points or not stop.is_set():
            day.around.store.keep_front(day.stored.id, basis, front_json(front := found))
        if stop.is_set() or found.complete:
            return


def _doubling(total: float) -> Iterator[float]:
    seconds, left = _FIRST_SECONDS, min(total, _MOST_SECONDS)
    while left > 2 * seconds:
        yield seconds
        seconds, left = 2 * seconds, left - seconds
    yield left
