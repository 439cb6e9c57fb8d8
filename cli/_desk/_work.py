"""What the desk's workers do. One searches, and the other answers everything else."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from spdp._desk import _actions as actions
from spdp._desk._closing import closing_view
from spdp._desk._day import DeskDay
from spdp._desk._exporting import file_of
from spdp._desk._plan_view import front_view, plan_view, quote_view
from spdp._desk._reading import Surroundings
from spdp._desk._searching import search
from spdp._desk._sheet_view import sheet_view
from spdp._desk._state import Itineraries
from spdp._desk._store import DeskStore, OutdatedError
from spdp._desk._wording import plainly
from spdp._errors import CheckError, InfeasibleError, InputError, RoutingError
from spdp._runtime._run import ProgressCallback
from spdp.cli._server._replies import Refusal, json_of
from spdp.cli._server._worker import give_way
from spdp.cli._solving import load_solvers

_VIEWS: dict[str, Callable[[DeskDay], Any]] = {
    "sheet": sheet_view,
    "plan": plan_view,
    "front": front_view,
    "closing": closing_view,
}


class _ActionBody(BaseModel):
    version: int
    action: str
    arguments: dict[str, Any] = {}


class _PricingBody(BaseModel):
    routes: Itineraries
    order: str


def warm_up(searches: bool, progress: ProgressCallback, stop: threading.Event) -> bytes:
    if searches:
        give_way()
        load_solvers(progress)
    return b""


def run(
    task: str,
    setting: tuple[Path, Any, Any, Any],
    body: bytes,
    given: dict[str, Any],
    progress: ProgressCallback,
    stop: threading.Event,
) -> bytes:
    """`setting` is the folder, and the rest of the `Surroundings`. `given` is from the address."""
    around = Surroundings(DeskStore(setting[0]), *setting[1:])
    with _in_a_planners_words():
        if task == "upload":
            return json_of({"id": actions.day_from_file(around, given["name"], body)})
        if task == "example":
            return json_of({"id": actions.example_day(around)})
        day, answer = DeskDay(around, around.store.day(given["day"])), None
        match task:
            case "view":
                answer = _VIEWS[given["view"]](day)
            case "file":
                return file_of(day, given["kind"], given["vehicle"])
            case "search":
                search(day, progress, stop)
            case "tomorrow":
                answer = {"id": actions.day_after(day)}
            case "quote":
                answer = quote_view(day, **dict(_PricingBody.model_validate_json(body)))
            case "fleet":
                file = around.store.add_file(given["name"], body)
                actions.act(day, given["version"], "set_fleet", {"form": [], "file": file})
            case _:
                answer = actions.act(day, **dict(_ActionBody.model_validate_json(body)))
        return json_of(answer)


@contextmanager
def _in_a_planners_words() -> Iterator[None]:
    try:
        yield
    except OutdatedError as error:
        raise Refusal(409, str(error)) from None
    except RoutingError:
        raise
    except (InputError, CheckError, InfeasibleError, ValidationError) as error:
        raise Refusal(400, "\n".join(map(plainly, str(error).split("\n")))) from None
