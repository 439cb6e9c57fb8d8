"""What an instance knows of a day that is under way or overruled. Solvers need none of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from spdp._problem._parts import NOTHING

if TYPE_CHECKING:
    from spdp._problem._instance import Instance

State = Literal["open", "promised", "declined", "done", "failed", "cancelled"]


class Tie(NamedTuple):
    """What a skill of our own making stands for, in words that follow an order's reason."""

    kind: Literal[
        "under_way", "depot", "promised", "pinned", "excluded", "declined", "ride_too_long"
    ]
    words: str

    @property
    def bars(self) -> bool:
        """No vehicle has the skill."""
        return self.kind in ("excluded", "declined", "ride_too_long")


class Appointment(NamedTuple):
    """A stop as the kept plan has it."""

    request: str
    action: str
    start: float


class Kept(NamedTuple):
    """How the rest of a day came from the whole `day`. Vehicles are named as in a plan."""

    day: Instance
    now: float
    states: Mapping[str, State]
    begun: Sequence[Mapping[str, Any]]  # by vehicle, as a plan's JSON has it
    history: Mapping[str, Any]  # what else the next plan's JSON hands on
    ahead: Mapping[str, Sequence[Appointment]]  # by vehicle, what is left of the plan
    aboard: Mapping[str, str]  # by order, the vehicle that has to deliver it
    homeward: frozenset[str]  # the vehicles that are too late to do more than drive to their end
    marks: frozenset[str]  # the ids of the stops that only stand for a vehicle under way
    leads: Mapping[str, Sequence[str]] = NOTHING  # by vehicle: its mark, and what it picks up anew
    collects: Mapping[str, str] = NOTHING  # by order, the mark for what its delivery collects

    def orders(self, state: State) -> list[str]:
        return [name for name, own in self.states.items() if own == state]

    @property
    def picked_up(self) -> set[str]:
        calls = (call for vehicle in self.begun for call in vehicle["schedule"])
        return {c["request"] for c in calls if c["action"] == "pickup" and not c.get("outcome")}

    def marked(self, vehicle: str, visits: Sequence[str | None]) -> list[str | None]:
        """The visits of a route, with the marks in their places."""
        leads = self.leads.get(vehicle, ())
        marked: list[str | None] = [*leads[:1], *(name for name in leads[1:] if name in visits)]
        for name in visits:
            marked += [name, self.collects[name]] if name and name in self.collects else [name]
        return marked
