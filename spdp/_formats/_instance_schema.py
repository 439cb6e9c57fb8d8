"""The shape of the instance file. A key that is left out or null takes the default of its part."""

from datetime import date
from functools import cache
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, WrapValidator

from spdp._input._json import Id, Whole
from spdp._problem._instance import DistanceUnit, TimeNotation


@cache
def _by_name() -> TypeAdapter[dict[str, float]]:
    return TypeAdapter(dict[str, float], config=ConfigDict(strict=True, allow_inf_nan=False))


def _amount(value: Any, number: Any) -> Any:
    """A union would put the names of its members into the place of a mistake."""
    return _by_name().validate_python(value) if isinstance(value, dict) else number(value)


_Amount = Annotated[float, WrapValidator(_amount)]
_Names = Annotated[list[Id], Field(fail_fast=True)]
_Time = Annotated[float, Field(strict=True)] | None
_Window = Annotated[tuple[_Time, _Time], Field(strict=False)]
_Windows = Annotated[list[_Window], Field(fail_fast=True)]


class _Model(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class _Site(_Model):
    id: Id
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    address: str | None = None


class _Stop(_Model):
    site: Id
    earliest: float | None = None
    latest: float | None = None
    service: float | None = None
    windows: _Windows | None = None
    setup: float | None = None
    service_by_vehicle: dict[str, float] | None = None
    setup_by_vehicle: dict[str, float] | None = None
    id: Id | None = None
    description: Id | None = None


class _Request(_Model):
    id: Id
    profit: float
    quantity: _Amount | None = None
    required: bool | None = None
    pickup: _Stop | None = None
    delivery: _Stop | None = None
    return_quantity: _Amount | None = None
    skills: _Names | None = None
    notes: dict[str, str] | None = None


class _Break(_Model):
    duration: float
    earliest: float | None = None
    latest: float | None = None
    windows: _Windows | None = None
    max_load: _Amount | None = None
    id: Id | None = None
    description: Id | None = None


class _Vehicle(_Model):
    id: Id
    count: Whole | None = None
    capacity: _Amount | None = None
    depot: Id | None = None
    earliest: float | None = None
    latest: float | None = None
    start: Id | None = None
    end: Id | None = None
    skills: _Names | None = None
    profile: Id | None = None
    speed_factor: float | None = None
    max_stops: Whole | None = None
    max_distance: float | None = None
    max_driving: float | None = None
    breaks: Annotated[list[_Break], Field(fail_fast=True)] | None = None
    fixed_cost: float | None = None
    cost_per_distance: float | None = None
    cost_per_hour: float | None = None
    cost_per_service_hour: float | None = None
    description: Id | None = None


class _Profile(_Model):
    distances: list[Any] | None = None
    durations: list[Any] | None = None
    costs: list[Any] | None = None


class _Route(_Model):
    vehicle: Id
    stops: _Names


class InstanceFile(_Model):
    format: str
    name: Id | None = None
    speed: float | None = None
    time_notation: TimeNotation | None = None
    start_date: Annotated[date, Field(strict=False)] | None = None
    hour: float | None = None
    distance_unit: DistanceUnit | None = None
    sites: list[_Site]
    vehicles: list[_Vehicle]
    requests: list[_Request]
    starting_plan: Annotated[list[_Route], Field(fail_fast=True)] | None = None
    distances: list[Any] | None = None
    durations: list[Any] | None = None
    profiles: dict[str, _Profile] | None = None
