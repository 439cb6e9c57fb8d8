"""What our own routes take and give. No key names a file, an address or a user's code."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

_PLAN = (
    'A point of a front, or just its `routes`, like {"routes": [{"vehicle": "van", "stops": '
    '["r1", "r1"]}]}; a plan in the format spdp-plan/1; or a solution in VROOM\'s layout.'
)


class InstanceBody(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False)

    instance: dict[str, Any] = Field(
        description="In the format spdp-instance/1, or a problem in VROOM's layout."
    )


class SolvingBody(InstanceBody):
    """Without a goal, the answer is the whole front."""

    time_limit: float | None = Field(None, gt=0, description="Seconds, up to the service's limit.")
    threads: int | None = Field(None, ge=1, description="Up to the service's limit.")
    most_profit: bool = Field(False, description="Only the richest plan.")
    min_profit: float | None = Field(None, description="The cheapest plan that earns this much.")
    max_distance: float | None = Field(None, description="The richest plan within this distance.")
    max_cost: float | None = Field(None, description="The same, where vehicles have costs.")
    cost_per_distance: float | None = Field(None, description="The best margin at this cost.")
    best_margin: bool = Field(False, description="The same, where vehicles have costs.")


class SearchBody(SolvingBody):
    iterations: int | None = Field(None, ge=0, description="Rounds, for a run that repeats.")
    seed: int = Field(1, ge=0)


class CheckBody(InstanceBody):
    plan: dict[str, Any] = Field(description=f"{_PLAN} Or a whole front, in spdp-front/1.")


class QuoteBody(InstanceBody):
    plan: dict[str, Any] = Field(description=_PLAN)
    requests: list[str] = Field([], description="By default, all that the plan does not serve.")
    slots: list[str] = Field([], description='Windows to price, each like "A7=14:00-16:00".')
    time_limit: float | None = Field(None, gt=0, description="Seconds for each quote.")
    cost_per_distance: float | None = Field(None, ge=0, description="If vehicles have no costs.")


class RouteBody(BaseModel):
    model_config = ConfigDict(strict=True)

    vehicle: str
    stops: list[str] = Field(description="A request's id for each of its stops, in order.")
    reloads: list[int] = Field([], description="For each reload, the stops done before it.")


class RoutesBody(BaseModel):
    routes: list[RouteBody]


class PointAnswer(RoutesBody):
    profit: float
    cost: float | None = Field(None, description="Where vehicles have costs.")
    distance: float
    proven: bool = Field(description="No plan earns as much for less.")
    lower_bound: float | None = None


class FrontAnswer(BaseModel):
    """A front in the format spdp-front/1, which has more keys."""

    format: Literal["spdp-front/1"]
    objective: Literal["distance", "cost"]
    complete: bool = Field(description="Every point is proven, and none is missing.")
    interrupted: bool
    points: list[PointAnswer]


class CheckAnswer(BaseModel):
    valid: bool
    broken: list[str] = Field(description="A line for each broken rule.")
    plan: dict[str, Any] | None = Field(None, description="A valid plan's schedules: spdp-plan/1.")


class QuoteAnswer(BaseModel):
    request: str
    extra: float | None = Field(
        description="The cost or distance that it adds, if it can be served."
    )
    proven: bool = Field(description="Otherwise `extra` is an upper bound.")
    gives_up: list[str] = Field(description="The requests that make room for it.")
    vehicle: str | None
    time: float | None = Field(description="When its last stop starts.")
    profit: float
    least_profit: float | None = Field(description="The least at which to say yes.")
    reason: str | None = Field(description="Why it cannot be served.")
    slot: list[float | None] | None = None
    slots: list["QuoteAnswer"] = []


class QuotesAnswer(BaseModel):
    quotes: list[QuoteAnswer]
    interrupted: bool = Field(description="It was stopped before it had priced them all.")


class JobAnswer(BaseModel):
    id: str
    state: Literal["queued", "running", "done", "cancelled", "failed"]
    stage: str | None = Field(description="What the solver is doing.")
    points: int = Field(description="On its front so far.")
    fraction: float | None = Field(description="The share that is done, if that is known.")
    result: dict[str, Any] | None = Field(description="Once it has ended: the route's own answer.")


class ErrorAnswer(BaseModel):
    code: int = Field(description="1: the service. 2: the input. 3: the roads. 4: too large.")
    error: str
