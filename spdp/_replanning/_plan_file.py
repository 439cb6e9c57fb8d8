"""A saved plan, read back for the times that its drivers were given."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, ValidationError

from spdp._errors import InputError
from spdp._input import _json
from spdp._input._problems import refusal
from spdp._problem._instance import Instance
from spdp._problem._parts import Amount
from spdp._problem._running import State

Miscarriage = Literal["failed", "rebooked"]
_Size = Annotated[float, Field(ge=0)]


class SavedCall(_json.OpenModel):
    model_config = ConfigDict(extra="allow")  # it goes whole into the next plan's record of the day

    action: Literal["start", "pickup", "delivery", "reload", "break", "end"]
    request: _json.Id | None
    site: _json.Id | None
    arrival: float
    start: float
    departure: float
    load: float
    distance: _Size
    loads: dict[str, float] | None = None
    departure_clock: str = ""
    outcome: Miscarriage | None = None  # of a stop that did not take place
    confirmed: bool = False  # the driver has said that it is finished

    @property
    def aboard(self) -> Amount:
        return self.loads or self.load


class SavedRoute(_json.OpenModel):
    name: _json.Id
    schedule: list[SavedCall]


class Begun(SavedRoute):
    """What a vehicle has begun. It goes on from `site` at the time `free`."""

    site: _json.Id
    free: float
    distance: _Size
    driving: _Size
    # One-stop deliveries that it has loaded, and so has even if a plan reloads before them.
    loaded: list[_json.Id] = Field(default_factory=list)
    carries: list[_json.Id] | None = None  # every order aboard, also those that it will not deliver

    @property
    def is_back(self) -> bool:
        """Then it has unloaded, and need not drive any more."""
        return self.schedule[-1].action == "end" and self.schedule[-1].site is not None


class _SavedUnserved(_json.OpenModel):
    request: _json.Id


class SavedEvent(_json.OpenModel):
    kind: str
    name: _json.Id
    value: str = ""
    time: float | None = None


class SavedPlan(_json.OpenModel):
    routes: list[SavedRoute]
    unserved: list[_SavedUnserved] = Field(default_factory=list)
    kept_at: float | None = None
    begun: list[Begun] = Field(default_factory=list)
    states: dict[str, State] = Field(default_factory=dict)  # by order
    events: list[SavedEvent] = Field(default_factory=list)
    out: list[_json.Id] = Field(default_factory=list)
    leaves: dict[str, float] = Field(default_factory=dict)  # as in a `Standing`, by vehicle

    @property
    def calls(self) -> list[SavedCall]:
        return [call for route in (*self.begun, *self.routes) for call in route.schedule]

    @property
    def requests(self) -> set[str]:
        """Served or not."""
        served = (call.request for call in self.calls if call.request)
        return {*served, *(entry.request for entry in self.unserved), *self.states}

    def first_time(self, day: Instance) -> float:
        return min((call.departure for call in self.calls), default=day._time_origin)


def saved_plan(document: Mapping[str, Any], file: str) -> SavedPlan:
    """A route's schedule may be empty, for one that is made anew."""
    try:
        plan = SavedPlan.model_validate(document)
    except ValidationError as error:
        raise InputError(_json.shape_problems(error, SavedPlan, file)) from None
    for key, routes in (("routes", plan.routes), ("begun", plan.begun)):
        names = set()
        for number, route in enumerate(routes):
            if route.name in names:
                raise refusal(file, f'a second route of "{route.name}"', (key, number))
            names.add(route.name)
            is_whole = key == "routes"
            if (route.schedule or not is_whole) and (fault := fault_in(route.schedule, is_whole)):
                raise refusal(file, fault, (key, number, "schedule"))
    return plan


def fault_in(calls: list[SavedCall], is_whole: bool) -> str:
    if not calls or calls[0].action != "start" or (is_whole and calls[-1].action != "end"):
        return 'a schedule must lead from a "start" to an "end"'
    stops = [call for call in calls if call.action in ("pickup", "delivery")]
    if any(None in (call.request, call.site) for call in stops) or (
        is_whole and all(call.site is None for call in calls)
    ):
        return "each pickup and delivery needs its request and its site"
    times = (time for call in calls for time in (call.arrival, call.start, call.departure))
    if any(later < time - 1e-3 for time, later in pairwise(times)):
        return "its times run backwards"
    return ""
