import math
import re
from pathlib import Path

import pytest

from spdp import InputError, Request, Route, Stop, Vehicle, read_instance, read_solution

FIXTURES = Path(__file__).parents[1] / "fixtures"
PRIZES = (FIXTURES / "vrplib.vrp").read_text()
SOLOMON = (FIXTURES / "solomon.txt").read_text()
MATRIX = """\
TYPE: CVRP
DIMENSION: 3
CAPACITY: 9
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
0 1 2 3
0 4 5 6 0
DEMAND_SECTION
1 0
3 5
2 4
EOF
"""
PAIRS = """\
NAME : li-lim
TYPE : PDPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 30
EDGE_WEIGHT_TYPE : EXACT_2D
SCALE : 1000
NODE_COORD_SECTION
1 0 0
2 6 8
3 3 4
PICKUP_AND_DELIVERY_SECTION
1 0 0 200 0 0 0
2 -20 0 40 5 3 0
3 20 0 20 5 0 2
DEPOT_SECTION
1
-1
EOF
"""


@pytest.fixture
def read(day):
    return lambda text, **options: read_instance(day.save("a", text), **options)


def test_clients_are_deliveries_that_earn_their_prizes(read):
    instance = read(PRIZES)
    assert instance.vehicles == (Vehicle("truck", 30, "0", 2, 0, 200),)
    assert instance.requests[1] == Request("r2", 9, 10, None, Stop("2", 10, 60, 5))


def test_solomon_is_the_same_problem_without_prizes(read):
    plain = PRIZES.replace("PCVRPTW", "VRPTW").replace("PRIZE_SECTION\n1 0\n2 8\n3 9\n4 7\n", "")
    assert read(SOLOMON).fingerprint == read(plain).fingerprint
    assert [request.profit for request in read(SOLOMON).requests] == [20, 10, 15]
    assert [request.profit for request in read(SOLOMON, profit="unit").requests] == [1, 1, 1]


def test_pairs(read, day):
    instance = read(PAIRS)
    assert instance.requests == (Request("r2", 20, 20, Stop("2", 0, 20, 5), Stop("1", 0, 40, 5)),)
    assert instance.leg("0", "1") == (10, 10)
    solution = day.save("a.sol", "Route #1: 2 1\nCost 20\n")
    assert read_solution(instance, solution) == (Route("truck", ["r2", "r2"]),)


def test_a_matrix_may_wrap_and_nodes_may_come_in_any_order(read):
    instance = read(MATRIX)
    assert instance.distances.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    assert [request.quantity for request in instance.requests] == [4, 5]
    assert instance.vehicles == (Vehicle("truck", 9, "0", 2),)
    lower = MATRIX.replace("FULL_MATRIX", "LOWER_ROW").replace("0 1 2 3\n0 4 5 6 0", "1 2 4")
    assert read(lower).distances.tolist() == [[0, 1, 2], [1, 0, 4], [2, 4, 0]]


@pytest.mark.parametrize("text", [PRIZES, SOLOMON], ids=["vrplib", "solomon"])
@pytest.mark.parametrize(
    ("rounding", "length"),
    [(None, math.sqrt(13)), ("none", math.sqrt(13)), ("round", 4), ("dimacs", 3.6)],
)
def test_rounding(read, text, rounding, length):
    assert read(text, rounding=rounding).leg("0", "2") == pytest.approx((length, length))


@pytest.mark.parametrize(("kind", "length"), [("FLOOR_2D", 3), ("CEIL_2D", 4)])
def test_a_file_may_name_its_rounding(read, kind, length):
    assert read(PRIZES.replace("EUC_2D", kind)).leg("0", "2") == (length, length)


def test_rounding_is_for_these_files_only(day, caplog):
    read_instance(FIXTURES / "li-lim.txt", rounding="round")
    assert "--rounding is not used" in caplog.text


@pytest.mark.parametrize("text", [PRIZES, SOLOMON, PAIRS], ids=["vrplib", "solomon", "pairs"])
def test_spacing_case_line_ends_and_encodings(read, text):
    messy = "\n " + text.replace(" ", " \t").replace("\n", " \r\n\r\n ")
    assert read(messy.lower().encode("utf-16")) == read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRIZES.replace("PRIZE_", "BACKHAUL_"), "line 23: cannot honour BACKHAUL_SECTION"),
        (PRIZES.replace("VEHICLES", "DISTANCE"), "cannot honour DISTANCE beside both windows and"),
        (PRIZES.replace("PCVRPTW", "OVRP"), 'line 2: cannot honour TYPE "OVRP"'),
        (PRIZES.replace("EUC_2D", "XRAY1"), 'line 7: cannot honour EDGE_WEIGHT_TYPE "XRAY1"'),
        (PRIZES.replace("CAPACITY : 30\n", ""), "the header has no CAPACITY"),
        (PRIZES.replace("VEHICLES : 2", "CAPACITY : 9"), "line 5: there is a second CAPACITY"),
        (PRIZES.replace("3 10\n", ""), "line 13: DIMENSION is 4, but DEMAND_SECTION has no node 3"),
        (PRIZES.replace("3 10\n", "2 10\n"), "line 16: node 2 is listed twice"),
        (PRIZES.replace("3 10\n", "3 10 1\n"), "line 16: expected 2 numbers (node demand), not 3"),
        (PRIZES.replace("3 10\n", "3 ten\n"), 'line 16: "ten" is not a number'),
        (PRIZES.replace("10 60", "60 10"), "node 3: latest (10) is before earliest (60)"),
        (PRIZES[: PRIZES.index("PRIZE_")], "is the file cut off?"),
        (MATRIX.replace("6 0", "6"), "line 6: a FULL_MATRIX of 3 nodes has 9 numbers, not 8"),
        (MATRIX.replace("5 6", "5 nan"), "the distances from node 3: the entry must be a finite"),
        (PAIRS.replace("-20", "-25"), "node 3 loads 20, but node 2 unloads 25"),
        (re.sub(r"(CAPACITY\s+)\d+", r"\g<1>0", SOLOMON), "the header: count must be a whole"),
        (SOLOMON[:-12], "line 13: expected 7 numbers"),
        (SOLOMON.replace("    2       2", "    5       2"), "line 12: expected customer 2, not 5"),
        (SOLOMON.replace(" 12 ", " 12.5 "), "line 13: Solomon's layout has whole numbers"),
    ],
    ids=lambda text: text[-30:],
)
def test_mistakes(read, text, message):
    with pytest.raises(InputError) as caught:
        read(text)
    assert message in str(caught.value)
