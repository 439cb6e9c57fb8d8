"""Half a matrix holds both ways."""

from datetime import timedelta
from math import inf

import pytest

# In another order than the sites (Base, Forêt, Dock), and with a site that no order uses.
NAMES = ["Dock", "Spare", "Base", "Forêt"]
FULL = [[0, 7, 4, 18], [7, 0, 8, 9], [4, 8, 0, 21], [18, 9, 21, 0]]
EXPECTED = [[0, 21, 4], [21, 0, 18], [4, 18, 0]]


def half(is_lower, filler, diagonal=0, entry=lambda number: number):
    """A filler or a diagonal of None is left off."""
    rows = [["km", *NAMES]]
    for i, name in enumerate(NAMES):
        cells = [entry(x) if (j < i) == is_lower else filler for j, x in enumerate(FULL[i])]
        cells[i] = diagonal
        rows.append([name, *(cell for cell in cells if cell is not None)])
    return rows


def read(day, table):
    text = table if isinstance(table, str) else day.text(table)
    return day.read(distances=day.save("road.csv", text.replace(" / ", "\n")))


def is_told(instance):
    return any("both ways" in caveat for caveat in instance.caveats)


@pytest.mark.parametrize("is_lower", [True, False])
@pytest.mark.parametrize(
    ("filler", "diagonal"),
    [("", 0), ("", ""), ("", "-"), (None, 0), (None, None), ("-", 0), ("-", "-"), (0, 0), (0, "")],
)
def test_each_kind_of_half(day, is_lower, filler, diagonal):
    table = half(is_lower, filler, diagonal)
    book = day.workbook(orders=day.orders, fleet=day.fleet, distances=table)
    for instance in (read(day, table), day.read_workbook(book)):
        assert instance.distances.tolist() == EXPECTED
        assert is_told(instance)


@pytest.mark.parametrize(
    "table",
    [
        "km,Dock,Base / Base,4 / Forêt,18,21",
        "km,Dock,Base,Forêt / Base,4 / Forêt,18,21",
        "km,Base,Forêt / Dock,4,18 / Base,,21",
        "Dock,Base,Forêt / Dock,0 / Base,4,0 / Forêt,18,21,0",
        "km,Dock,Base,Forêt / Forêt,18,21,0 / Base,4,0 / Dock,0",
        "km,Dock,Base,Forêt,Town / Dock,0,0,0,Lyon / Base,4,0,0,Lyon / Forêt,18,21,0,Anse",
        "km;Dock;Base;Forêt / Dock;0,0;0,0;0,0 / Base;4,0;0,0;0,0 / Forêt;18,0;21,0;0,0",
        "km,Dock,Base,Forêt / Dock,0 / Base,4000 m,0 / Forêt,18,21,0",
    ],
)
def test_other_layouts(day, table):
    assert read(day, table).distances.tolist() == EXPECTED


def test_durations_in_time_cells(day):
    table = half(True, timedelta(0), timedelta(0), lambda minutes: timedelta(minutes=minutes))
    table[0][0] = ""
    book = day.workbook(orders=day.orders, fleet=day.fleet, durations=table)
    assert day.read_workbook(book).durations.tolist() == EXPECTED


def test_no_road_and_a_true_zero_hold_both_ways(day):
    instance = read(day, "km,Base,Forêt,Dock / Base,0 / Forêt,-,0 / Dock,0,18,0")
    assert instance.distances.tolist() == [[0, inf, 0], [inf, 0, 18], [0, 18, 0]]


@pytest.mark.parametrize(
    ("rows", "expected", "is_in_doubt"),
    [
        ("Base,0,0,0 / Forêt,0,0,0 / Dock,0,0,0", [[0, 0, 0], [0, 0, 0], [0, 0, 0]], False),
        ("Base,0,0,5 / Forêt,0,0,5 / Dock,6,6,0", [[0, 0, 5], [0, 0, 5], [6, 6, 0]], False),
        # Two sites at one place, from which the way back is free.
        ("Base,0,5,5 / Forêt,0,0,0 / Dock,0,0,0", [[0, 5, 5], [0, 0, 0], [0, 0, 0]], True),
        # One-way roads.
        ("Base,0,5,- / Forêt,-,0,6 / Dock,-,-,0", [[0, 5, inf], [inf, 0, 6], [inf, inf, 0]], True),
        ("Base,0,5,7 / Forêt,-,0,6 / Dock,0,-,0", [[0, 5, 7], [inf, 0, 6], [0, inf, 0]], False),
    ],
)
def test_a_whole_matrix_keeps_its_values(day, rows, expected, is_in_doubt):
    instance = read(day, f"km,Base,Forêt,Dock / {rows}")
    assert instance.distances.tolist() == expected
    assert not is_told(instance)
    assert any("read as it stands" in caveat for caveat in instance.caveats) == is_in_doubt


def test_sites_that_no_order_uses_count_too(day):
    table = half(True, "-")
    table[1][2] = 7
    assert read(day, table).distances.tolist() == [[0, inf, 4], [21, 0, 18], [inf, inf, 0]]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Base,0,,4 / Forêt,21,0,18 / Dock,4,18,0", 'row 2, column "Forêt": the entry is empty'),
        ("Base,0 / Forêt,21,0 / Dock,,18,0", 'row 4, column "Base": the entry is empty'),
        ("Base,0 / Forêt,21,0 / Dock,4,far,0", 'row 4, column "Forêt"'),
        ("Base,0 / Forêt,21,0", 'there is no row for site "Dock"'),
        # A lost cell would shift the diagonal's 0 into a leg.
        ("Base,0 / Forêt,21,0 / Dock,18,0", "wrong shape"),
        ("Base,0,21,4 / Forêt,0 / Dock,0", "wrong shape"),
    ],
)
def test_mistakes(day, rows, cause):
    road = day.save("road.csv", f"km,Base,Forêt,Dock / {rows}".replace(" / ", "\n"))
    assert cause in day.refusal(distances=road).splitlines()[0]


def test_zeros_in_a_matrix_that_we_wrote_are_meant(day):
    table = half(True, 0)
    table[0][0] = "from \\ to"
    assert read(day, table).distances.tolist() == [[0, 0, 4], [21, 0, 18], [0, 0, 0]]
