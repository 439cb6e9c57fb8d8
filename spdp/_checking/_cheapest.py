"""The cheapest timetable of a route on which leaving sooner can do harm.

It may lengthen the shift or a ride. Once the breaks are placed, each departure has one soonest
timetable, which is also its cheapest. So the work is to place the breaks and choose the departure.
"""

import math
from collections.abc import Container, Sequence
from itertools import accumulate
from typing import NamedTuple

from spdp._problem._instance import Instance
from spdp._problem._parts import Vehicle, Window
from spdp._problem._tolerance import TIMETABLE_SLACK, is_below, most_equal

_MOST_TIES = 200  # placings of breaks that are tried only for a shorter day

Placing = tuple[int | None, ...]  # [break] the leg of each of the first few, or None if left out


class Visit(NamedTuple):
    """The departure, a task or the end. No window here has any slack."""

    windows: Sequence[Window]
    lasts: float = 0.0
    drive: float = 0.0  # to the next
    due: float = math.inf
    per_late: float = 0.0


class Pause(NamedTuple):
    windows: Sequence[Window]
    lasts: float
    barred: Container[int]  # the legs that are too heavy for it
    needed_after: float | None


class Ride(NamedTuple):
    pickup: int  # the number of its visit
    delivery: int
    longest: float


class ShiftTerms(NamedTuple):
    """A vehicle's, as the last four fields of a `Timing`. Rates are by the unit of time."""

    longest: float
    per_shift: float
    overtime_after: float
    per_overtime: float

    @classmethod
    def of(cls, instance: Instance, vehicle: Vehicle) -> "ShiftTerms":
        return cls(
            math.inf if vehicle.max_duration is None else vehicle.max_duration,
            (vehicle.cost_per_shift_hour or 0.0) / instance.hour,
            vehicle.overtime_after or 0.0,
            (vehicle.cost_per_overtime_hour or 0.0) / instance.hour,
        )


class Timetable(NamedTuple):
    cost: float  # of the shift, the overtime and the lateness
    end: float
    duration: float
    starts: list[float]  # of the visits and the breaks, in their order
    placing: Placing


class Timing(NamedTuple):
    """All that a route's timetable must keep, and what it pays for each unit of time."""

    visits: Sequence[Visit]
    pauses: Sequence[Pause]
    rides: Sequence[Ride]
    longest: float = math.inf
    per_shift: float = 0.0
    overtime_after: float = math.inf
    per_overtime: float = 0.0

    def cheapest(self, ties: int = 0) -> Timetable | None:
        """None if no timetable holds. It looks at so many `ties` for one that ends sooner."""
        best: Timetable | None = None
        legs = self._legs_by_break() if self.pauses else []

        def place(placing: Placing, bound: Timetable | None) -> None:
            nonlocal best
            if bound and len(placing) == len(self.pauses):
                best = bound if may_beat(bound) else best
            elif bound:
                first = max((leg for leg in placing if leg is not None), default=0)
                without = [None] * (self.pauses[len(placing)].needed_after is not None)
                for leg in (*without, *(leg for leg in legs[len(placing)] if leg >= first)):
                    if may_beat(bound):
                        place((*placing, leg), _Chain(self, (*placing, leg)).cheapest())

        def may_beat(other: Timetable) -> bool:
            nonlocal ties
            if best is None or is_below(other.cost, best.cost):
                return True
            ties -= (is_tie := not is_below(best.cost, other.cost))
            return is_tie and ties >= 0 and other[1:3] < best[1:3]

        place((), _Chain(self, ()).cheapest())
        return best

    def to_hand_out(self) -> Timetable | None:
        return self.cheapest(_MOST_TIES)

    def least_duration(self) -> float:
        """Whatever the limit on it is."""
        visits = [visit._replace(per_late=0.0) for visit in self.visits]
        found = Timing(visits, self.pauses, self.rides, per_shift=1.0).cheapest()
        return found.duration if found else math.inf

    def least_ride(self, ride: Ride) -> float:
        """Of one that is too long, if it were the only one. By bisection, to about a millionth."""

        def holds(longest: float) -> bool:
            return bool(self._replace(rides=[ride._replace(longest=longest)]).cheapest())

        low, high = ride.longest, 2 * ride.longest + 1
        while high < math.inf and not holds(high):
            low, high = high, 2 * high
        for _ in range(20):
            middle = (low + high) / 2
            low, high = (low, middle) if holds(middle) else (middle, high)
        return high

    def _legs_by_break(self) -> list[list[int]]:
        """Those that would have the time for it if it were the only one."""
        frees, free = [], -math.inf  # [leg] the soonest at its start
        for visit in self.visits[:-1]:
            frees.append(max(free, visit.windows[0][0]) + visit.lasts)
            free = frees[-1] + visit.drive
        dues, due = [], math.inf  # [leg] the latest at its end, from the last leg back
        for visit in self.visits[:0:-1]:
            due = min(due - visit.drive - visit.lasts, max(b for _, b in visit.windows))
            dues.append(due)
        return [
            [
                leg
                for leg, (free, due) in enumerate(zip(frees, dues[::-1], strict=True))
                if leg not in pause.barred
                and free <= most_equal(max(b for _, b in pause.windows), 2)
                and pause.windows[0][0] + pause.lasts <= most_equal(due, 2)
            ]
            for pause in self.pauses
        ]


class _Chain:
    """The visits and the placed breaks in their order. Those still to place only take their time.

    A time is kept less its `offset`, the time from the departure to there without any waiting.
    """

    def __init__(self, timing: Timing, placing: Placing) -> None:
        self._timing, self._placing = timing, placing
        self._links, self._longest = list(timing.visits), timing.longest
        steps = [visit.lasts + visit.drive for visit in timing.visits]
        self._leeway = [0.0] * len(steps)  # how long after a break's place it may start for free
        number = list(range(len(steps)))  # [visit] its link
        for leg, pause in zip(placing, timing.pauses, strict=False):
            if leg is None:
                self._longest = min(self._longest, pause.needed_after or 0.0)
                continue
            at, drive = number[leg + 1], timing.visits[leg].drive
            self._links.insert(at, Visit(pause.windows, pause.lasts))
            self._leeway.insert(at, drive)
            steps[at - 1 : at] = self._links[at - 1].lasts, pause.lasts + drive
            number[leg + 1 :] = [k + 1 for k in number[leg + 1 :]]
        self._offsets = [*accumulate(steps[:-1], initial=0.0)]
        self._least = self._offsets[-1]
        for pause in timing.pauses[len(placing) :]:
            if pause.needed_after is None or self._least > most_equal(pause.needed_after, 2):
                self._least += pause.lasts
        self._rides = [Ride(number[p], number[d], longest) for p, d, longest in timing.rides]

    def cheapest(self) -> Timetable | None:
        """Each turn covers the departures at which every start stays in the same window."""
        links, offsets, best = self._links, self._offsets, None
        limit, spare = most_equal(self._longest, TIMETABLE_SLACK), self._waiting_allowed()
        if self._least > limit or spare is None:
            return None
        times, chosen = [-math.inf] * len(links), [0] * len(links)
        while self._settle(times, chosen, spare):
            ends = [
                link.windows[w][1] - a for link, w, a in zip(links, chosen, offsets, strict=True)
            ]
            end, latest = times[-1] + offsets[-1], max(times[0], min(ends))
            last = max(times[0], min(latest, end - self._least))
            if end - last <= limit:
                first = min(max(times[0], end - self._longest), last)
                found = self._best_between(times, first, last)
                best = found if best is None or is_below(found.cost, best.cost) else best
            if last >= end - self._least:
                break
            times[0] = latest
            chosen[ends.index(min(ends))] += 1
        return best

    def _waiting_allowed(self) -> list[tuple[int, int, float]] | None:
        """On each ride. None if one is too long without any."""
        allowed = []
        for p, d, longest in self._rides:
            least = self._offsets[d] - self._offsets[p] - self._links[p].lasts
            if least > most_equal(longest, TIMETABLE_SLACK):
                return None
            allowed.append((p, d, max(0.0, longest - least)))
        return allowed

    def _settle(
        self, times: list[float], chosen: list[int], spare: list[tuple[int, int, float]]
    ) -> bool:
        """Raise the times to the soonest that keep the windows and the rides, if any do."""
        links = list(zip(self._links, self._offsets, self._leeway, strict=True))
        while True:
            free = arrival = times[0]
            for k, (link, offset, leeway) in enumerate(links):
                time, windows = max(times[k], free if leeway else arrival), link.windows
                while chosen[k] < len(windows) and (
                    time + offset > windows[chosen[k]][1]
                    and time + offset > most_equal(windows[chosen[k]][1], TIMETABLE_SLACK)
                ):
                    chosen[k] += 1
                if chosen[k] == len(windows):
                    return False
                times[k] = free = max(time, windows[chosen[k]][0] - offset)
                arrival = max(arrival, free - leeway)
            early = [(p, times[d] - wait) for p, d, wait in spare if times[p] < times[d] - wait]
            if not early:
                return True
            for p, time in early:
                times[p] = time

    def _best_between(self, times: list[float], first: float, last: float) -> Timetable:
        """The cost is convex in the departure, so it is least at the corner before it rises."""
        timing, end = self._timing, times[-1] + self._offsets[-1]
        links = list(zip(self._links, self._offsets, times, strict=True))
        # From these departures on, the cost changes so much faster.
        corners = [(max(t, link.due - a), link.per_late) for link, a, t in links if link.per_late]
        corners.append((end - timing.overtime_after, timing.per_overtime))
        slope, departure = -timing.per_shift - timing.per_overtime, last
        for corner, rate in sorted(corners):
            if (slope := slope + rate) > 0:
                departure = min(max(corner, first), last)
                break
        starts = [max(time, departure) + offset for _, offset, time in links]
        duration = max(end - departure, self._least)
        cost = timing.per_shift * duration
        cost += timing.per_overtime * max(0.0, duration - timing.overtime_after)
        for link, start in zip(self._links, starts, strict=True):
            cost += link.per_late * (start - link.due) if start > link.due else 0.0
        return Timetable(cost, departure + duration, duration, starts, self._placing)
