"""What a worker does for each route, from the request's bytes to those of the answer."""

import io
import json
import math
import threading
import time
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

import spdp
from spdp._checking._checker import Checker
from spdp._errors import CheckError, InputError, Problem
from spdp._formats._front_json import front_from, front_json
from spdp._formats._instances import instance_in
from spdp._formats._vroom._document import document_from
from spdp._geo._roads._network import RoadNetwork
from spdp._input._json import shape_problems
from spdp._input._source import open_source
from spdp._input._speed import Speed
from spdp._planning._dispatch import Dispatch
from spdp._planning._export import plan_json
from spdp._quoting._asking import asked_for
from spdp._quoting._records import quote_record
from spdp._replanning._hand_plans import RouteMaker, checked_plan
from spdp._replanning._keeping import as_saved
from spdp._replanning._tying import with_names
from spdp._replanning._written import read_written
from spdp._runtime._run import Progress, ProgressCallback, thread_count
from spdp._sheets._options import ReadOptions
from spdp._vroom._search import MOST_EFFORT
from spdp._vroom._solve import VroomOptions, answer
from spdp.cli._server import _bodies as bodies
from spdp.cli._server._limits import ServiceLimits
from spdp.cli._server._replies import json_of
from spdp.cli._server._worker import give_way
from spdp.cli._solving import load_solvers
from spdp.heuristics import solve_heuristic
from spdp.models import solve_exact

_Body = TypeVar("_Body", bound=BaseModel)

_OF_A_PROOF = 0.75  # of a worker's memory; the proof's own count is rough
_FIRST_PROBLEM = {
    "vehicles": [{"id": 1, "start": [0, 0], "start_index": 0}],
    "jobs": [{"id": 1, "location": [0, 0], "location_index": 0}],
    "matrix": [[0]],
}


def warm_up(progress: ProgressCallback, stop: threading.Event) -> bytes:
    """One run of each kind also loads what solvers import only when they need it."""
    give_way()
    load_solvers(progress)
    limits = ServiceLimits(workers=1, threads=1, queue=0, seconds=10, gigabytes=4, megabytes=1)
    for route, body in (
        ("vroom", _FIRST_PROBLEM | {"options": {"g": True}}),
        ("vroom", _FIRST_PROBLEM | {"options": {"c": True}}),
        ("proof", {"instance": _FIRST_PROBLEM}),
    ):
        run(route, json_of(body), limits, None, None, progress=progress, stop=stop)
    return b""


def run(route: str, *given: Any, **watch: Any) -> bytes:
    return getattr(_Work(*given, **watch), route)()


@dataclass
class _Work:
    """Each public method is a route's, and has its name."""

    body: bytes
    limits: ServiceLimits
    roads: RoadNetwork | None
    speed: Speed | None
    progress: ProgressCallback
    stop: threading.Event

    def vroom(self) -> bytes:
        """As in vroom-express, an option of the wrong type is skipped."""
        began, document = time.perf_counter(), self._document("problem")
        given = document["options"] if isinstance(document.get("options"), dict) else {}
        numbers = {k: v for k, v in given.items() if type(v) in (int, float) and abs(v) < math.inf}
        options = VroomOptions(
            geometry=bool(given.get("g")),
            plan_mode=bool(given.get("c")),
            time_limit=self._seconds(numbers.get("l")),
            threads=self._threads(int(numbers["t"]) if "t" in numbers else None),
            effort=int(numbers.get("x", MOST_EFFORT)),
        )
        travel, watch = (self.roads, self.speed), (self.progress, self.stop)
        return json_of(answer(document, "problem", options, *travel, began, *watch))

    def front(self) -> bytes:
        body = self._read(bodies.SearchBody)
        options = self._options(body)
        options.update(iterations=body.iterations, seed=body.seed)
        if body.time_limit is None:  # it has a length of its own, and is stopped at the limit
            del options["time_limit"]
        return _encoded(front_json(solve_heuristic(self._instance(body), **options)))

    def proof(self) -> bytes:
        body, memory = self._read(bodies.SolvingBody), _OF_A_PROOF * self.limits.gigabytes
        front = solve_exact(self._instance(body), memory=memory, **self._options(body))
        return _encoded(front_json(front))

    def check(self) -> bytes:
        body = self._read(bodies.CheckBody)
        instance, verdict = self._instance(body), dict[str, Any](valid=True, broken=[])
        try:
            if "points" in body.plan:
                with open_source(body.plan, role="plan") as source:
                    spdp.check_front(instance, front_from(source))
            else:
                day, plan = _planned(instance, body.plan, may_lack=False)
                verdict["plan"] = json.loads(plan_json(Dispatch(day, plan)))
        except CheckError as error:
            verdict = {"valid": False, "broken": str(error).split("\n")}
        return json_of(verdict)

    def quote(self) -> bytes:
        body = self._read(bodies.QuoteBody)
        try:
            day, plan = _planned(self._instance(body), body.plan, may_lack=True)
        except CheckError as error:
            raise InputError(Problem(line) for line in str(error).split("\n")) from None
        if body.cost_per_distance is not None and day._has_costs:
            raise InputError("the vehicles have their own costs, so leave out cost_per_distance")
        rate = 1.0 if day._has_costs else body.cost_per_distance
        asked, quotes = asked_for(day, plan, body.requests, body.slots), list[Any]()
        for name, slots in asked.items():
            if self.stop.is_set():
                break
            self.progress(Progress("pricing", len(quotes), len(quotes) / len(asked)))
            terms: dict[str, Any] = {"slots": slots, "time_limit": body.time_limit}
            quotes.append(quote_record(day, spdp.quote_request(day, plan, name, **terms), rate))
        return json_of({"quotes": quotes, "interrupted": len(quotes) < len(asked)})

    def _document(self, role: str) -> dict[str, Any]:
        with open_source(io.BytesIO(self.body), role=role) as source:
            return document_from(source)

    def _read(self, model: type[_Body]) -> _Body:
        return _shaped(model, self._document("request"), "request")

    def _instance(self, body: bodies.InstanceBody) -> spdp.Instance:
        return instance_in(body.instance, ReadOptions(roads=self.roads and self.roads.offered()))

    def _options(self, body: bodies.SolvingBody) -> dict[str, Any]:
        return {
            "goal": spdp.Goal(**{f.name: getattr(body, f.name) for f in fields(spdp.Goal)}),
            "time_limit": self._seconds(body.time_limit),
            "threads": self._threads(body.threads),
            "progress": self.progress,
            "stop": self.stop,
        }

    def _seconds(self, asked: float | None) -> float:
        return self.limits.seconds if asked is None else min(asked, self.limits.seconds)

    def _threads(self, asked: int | None) -> int:
        most = min(self.limits.threads, thread_count(None))
        return most if asked is None else min(asked, most)


def _shaped(model: type[_Body], document: dict[str, Any], role: str) -> _Body:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InputError(shape_problems(error, model, role)) from None


def _planned(
    instance: spdp.Instance, given: dict[str, Any], may_lack: bool
) -> tuple[spdp.Instance, spdp.Plan]:
    """The instance that the plan is for, and the checked plan. It `may_lack` required requests."""

    def lenient(day: spdp.Instance) -> spdp.Instance:
        required = frozenset(name for name, r in day._orders.items() if r.required)
        return day._with(_breakable=required) if may_lack else day

    if "format" in given:
        written = read_written(given)
        instance = as_saved(instance, written) if written.is_rest else instance
        named = RouteMaker(instance).routes(written)
        plan = checked_plan(lenient(instance), named, written.file)
        return with_names(instance, plan, [own.name for own in named if own.route.stops])
    if "code" in given:
        routes = list(spdp.read_solution(instance, given))
    else:
        listed = _shaped(bodies.RoutesBody, given, "plan").routes
        routes = [spdp.Route(r.vehicle, tuple(r.stops), tuple(r.reloads)) for r in listed]
    return instance, Checker(lenient(instance)).plan(routes)


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
