"""The dispatcher's word: who serves an order, in which turn, and which orders stay out."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from spdp._errors import InputError
from spdp._input._problems import quoted
from spdp._problem._instance import Instance
from spdp._problem._parts import NOTHING, Request, Route, Stop
from spdp._problem._running import State, Tie
from spdp._problem._stranding import stranded
from spdp._replanning._names import Names
from spdp._replanning._tying import apart, tied
from spdp._sheets._grid import CellError

_EXCLUDED = Tie("excluded", "excluded by the dispatcher")


def overrule(
    instance: Instance,
    *,
    pins: Mapping[str, str] | Iterable[tuple[str, str]] = NOTHING,
    exclude: Iterable[str] = (),
    first_stops: Mapping[str, Sequence[str]] = NOTHING,
    routes: Mapping[str, Sequence[str] | None] = NOTHING,
    best_effort: bool = False,
) -> Instance:
    """The instance, also one from `keep_plan`, with the dispatcher's decisions.

    `pins` gives the vehicle that must serve an order, and no plan serves those in `exclude`. By
    vehicle, `first_stops` and `routes` hold the start or the whole of its route, which names an
    order once for each stop. A route of None is that of the kept plan. With `best_effort`, solvers
    give the plans that leave out the fewest required orders, if not all can be served.

    Raises `InputError` for an unknown name, and for decisions that contradict each other.
    """
    word = _Decisions(instance)
    for order in [exclude] if isinstance(exclude, str) else exclude:
        word.exclude(order)
    for order, vehicle in pins.items() if isinstance(pins, Mapping) else pins:
        word.pin(f"--pin {order}={vehicle}", order, vehicle)
    for vehicle, stops in first_stops.items():
        word.hold(f"--hold-first {vehicle}", vehicle, stops, is_whole=False)
    for vehicle, route in routes.items():
        word.hold(f"--hold-route {vehicle}", vehicle, route, is_whole=True)
    changed = word.instance()
    if best_effort or instance._breakable:
        required = (name for name, request in changed._orders.items() if request.required)
        changed = changed._with(_breakable=frozenset(required))
    return changed


class _Decisions:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._kept = instance, instance._kept
        day = self._kept.day if self._kept else instance
        kinds = [*day.vehicles, *instance.vehicles]
        self._fleet = {name: [name] for v in kinds for name in v._names} | {
            v.id: v._names for v in kinds
        }
        self._vehicles, self._orders = Names("vehicle", self._fleet), Names("order", day._orders)
        self._working = set(instance._vehicle_by_name)
        self._excluded: dict[str, None] = {}
        self._pins: dict[str, str] = {}
        self._held: dict[str, list[str]] = {}
        self._whole: set[str] = set()

    def exclude(self, order: str) -> None:
        self._excluded[self._order(f"--exclude {order}", order)] = None

    def pin(self, flag: str, order: str, vehicle: str) -> str:
        order, vehicle = self._order(flag, order), self._vehicle(flag, vehicle)
        names, other = self._fleet[vehicle], self._pins.get(order, vehicle)
        carrier = self._kept.aboard.get(order) if self._kept else None
        if order in self._excluded:
            raise InputError(f"{flag}: {quoted(order)} is also excluded")
        if carrier and carrier not in names:
            raise InputError(f"{flag}: {quoted(order)} is aboard {quoted(carrier)}")
        if set(names).isdisjoint(self._fleet[other]):
            raise InputError(f"{flag}: {quoted(order)} is also pinned to {quoted(other)}")
        self._pins[order] = min(vehicle, other, key=lambda name: len(self._fleet[name]))
        return order

    def hold(self, flag: str, vehicle: str, stops: Sequence[str] | None, is_whole: bool) -> None:
        name, *others = self._fleet[self._vehicle(flag, vehicle)]
        if others:
            raise InputError(f"{flag}: there are several; name one, such as {quoted(name)}")
        if name in self._held:
            raise InputError(f"{flag}: the stops of {quoted(name)} are held twice")
        if stops is None:
            if not self._kept:
                raise InputError(f"{flag}: list its orders, as in {vehicle}=A,B, or add --keep")
            ahead = (stop.request for stop in self._kept.ahead.get(name, ()))
            stops = [r for r in ahead if r in self._instance._orders and r not in self._excluded]
        orders = [self.pin(flag, order, name) for order in stops]
        held, counts = self._held.setdefault(name, []), Counter(orders)
        for order in orders:
            most = len(self._stops_of(self._instance._orders[order]))
            if counts[order] > most:
                raise InputError(f"{flag}: {quoted(order)} is named more often than it has stops")
            held += [order] * (most if is_whole and counts[order] == 1 else 1)
        self._whole |= {name} if is_whole else set()

    def instance(self) -> Instance:
        if not (self._excluded or self._pins or self._held):
            return self._instance
        single = [name for name in (*self._pins.values(), *self._held) if name in self._working]
        instance = apart(self._without_the_excluded(), single)
        ahead = self._kept.ahead if self._kept else {}
        others = {stop.request for name in self._whole for stop in ahead.get(name, ())}
        instance = tied(instance, dict.fromkeys(others - self._excluded.keys()))  # they may move
        pins = {
            order: (Tie("pinned", f"it is pinned to {vehicle}"), self._fleet[vehicle])
            for order, vehicle in self._pins.items()
        }
        instance = tied(instance, pins)
        requests = {
            r.id: replace(r, required=True) if r.id in pins else r for r in instance.requests
        }
        for name in self._held:
            instance = self._with_held_route(instance, name, requests)
        return instance._with(requests=list(requests.values()))

    def _without_the_excluded(self) -> Instance:
        instance, kept, names = self._instance, self._kept, self._excluded
        if kept:  # a load that stays aboard is on offer to nobody
            states: dict[str, State] = {
                r: "failed" if r in kept.aboard else "declined" for r in names
            }
            instance = instance._with(_kept=kept._replace(states={**kept.states, **states}))
            instance = stranded(instance, names.keys() & kept.aboard.keys())
        instance = tied(instance, dict.fromkeys(names, (_EXCLUDED, ())))
        requests = [replace(r, required=False) if r.id in names else r for r in instance.requests]
        return instance._with(requests=requests)

    def _with_held_route(
        self, instance: Instance, vehicle: str, requests: dict[str, Request]
    ) -> Instance:
        """It gives the `requests` their turns. A kept day's marks keep their places."""
        kept, held = self._kept, self._held[vehicle]
        old = [route for route in instance.starting_plan if route.vehicle == vehicle]
        leads = [name for name in (kept.leads.get(vehicle, ()) if kept else ()) if name in requests]
        visits = kept.marked(vehicle, [*held]) if kept else held
        visits = [*leads, *visits[1 + len(set(leads[1:]) & set(held)) :]] if leads else visits
        turns: dict[str | None, list[int]] = {}
        for turn, name in enumerate(visits):
            turns.setdefault(name, []).append(turn * (turn >= len(leads)))
        for name, own in turns.items():
            request = requests[str(name)]
            stops = (key for key in ("pickup", "delivery") if getattr(request, key))
            changes = {
                k: replace(getattr(request, k), turn=t) for k, t in zip(stops, own, strict=False)
            }
            requests[request.id] = replace(request, **changes)
        vehicles = list(instance.vehicles)
        for k, v in enumerate(vehicles):
            if v.id == vehicle and vehicle in self._whole:
                most = len(visits) if v.max_stops is None else min(len(visits), v.max_stops)
                vehicles[k] = replace(v, max_stops=most)
        open_pairs = [r for r, own in turns.items() if len(own) < len(requests[str(r)]._stops)]
        rest = [r for route in old for r in route._visits if r not in turns]
        route = Route._along(vehicle, [*visits, *open_pairs, *rest * (vehicle not in self._whole)])
        plan = [*(other for other in instance.starting_plan if other not in old), route]
        return instance._with(
            vehicles=vehicles, starting_plan=plan if instance.starting_plan else ()
        )

    def _stops_of(self, request: Request) -> list[Stop]:
        return [stop for stop in request._stops if not (self._kept and stop.id in self._kept.marks)]

    def _order(self, flag: str, text: str) -> str:
        order = _one(self._orders, flag, text)
        if self._kept and order not in self._instance._orders:
            state = self._kept.states[order]
            advice = "; add --reopen to plan it again" * (state != "done")
            raise InputError(f"{flag}: {quoted(order)} is {state}{advice}")
        return order

    def _vehicle(self, flag: str, text: str) -> str:
        vehicle = _one(self._vehicles, flag, text)
        if self._working.isdisjoint(self._fleet[vehicle]):
            raise InputError(f"{flag}: {quoted(vehicle)} is out, or its shift is over")
        return vehicle


def _one(names: Names, flag: str, text: str) -> str:
    try:
        return names.one(text)
    except CellError as error:
        raise InputError(f"{flag}: {error}") from None
