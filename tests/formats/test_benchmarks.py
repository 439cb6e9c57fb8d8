from pathlib import Path

import pytest

from spdp import InputError, Request, Site, Stop, Vehicle, read_instance

FIXTURES = Path(__file__).parents[1] / "fixtures"
LI_LIM = (FIXTURES / "li-lim.txt").read_text()
ROAD = (FIXTURES / "sartori-buriol.txt").read_text()


def test_li_lim(day, caplog):
    instance = read_instance(FIXTURES / "li-lim.txt")
    assert instance.vehicles == (Vehicle("truck", 30, "0", 2, 0, 200),)
    assert instance.requests[0] == Request("r1", 20, 20, Stop("1", 0, 20, 5), Stop("3", 0, 40, 5))
    assert instance.leg("0", "1") == (5, 5)
    assert "--profit quantity, the default" in caplog.text


def test_profit_and_vehicles(day, caplog):
    instance = read_instance(FIXTURES / "li-lim.txt", profit="unit", vehicles=1)
    assert [request.profit for request in instance.requests] == [1, 1]
    assert instance.vehicles[0].count == 1
    assert not caplog.text


def test_sartori_buriol():
    instance = read_instance(FIXTURES / "sartori-buriol.txt")
    assert instance.vehicles == (Vehicle("truck", 50, "0", 1, 0, 120),)
    assert instance.sites[1] == Site("1", lat=45.78, lon=4.8)
    assert (instance.leg("0", "1"), instance.leg("1", "0")) == ((9, 9), (11, 11))


@pytest.mark.parametrize("text", [LI_LIM, ROAD], ids=["li-lim", "road"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_spacing_line_ends_and_encodings(day, text, encoding):
    messy = "\n " + text.replace(" ", " \t").replace("\t", "   ").replace("\n", " \r\n\r\n ")
    clean = read_instance(day.save("a.txt", text))
    assert read_instance(day.save("a.txt", messy.lower().encode(encoding))) == clean


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LI_LIM[:-8], "line 6: expected 9 numbers"),
        (LI_LIM[: LI_LIM.index("4\t0\t12")], "line 4: node 2 is paired with unknown node 4"),
        (LI_LIM.replace("-20", "-25"), "line 3: node 1 loads 20, but node 3 unloads 25"),
        (LI_LIM.replace("\t2\t0\n", "\t1\t0\n"), "but not the other way round"),
        (LI_LIM.replace("\t100\t", "\t40\t"), "line 6: latest (40) is before earliest (50)"),
        (LI_LIM.replace("\t60\t", "\tnan\t"), 'line 4: "nan" is not a finite number'),
        (LI_LIM.replace("\t30\t", "\t-30\t"), "line 1: capacity is negative"),
        (LI_LIM + "5 0 0 0 0 0 0 0 0\n" * 5000, "the limit is 2,500 requests"),
        (ROAD[:-8], "cut off"),
        (ROAD.replace("11 0 7", "11 0"), "line 13: wrong shape"),
        (ROAD.replace("11 0 7", "11 0 x"), 'line 13: "x" is not a number'),
        (ROAD.replace("11 0 7\n", ""), "EDGES: wrong shape"),
        (ROAD.replace("SIZE: 3", "SIZE: 5"), "line 4: SIZE is 5, but there are 3 nodes"),
        (ROAD.replace("45.78", "145.78"), "line 9: lat 145.78 is out of range"),
    ],
    ids=lambda text: text[-30:],
)
def test_mistakes(day, text, message):
    with pytest.raises(InputError) as caught:
        read_instance(day.save("a.txt", text))
    assert message in str(caught.value)
