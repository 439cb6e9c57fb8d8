"""The keys of a VROOM problem, and what becomes of other keys."""

import re
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from spdp._errors import InputError, Problem, TooLargeError
from spdp._input._json import shape_problems, tidy
from spdp._input._problems import MOST_PROBLEMS, KeyPath, listed, log, quoted, refusal, suggestion
from spdp._problem._validation import MOST_REQUESTS, MOST_VEHICLES

PLAN_MODE = ("service_at", "service_after", "service_before")
_RULE = re.compile(r"(max|min)(_|[A-Z])|pinned|allowed|forbidden|required|relations|precedence")
_MOST_NAMED = 8


def _as_name(value: Any) -> Any:
    return str(tidy(value) if type(value) is float else value) if _is_number(value) else value


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


Name = Annotated[str, BeforeValidator(_as_name)]
Number = Annotated[float, Field(allow_inf_nan=False)]
Numbers = list[Number]


class Part(BaseModel):
    model_config = ConfigDict(strict=True, extra="allow", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, raw: Any) -> Any:
        return {k: v for k, v in raw.items() if v is not None} if isinstance(raw, dict) else raw


class VroomTask(Part):
    id: Name
    description: Name | None = None
    location: Numbers | None = None
    location_index: Number | None = None
    setup: Number = 0
    service: Number = 0
    setup_per_type: dict[str, Number] = {}
    service_per_type: dict[str, Number] = {}
    time_windows: list[Numbers] | None = None


class Order(Part):
    amount: Numbers = []
    skills: list[Name] = []
    priority: Number = 0
    profit: Number | None = None


class VroomJob(VroomTask, Order):
    delivery: Numbers = []
    pickup: Numbers = []


class Shipment(Order):
    pickup: VroomTask
    delivery: VroomTask


class Costs(Part):
    fixed: Number = 0
    per_hour: Number = 3600
    per_task_hour: Number = 0
    per_km: Number = 0


class VroomBreak(Part):
    id: Name | None = None
    description: Name | None = None
    time_windows: list[Numbers] | None = None
    service: Number = 0
    max_load: Numbers = []


class VroomStep(Part):
    type: str
    id: Name | None = None
    job: Name | None = None  # the id, in old solutions


class Truck(Part):
    id: Name
    profile: Name = "car"
    description: Name | None = None
    start: Numbers | None = None
    start_index: Number | None = None
    end: Numbers | None = None
    end_index: Number | None = None
    capacity: Numbers = []
    costs: Costs = Field(default_factory=Costs)
    skills: list[Name] = []
    type: Name | None = None
    time_window: Numbers | None = None
    breaks: list[VroomBreak] = []
    speed_factor: Number = 1
    max_tasks: Number | None = None
    max_travel_time: Number | None = None
    max_distance: Number | None = None
    steps: list[VroomStep] = []


class Matrices(Part):
    durations: list[Any] | None = None
    distances: list[Any] | None = None
    costs: list[Any] | None = None


class VroomDay(Part):
    vehicles: list[Truck]
    jobs: list[VroomJob] = []
    shipments: list[Shipment] = []
    matrices: dict[str, Matrices] = {}
    matrix: list[Any] | None = None

    def given_matrices(self) -> dict[str, Matrices]:
        """By profile. The old key `matrix` is the cars' durations."""
        given = {name: m for name, m in self.matrices.items() if m.model_fields_set}
        return given if given or self.matrix is None else {"car": Matrices(durations=self.matrix)}

    def path_of(self, profile: str, kind: str) -> KeyPath:
        is_new = any(matrices.model_fields_set for matrices in self.matrices.values())
        return ("matrices", profile, kind) if is_new else ("matrix",)

    def orders(self) -> list[Order]:
        return [*self.jobs, *self.shipments]

    def tasks(self) -> Iterator[tuple[KeyPath, VroomTask]]:
        for i, job in enumerate(self.jobs):
            yield ("jobs", i), job
        for i, shipment in enumerate(self.shipments):
            yield ("shipments", i, "pickup"), shipment.pickup
            yield ("shipments", i, "delivery"), shipment.delivery


_Model = TypeVar("_Model", bound=Part)


def shaped(model: type[_Model], document: Any, file: str) -> _Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InputError(shape_problems(error, model, file)) from None


def day_from(document: dict[str, Any], file: str) -> VroomDay:
    if "vehicles" not in document and ("routes" in document or "code" in document):
        raise refusal(file, "this is a solution of VROOM's, not a problem")
    for name, keys, most in (
        ("vehicles", ["vehicles"], MOST_VEHICLES),
        ("jobs and shipments", ["jobs", "shipments"], MOST_REQUESTS),
    ):
        count = sum(len(document[key]) for key in keys if isinstance(document.get(key), list))
        if count > most:
            cause = f"there are {count:,} {name}; the limit is {most:,}"
            raise TooLargeError(Problem(cause, file=file))
    return shaped(VroomDay, document, file)


def judge_other_keys(day: VroomDay, file: str) -> None:
    """VROOM skips them all. One that may be meant as a rule must not be skipped in silence."""
    problems: list[Problem] = []
    ignored: dict[str, None] = {}
    hints: dict[tuple[str, ...], str] = {}
    for path, part in parts_of(day):
        for key in part.model_extra or ():
            free = tuple(k for k in type(part).model_fields if k not in part.model_fields_set)
            if (key, *free) not in hints:
                hints[key, *free] = suggestion(key, free, 0.82)
            if key in PLAN_MODE:
                cause = f'cannot honour "{key}", which is for VROOM\'s plan mode; use time_windows'
            elif hint := hints[key, *free]:
                cause = f"unknown key {quoted(key)}{hint}"
            elif _RULE.match(key):
                cause = f"cannot honour {quoted(key)}: it is no rule of VROOM's or of spdp's here"
            else:
                ignored[key] = None
                continue
            problems.append(Problem(cause, (*path, key), file))
    if problems:
        raise InputError(problems[:MOST_PROBLEMS])
    warn_of_ignored(ignored, file)


def warn_of_ignored(keys: Iterable[str], file: str) -> None:
    if names := [quoted(key) for key in dict.fromkeys(keys) if key != "options"]:
        log.warning("%s: ignored, as VROOM does: %s", file, listed(names, _MOST_NAMED))


def parts_of(value: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Part]]:
    if isinstance(value, Part):
        yield path, value
        value = {key: v for key, v in vars(value).items() if key in value.model_fields_set}
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from parts_of(inner, (*path, key))
    elif isinstance(value, list) and value and isinstance(value[0], Part):
        for i, inner in enumerate(value):
            yield from parts_of(inner, (*path, i))
