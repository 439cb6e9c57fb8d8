"""Where the instance of a problem means something else than the problem does to VROOM."""

import math
from collections.abc import Iterator
from typing import Any

from spdp._errors import Problem
from spdp._formats._vroom._shape import Truck, VroomDay
from spdp._formats._vroom._strictness import refused_values
from spdp._input._problems import log
from spdp._problem._instance import Instance


def order_of_breaks(truck: Truck) -> list[int]:
    """In which VROOM takes them."""
    firsts = [min(rest.time_windows or [[0, math.inf]]) for rest in truck.breaks]
    return sorted(range(len(firsts)), key=firsts.__getitem__)


def vrooms_speed(factor: float) -> float:
    """VROOM rounds to hundredths what one second of a matrix takes."""
    return 100 / math.floor(1 / factor * 100 + 0.5)


def tell_differences(
    day: VroomDay, document: dict[str, Any], instance: Instance, file: str
) -> None:
    if found := list(_differences(day, document, instance)):
        for difference in found:
            log.warning("%s: %s", file, difference)
        log.info("`spdp vroom` reads %s as VROOM does.", file)


def _differences(day: VroomDay, document: dict[str, Any], instance: Instance) -> Iterator[str]:
    orders, vehicles = day.orders(), instance.vehicles
    unpaid = sum(order.profit is None for order in orders)
    if any(order.priority for order in orders):
        if unpaid == len(orders):
            reading = "each job or shipment earns 1 + its priority"
        elif unpaid:
            reading = (
                "profits and priorities are mixed: a profit counts where there is one, and the "
                f"other {unpaid:,} of {len(orders):,} earn 1 + their priority"
            )
        else:
            reading = "there are profits and priorities, and only the profits count"
        ranking = "the sum of priorities, in which a shipment counts twice, and then by tasks"
        yield f"{reading}. VROOM ranks plans by {ranking}"
    elif unpaid and day.jobs and day.shipments:
        yield "without a profit, a job and a shipment each earn 1. VROOM counts a shipment twice"
    if any(order.skills for order in orders) or any(v.skills for v in vehicles):
        odd = (Problem(*mistake) for mistake in refused_values(day, document))
        if first := next((problem for problem in odd if "skills" in problem.place), None):
            yield f"skills are taken as names, where VROOM refuses {first}"
    if any(order != sorted(order) for order in map(order_of_breaks, day.vehicles)):
        yield "breaks are taken in the order given. VROOM sorts them by their first windows"
    if any(v.cost_per_service_hour and any(b.duration for b in v.breaks) for v in vehicles):
        yield "breaks cost nothing. The cost that VROOM prints has their time at per_task_hour"
    if any(not math.isclose(1 / v.speed_factor, round(1 / v.speed_factor, 2)) for v in vehicles):
        yield "times are divided by speed_factor exactly. VROOM rounds its inverse to hundredths"
