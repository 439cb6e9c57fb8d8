"""The files in tests/fixtures were written by earlier versions. Each later one must read them."""

import math
from datetime import date
from pathlib import Path

import pytest

import spdp
from spdp import Break, Front, Instance, Plan, Profile, Request, Route, Site, Stop, Vehicle

FIXTURES = Path(__file__).parents[1] / "fixtures"

DAY = Instance(
    "day",
    [
        Site("Base", lat=45.76, lon=4.86),
        Site("Forêt", lat=45.9, lon=4.72),
        Site("Dock", lat=45.75, lon=4.83),
    ],
    [Vehicle("van", 1500, "Base", 2, 420, 960), Vehicle("bike", 40, "Base", earliest=480)],
    [
        Request("J1", 1250.5, 1200, Stop("Forêt", 480, 570, 10), Stop("Dock", 540, 795)),
        Request("=J2", 75, 30, Stop("Dock", 495, 600, 5), Stop("Base"), required=True),
    ],
    distances=[[0, 21, 3.5], [22, 0, 19.125], [4, 18, 0]],
    durations=[[0, 25, 8], [27, 0, 24], [9, 22, 0]],
    time_notation="24h",
    start_date=date(2026, 3, 4),
)
FRONT = Front(
    "day",
    "routes",
    (
        Plan(75, 7.5, (Route("bike", ("=J2", "=J2")),), proven=True),
        Plan(1325.5, 44.125, (Route("van", ("J1", "J1", "=J2", "=J2")),), lower_bound=40.0),
    ),
    fingerprint=DAY.fingerprint,
    version="0.1.0",
    options={"time_limit": 1.0},
    seed=1,
    seconds=1.25,
    interrupted=True,
    bounds=((75, 7.5), (76, 40.0), (1326, math.inf)),
)
RULES = Instance(
    "rules",
    [Site("Base", 0, 0), Site("Mill", 3, 4), Site("Dock", 6, 0)],
    [
        Vehicle(
            *("van", {"kg": 900, "pallets": 4}, "Base", 2, 420, 960),
            end="Mill",
            skills=["cold", "tail lift"],
            max_stops=6,
            max_distance=80,
            max_driving=240,
            breaks=[
                Break(30, 690, 780, max_load={"kg": 500}),
                Break(10, windows=[(800, 820), (900, 930)], id="7", description="tea"),
            ],
            fixed_cost=40,
            cost_per_distance=0.3,
            cost_per_hour=25,
            cost_per_service_hour=20,
        ),
        Vehicle("bike", {"kg": 40}, None, profile="paths", speed_factor=0.5, description="red"),
    ],
    [
        Request(
            *("J1", 120, {"kg": 600, "pallets": 2}),
            Stop("Mill", 480, 570, 10, setup=5, setup_by_vehicle={"van": 8}, id="11"),
            Stop("Dock", windows=[(540, 600), (840, math.inf)], service_by_vehicle={"bike": 3}),
            skills=["cold"],
        ),
        Request("J2", 30, {"kg": 20}, None, Stop("Dock"), return_quantity={"kg": 5}),
        Request("J3", 10, 0, Stop("Base", description="gate 2"), None),
    ],
    distances=[[0, 5, math.inf], [5, 0, 5.5], [6, 5, 0]],
    time_notation="24h",
    profiles={"paths": Profile(None, [[0, 9, 8], [9, 0, math.inf], [8, 7, 0]], [[0, 1, 2]] * 3)},
)


@pytest.mark.parametrize("name", ["rules.json", "rules.xlsx", "rules.csv"])
def test_rules(name):
    kinds = ("fleet", "distances") if name.endswith(".csv") else ()
    beside = {kind: FIXTURES / f"rules-{kind}.csv" for kind in kinds}
    assert spdp.read_instance(FIXTURES / name, **beside) == RULES
    assert RULES.fingerprint == "76f2381565865dcb67f06782fe43d906"


@pytest.mark.parametrize("name", ["day.json", "day.xlsx"])
def test_instance(name):
    assert spdp.read_instance(FIXTURES / name) == DAY


def test_csv_files():
    beside = {kind: FIXTURES / f"day-{kind}.csv" for kind in ("fleet", "distances", "durations")}
    assert spdp.read_instance(FIXTURES / "day.csv", **beside) == DAY


def test_front_and_its_fingerprint():
    front = spdp.read_front(FIXTURES / "day-front.json")
    assert front == FRONT
    spdp.check_front(DAY, front)
