"""The columns for rules, as people fill them."""

import math
from dataclasses import replace

import pytest

from spdp import Break

ROADS = ",Base,Forêt,Dock\nBase,0,9,8\nForêt,9,0,-\nDock,8,7,0\n"


def with_units(day, pattern="{}_{}"):
    day.drop("quantity", "capacity")
    for unit, loads, room in (("kg", ("1200 kg", "300"), "1500"), ("pallets", ("2", ""), "4")):
        day.put(pattern.format("quantity", unit), *loads)
        day.put(pattern.format("capacity", unit), room, table=day.fleet)


@pytest.mark.parametrize("pattern", ["{}_{}", "{} {}", "{} ({})", "{}: {}"])
def test_a_column_for_each_unit(day, pattern):
    with_units(day, pattern)
    instance = day.read()
    assert [r.quantity for r in instance.requests] == [{"kg": 1200, "pallets": 2}, {"kg": 300}]
    assert instance.vehicles[0].capacity == {"kg": 1500, "pallets": 4}


def test_a_unit_in_brackets_counts_only_among_units(day):
    day.rename("quantity", "Quantity (kg)")
    assert day.read() == day.clean
    day.drop("capacity")
    day.put("Capacity KG", "1500", table=day.fleet)
    assert day.read().requests[0].quantity == {"kg": 1200}


def test_the_first_unit_is_the_profit(day):
    day.drop("profit")
    with_units(day)
    assert [r.profit for r in day.read(profit="quantity").requests] == [1200, 300]


def test_other_columns_stay_ignored(day, caplog):
    for heading in ("Quantity ordered", "Pickup ID", "Pickup window", "Description"):
        day.put(heading, "7", "8")
    for heading in ("Start", "End", "Start date", "Body", "Index", "Description", "Brakes"):
        day.put(heading, "08:00", table=day.fleet)
    assert day.read() == day.clean
    assert 'column "End" holds times' in caplog.text


def test_one_stop_requests(day, caplog):
    for column in day.orders[0]:
        if column.startswith("pickup"):
            day.put(column, "")
    day.put("quantity", "")
    day.put("Return qty", "40")
    first, second = day.read().requests
    assert first == replace(day.clean.requests[0], pickup=None, quantity=0, return_quantity=40)
    assert second == day.clean.requests[1]
    assert "row 2: one stop only" in caplog.text


def test_deliveries_need_no_pickup_columns(day):
    day.drop(*(column for column in day.orders[0] if column.startswith("pickup")))
    assert [request.pickup for request in day.read().requests] == [None, None]
    day.put("Notes", "ring", "knock")
    assert day.read().requests[0].pickup is None
    day.put("Origin depot", "Dock", "Base")
    assert 'if no order has a pickup, add --column "Origin depot=ignore"' in day.refusal()
    assert day.read(columns={"Origin depot": "ignore"}).requests[0].pickup is None


@pytest.mark.parametrize(
    ("cells", "ends"),
    [
        (("Dock", "Base"), ("Dock", "Base")),
        (("", "Base"), (None, "Base")),
        (("", ""), (None, None)),
    ],
)
def test_start_and_end(day, cells, ends):
    day.drop("depot_site", "depot_lat", "depot_lon")
    for heading, cell in zip(("Start", "End"), cells, strict=True):
        day.put(heading, cell, table=day.fleet)
    assert day.read().vehicles[0]._ends == ends


@pytest.mark.parametrize(
    ("cell", "last"),
    [
        ("08:00-09:00; 14:00-16:30", 990),
        ("8:00 AM to 9:00 AM\n2 PM \u2013 4:30 PM", 990),
        ("8h00 - 9h00;14h-16h30;", 990),
        ("2026-03-04 08:00-2026-03-04 09:00; 2026-03-04 14:00 to 2026-03-04", 1440),
        ("08:00 to 09:00; 14:00 -", math.inf),
    ],
)
def test_windows_in_one_cell(day, cell, last):
    day.drop("delivery_earliest", "delivery_latest")
    day.put("Delivery window", cell)
    assert day.read().requests[0].delivery.windows == ((480, 540), (840, last))


def test_times_by_vehicle(day):
    day.put("PICKUP SERVICE BY VEHICLE: VAN", "0:20")
    assert [r.pickup.service_by_vehicle for r in day.read().requests] == [{"van": 20}, {}]


def test_the_terms_of_a_vehicle(day):
    cells = {
        "Skills": "cold, tail lift",
        "Max. driving time (h)": "4.5",
        "Max distance": "200 km",
        "Max stops": "12",
        "Fixed cost": "€ 40",
        "Break 1 duration": "0:45",
        "Break 1 earliest": "11:30",
        "Break 3 duration (min)": "10",
    }
    for heading, cell in cells.items():
        day.put(heading, cell, table=day.fleet)
    assert day.read().vehicles[0] == replace(
        day.clean.vehicles[0],
        skills=["cold", "tail lift"],
        max_driving=270,
        max_distance=200,
        max_stops=12,
        fixed_cost=40,
        breaks=[Break(45, 690), Break(10)],
    )


def test_costs_by_the_hour_follow_the_unit_of_time(day):
    day.drop("earliest", "latest", "service")
    day.put("latest (h)", "16", table=day.fleet)
    assert day.read().hour == 60
    day.put("cost_per_hour", "30", table=day.fleet)
    assert (day.read().hour, day.read().speed) == (1, 40)


def test_a_vehicle_without_costs_is_named(day, caplog):
    day.fleet.append(["bike", *day.fleet[1][1:]])
    day.put("fixed_cost", "40", "0", table=day.fleet)
    day.read()
    assert "for free" not in caplog.text
    day.put("fixed_cost", "40", "", table=day.fleet)
    day.read()
    assert 'fleet.csv: only some vehicles have costs, so "bike" would drive' in caplog.text


def test_a_profile_names_a_sheet_or_a_file(day):
    day.put("profile", "bike", table=day.fleet)
    day.put("profile_durations", "Paths", table=day.fleet)
    rows = [line.split(",") for line in ROADS.splitlines()]
    instance = day.read_workbook(day.workbook(orders=day.orders, fleet=day.fleet, paths=rows))
    assert instance.profiles["bike"].durations.tolist() == [[0, 9, 8], [9, 0, math.inf], [8, 7, 0]]
    day.save("Paths", ROADS)
    assert day.read() == instance


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"quantity_m3": "1"}, 'row 1, column "quantity_m3": no vehicle has a capacity in "m3"'),
        ({"quantity_kg": "-1"}, 'row 2, column "quantity_kg": quantity in kg is negative'),
        ({"quantity_kg": "2 l"}, 'row 2, column "quantity_kg": "2 l" is not in kg'),
        ({"return_quantity_kg": "1"}, "row 2: only a request without a pickup has"),
        ({"pickup_windows": "10:00-9:00"}, 'pickup_windows: the window "10:00-9:00" ends before'),
        ({"pickup_windows": "mornings"}, 'column pickup_windows: "mornings" is not a window'),
        ({"pickup_windows": "8:00-9:00"}, "pickup_windows: give windows, or earliest and latest"),
        ({"pickup_windows": "8:00-9:00;" * 101}, "101 windows; the limit is 100"),
        ({"pickup_setup": "-5"}, "row 2, column pickup_setup: setup is negative"),
        ({"pickup_setup_by_vehicle: vam": "5"}, 'vehicle: vam": unknown vehicle "vam"'),
        ({"pickup_setup_by_vehicle": "5"}, "name the vehicle in the heading"),
        ({"skils": "cold"}, 'row 1: unknown column "skils"; did you mean "skills"?'),
        (dict.fromkeys(("pickup_site", "pickup_lat", "pickup_lon"), ""), "the pickup has no site"),
    ],
)
def test_one_mistake_in_the_orders_gives_one_line(day, cells, message):
    with_units(day)
    for heading, cell in cells.items():
        day.put(heading, cell)
    (line,) = day.refusal().splitlines()
    assert line.startswith("orders.csv: row ")
    assert message in line


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (
            {"break2_duration": "30", "break2_earliest": "15:45"},
            "row 2, column break2_duration: the break does not fit into the shift, 07:00 to 16:00",
        ),
        (
            {"break_duration": "30", "break_earliest": "12:00", "break_latest": "11:00"},
            "column break_latest: latest (11:00) is before earliest (12:00)",
        ),
        ({"break_earliest": "12:00"}, "row 2: a break needs its break_duration"),
        ({f"break{n}_duration": "1" for n in range(1, 18)}, "17 breaks; the limit is 16"),
        ({"profile": "bike"}, 'row 2, column profile: unknown profile "bike"'),
        ({"profile": "bike", "profile_costs": "tolls"}, 'there is no sheet "tolls", and no such'),
        ({"profile": "bike", "profile_costs": "./orders.csv"}, "no such file in the same folder"),
        ({"profile_costs": "tolls"}, "a matrix needs the name of its profile"),
        ({"end_site": "Moon"}, 'row 2, column end_site: unknown site "Moon"'),
        ({"max_stops": "2.5"}, "column max_stops: max_stops must be a whole number"),
        ({"max_distance": "90 kg"}, 'column max_distance: "90 kg" is not a number'),
        ({"speed_factor": "0"}, "column speed_factor: speed_factor 0 is out of range"),
        ({"cost_per_hour": "-1"}, "column cost_per_hour: cost_per_hour is negative"),
        ({"time_unit": "seconds"}, "column time_unit: with clock times, durations are in minutes"),
        (dict.fromkeys(("depot_site", "depot_lat", "depot_lon"), ""), "the depot has no site"),
    ],
)
def test_one_mistake_in_the_fleet_gives_one_line(day, cells, message):
    for heading, cell in cells.items():
        day.put(heading, cell, table=day.fleet)
    (line,) = day.refusal().splitlines()
    assert line.startswith("fleet.csv: row ")
    assert message in line
