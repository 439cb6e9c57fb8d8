import re

import numpy as np
import pytest

# In another order than the sites (Base, Forêt, Dock), and with a site that no order uses.
TABLE = """\
km,Dock,Spare,Base,Forêt
Base,3.5,9,0,21
Forêt,19.25,9,22,0
Spare,9,0,9,9
Dock,0,9,4,18
"""
EXPECTED = [[0, 21, 3.5], [22, 0, 19.25], [4, 18, 0]]


@pytest.mark.parametrize(
    "edit",
    [
        str,
        str.upper,
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "Distances from,Base\n\n" + text.replace("km", ""),
        lambda text: text.replace("km,", ""),
        lambda text: text.replace(",0,", ",,").replace(",0\n", ",-\n"),
        lambda text: "," + text.replace("\n", ",\n,"),
        lambda text: text.replace("21", "21 km").replace("3.5", "3.500"),
        lambda text: re.sub(r"(?m)^(.*?),(.*)$", r"\2,\1", text),
        lambda text: text.encode("utf-16"),
    ],
)
def test_labels_say_where_each_entry_goes(day, edit):
    instance = day.read(distances=day.save("road.csv", edit(TABLE)))
    assert instance.distances.tolist() == EXPECTED


def test_sites_named_by_numbers(day):
    names = {"Base": "0", "Forêt": "1", "Dock": "2"}
    for table in (day.orders, day.fleet):
        table[:] = [[names.get(cell, cell) for cell in row] for row in table]
    road = day.save("road.csv", ",0,1,2\n0,0,1,2\n1,2,0,1\n2,1,1,0\n")
    assert day.read(distances=road).distances.tolist() == [[0, 1, 2], [2, 0, 1], [1, 1, 0]]


def test_a_matrix_stands_in_for_positions(day):
    day.drop("lat", "lon")
    assert "no stop has a position" in day.refusal()
    instance = day.read(distances=day.save("road.csv", TABLE), speed=30)
    assert instance.leg("Base", "Forêt") == (21, 42)


def test_durations_as_hours_and_minutes(day):
    table = TABLE.replace("21", "1:05").replace("22", "0:22:30")
    durations = day.read(durations=day.save("road.csv", table)).durations
    assert (durations[0, 1], durations[1, 0]) == (65, 22.5)


@pytest.mark.parametrize("mark", ["inf", "-", " INF", "∞"])
def test_no_road(day, mark):
    road = day.save("road.csv", TABLE.replace("19.25", mark).replace("21", "21 km"))
    expected = [[0, 21, 3.5], [22, 0, np.inf], [4, 18, 0]]
    assert day.read(distances=road).distances.tolist() == expected


def test_thousands_marks(day):
    road = day.save("road.csv", ";Base;Forêt;Dock\nBase;0;1.200;900\nForêt;2.500;0;7\nDock;1;2;0\n")
    assert '"1.200" is ambiguous' in day.refusal(distances=road)
    assert day.read(distances=road, decimal="comma").distances[0].tolist() == [0, 1200, 900]
    assert day.read(distances=road, decimal="point").distances[0].tolist() == [0, 1.2, 900]


@pytest.mark.parametrize(("kind", "factor"), [("distances", 1000), ("durations", 60)])
def test_metres_and_seconds_are_noticed(day, caplog, kind, factor):
    names = ["Base", "Forêt", "Dock"]
    rows = [[name, *row] for name, row in zip(names, np.multiply(EXPECTED, factor), strict=True)]
    day.read(**{kind: day.save("road.csv", day.text([["", *names], *rows]))})
    assert f"the {kind}" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Dock,0,9,4,18\n", "", 'wrong shape: there is no row for site "Dock"'),
        ("km,Dock", "km,Dok", 'no column for site "Dock"; is it "Dok"?'),
        ("Spare,9", "Dock,9", 'row 5: duplicate row for site "Dock"'),
        ("Spare,Base", "Dock,Base", "duplicate column"),
        (",21", ",21,5", "row 2: wrong shape: this row has 6 cells"),
        (",21", ",", 'row 2, column "Forêt": the entry is empty'),
        ("Base,3.5,9,0,21", "Base,3.5,0,21", "row 2: wrong shape: this row has 4 cells"),
        ("21", "-21", "negative"),
        ("21", "nan", "not a finite number"),
        ("21", "21 min", '"21 min" is not a number in a unit of distances'),
        (TABLE, "0,1,2\n1,0,2\n2,1,0\n", "site names along the top"),
    ],
)
def test_mistakes(day, old, new, cause):
    refusal = day.refusal(distances=day.save("road.csv", TABLE.replace(old, new)))
    assert refusal.startswith("road.csv: ")
    assert cause in refusal
