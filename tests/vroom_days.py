"""Random problems in VROOM's layout, and VROOM's own answers to them."""

import json
import random
import tempfile
from pathlib import Path

import vroom


def by_vroom(problem, plan_mode=False):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "problem.json").write_text(json.dumps(problem))
        given = vroom.Input.from_json(Path(folder, "problem.json"))
    if any("distances" in matrices for matrices in problem["matrices"].values()):
        given._distances = True  # or pyvroom leaves them out of what it prints
    return (given.check() if plan_mode else given.solve(5, 1)).to_dict()


def rank(solution):
    """The greater, the better."""
    summary = solution["summary"]
    return summary["priority"], -summary["unassigned"], -summary["cost"]


def line_problem(*places, **vehicle):
    """A job at each place of a line, and a vehicle that starts and ends at 0."""
    line = [0, *places]
    return {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, **vehicle}],
        "jobs": [{"id": k, "location_index": k} for k in range(1, len(line))],
        "matrices": {"car": {"durations": [[abs(a - b) for b in line] for a in line]}},
    }


def random_problem(seed, orders=6):
    """With a chance of every key."""
    rng, size = random.Random(seed), 7
    origin, units = rng.choice([0, 1_700_000_000]), rng.choice([0, 1, 2])
    spots = [(rng.randrange(600), rng.randrange(600)) for _ in range(size)]

    def matrix(scale):
        return [[scale * (abs(x - u) + abs(y - v)) for u, v in spots] for x, y in spots]

    def some(**chances):
        return {key: value for key, (chance, value) in chances.items() if rng.random() < chance}

    def windows():
        times = sorted(rng.sample(range(origin, origin + 6000), rng.choice([2, 2, 4])))
        return [times[k : k + 2] for k in range(0, len(times), 2)]

    def amount(most):
        return (0.8 * bool(units), [rng.randint(0, most) for _ in range(units)])

    def task(number):
        return {"id": number, "location_index": rng.randrange(size)} | some(
            time_windows=(0.6, windows()),
            service=(0.6, rng.randrange(300)),
            setup=(0.3, rng.randrange(100)),
            service_per_type=(0.2, {"quick": 7}),
            description=(0.2, f"task {number}"),
        )

    def order():
        return some(priority=(0.6, rng.choice([1, 2, 3, 40, 100])), skills=(0.2, [1]))

    def vehicle(number):
        ends = rng.choice([["start"], ["end"], ["start", "end"], ["start", "end"]])
        rests = [
            {"id": k, "service": rng.randrange(400), "time_windows": [[opens, opens + 1400]]}
            | some(max_load=amount(9))
            for k, opens in enumerate(rng.sample([origin + 500, origin + 3000], rng.randint(0, 2)))
        ]
        rates = {"fixed": 300, "per_hour": 2500, "per_task_hour": 1100, "per_km": 37}
        costs = {key: rate for key, rate in rates.items() if rng.random() < 0.5}
        return {
            "id": number,
            **{f"{end}_index": rng.randrange(size) for end in ends},
            **({"capacity": [rng.randint(4, 12) for _ in range(units)]} if units else {}),
            "breaks": rests,
            "time_window": [origin + rng.randrange(500), origin + rng.randrange(4500, 7000)],
        } | some(
            skills=(0.6, [1]),
            type=(0.4, "quick"),
            speed_factor=(0.3, rng.choice([0.7, 1.1, 1.3, 2])),
            costs=(0.6, costs if has_distances else costs | {"per_km": 0}),
            max_tasks=(0.2, 4),
            max_travel_time=(0.2, 1500),
            max_distance=(0.3 * has_distances, 15_000),
            description=(0.3, f"vehicle {number}"),
        )

    has_distances, jobs = rng.random() < 0.6, rng.randint(0, orders)
    problem = {
        "vehicles": [vehicle(number) for number in range(rng.randint(1, 2))],
        "jobs": [
            task(k) | order() | some(delivery=amount(4), pickup=amount(4)) for k in range(jobs)
        ],
        "shipments": [
            {"pickup": task(100 + k), "delivery": task(200 + k)} | order() | some(amount=amount(5))
            for k in range(orders - jobs)
        ],
        "matrices": {"car": {"durations": matrix(1)}},
    }
    if has_distances:
        problem["matrices"]["car"]["distances"] = matrix(9)
    if rng.random() < 0.15:
        problem["matrices"]["car"]["costs"] = matrix(3)
        for entry in problem["vehicles"]:
            entry.get("costs", {}).update(per_hour=3600, per_km=0)
    return problem


def with_steps(problem, steps):
    """`steps` are by the vehicle's id."""
    vehicles = [
        v | ({"steps": steps[v["id"]]} if v["id"] in steps else {}) for v in problem["vehicles"]
    ]
    return problem | {"vehicles": vehicles}


def steps_of(solution):
    return {
        route["vehicle"]: [{k: s[k] for k in ("type", "id") if k in s} for s in route["steps"]]
        for route in solution["routes"]
    }
