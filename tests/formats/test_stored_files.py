"""The files in tests/fixtures were written by version 0.1.0. Every later version must read them."""

import math
from datetime import date
from pathlib import Path

import pytest

import spdp
from spdp import Front, Instance, Plan, Request, Route, Site, Stop, Vehicle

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
