import sys
from dataclasses import asdict, replace

import narwhals as nw
import pytest
from days import day, front_of
from oracle import ruled_instance
from ruled_day import UNIT, ruled_day, ruled_front

from spdp import (
    CheckError,
    InputError,
    Plan,
    Route,
    compare_fronts,
    read_instance,
    timetable,
    write_instance,
)
from spdp._examples import example_with_rules


@pytest.fixture(params=["pandas", "polars"])
def backend(request):
    pytest.importorskip(request.param)
    return request.param


def columns(frame):
    """With None for each empty cell."""
    return {
        name: [None if empty else cell for cell, empty in zip(own, own.is_null(), strict=True)]
        for name, own in nw.from_native(frame).to_dict().items()
    }


def schema(frame):
    return nw.from_native(frame).schema


def test_pandas_is_the_default():
    assert isinstance(day().to_frame(), pytest.importorskip("pandas").DataFrame)


def test_a_front_keeps_every_digit(backend):
    front = front_of(day())
    last = replace(front.points[2], distance=200 / 3, lower_bound=None)
    frame = replace(front, points=(front.points[0], last)).to_frame(backend=backend)
    assert type(frame).__module__.startswith(backend)
    assert columns(frame) == {
        "point": [1, 2],
        "profit": [10, 45],
        "distance": [20, 200 / 3],
        "requests": [1, 3],
        "vehicles": [1, 1],
        "proven": [True, False],
        "lower_bound": [20, None],
        "gap": [0, None],
    }
    assert schema(frame).dtypes()[:2] == [nw.Int64, nw.Float64]
    assert columns(ruled_front(ruled_day()).to_frame(backend=backend))["cost"] == [25, 50, 60]


def test_an_empty_frame_has_the_same_columns_and_types(backend):
    front, nothing = front_of(day()), Plan(0, 0, ())
    plan, no_points = front.points[0], replace(front, points=())
    pairs = [(front, no_points), (plan, nothing)]
    pairs.append((compare_fronts(front, front), compare_fronts(no_points, no_points)))
    for full, empty in pairs:
        assert schema(full.to_frame(backend=backend)) == schema(empty.to_frame(backend=backend))
    full, empty = (timetable(day(), p, backend=backend) for p in (plan, nothing))
    assert schema(full) == schema(empty)
    assert replace(day(), requests=[]).to_frame(backend=backend).shape == (0, 12)


def test_a_plan_gives_its_stops(backend):
    plan = Plan(0, 0, (Route("van", ["a", "b", "a"]), Route("van", ["007"])))
    assert columns(plan.to_frame(backend=backend)) == {
        "route": [1, 1, 1, 2],
        "vehicle": ["van"] * 4,
        "stop": [1, 2, 3, 1],
        "request": ["a", "b", "a", "007"],
        "action": ["pickup", None, "delivery", None],
    }


def test_the_timetable_is_the_checkers(backend):
    instance = ruled_day()
    calls = columns(timetable(instance, ruled_front(instance).points[1], backend=backend))
    assert calls["action"] == ["start", "delivery", "break", "pickup", "end"]
    assert calls["site"] == ["a", "b", None, "d", None]
    assert calls["departure"] == [480, 500, 520, 540, 540]
    assert calls[f"load_{UNIT}"] == [1, 0, 0, 2, 2]
    with pytest.raises(CheckError, match="ice"):
        timetable(instance, Plan(9, 20, (Route("van", ["frozen"] * 2),)), backend=backend)


def test_a_comparison_gives_its_fields(backend):
    comparison = compare_fronts(front_of(day()), front_of(day()))
    expected = {name: [value] for name, value in asdict(comparison).items()}
    assert columns(comparison.to_frame(backend=backend)) == expected


@pytest.mark.parametrize("seed", [None, *range(15)])
def test_an_instances_frames_read_back_with_every_rule(seed, tmp_path):
    pytest.importorskip("pandas")
    ruled = example_with_rules() if seed is None else ruled_instance(seed)
    instance = replace(
        day(),
        sites=[replace(s, x=i, y=i / 3, lat=None, lon=None) for i, s in enumerate(ruled.sites)],
        vehicles=[replace(vehicle, profile=None) for vehicle in ruled.vehicles],
        requests=ruled.requests,
        distances=None,
        time_notation="number",
    )
    orders, fleet = tmp_path / "orders.csv", tmp_path / "fleet.csv"
    instance.to_frame().to_csv(orders, index=False)
    instance.to_frame("vehicles").to_csv(fleet, index=False)
    back = read_instance(orders, fleet=fleet)
    assert (back.requests, back.vehicles) == (instance.requests, instance.vehicles)


def test_an_instances_headings_are_those_of_its_sheet(backend, tmp_path):
    instance = example_with_rules()
    first = replace(instance.requests[0], notes={"gate": "4"})
    sites = [replace(site, address=f"{site.id} Street") for site in instance.sites]
    instance = replace(instance, sites=sites, requests=[first, *instance.requests[1:]])
    write_instance(instance, tmp_path / "day.csv")
    headings = (tmp_path / "day.csv").read_text().splitlines()[0].split(",")
    assert set(instance.to_frame(backend=backend).columns) == set(headings)
    assert columns(instance.to_frame("sites", backend=backend))["address"][0] == "Depot Street"


def test_what_cannot_be_given_is_named(monkeypatch):
    with pytest.raises(InputError, match="and \"sites\", not 'fleet'"):
        day().to_frame("fleet")
    with pytest.raises(InputError, match="or \"polars\", not 'os'"):
        day().to_frame(backend="os")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install pandas"):
        day().to_frame()
