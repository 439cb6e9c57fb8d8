import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from days import ODD_IDS, day, front_of
from ruled_day import ruled_day, ruled_front

from spdp import Plan, compare_fronts, generate_instance


def tree(thing):
    return ElementTree.fromstring(thing._repr_html_().replace("<br>", "\n"))


def caption(thing):
    return "".join(tree(thing).find("p").itertext())


def rows(thing):
    return [[cell.text or "" for cell in row] for row in tree(thing).find(".//table").iter("tr")]


def test_an_instance_shows_its_sizes_caveats_requests_and_fleet():
    instance = ruled_day(caveats=["no speed was given"])
    assert caption(instance).splitlines() == [
        "tuesday: 4 requests, 1 vehicle, 4 sites",
        "Fronts trade profit against cost. Distances come from a matrix, and travel times from a "
        "speed of 1. Times are minutes from midnight.",
        "Caveat: no speed was given",
    ]
    assert [row[0] for row in rows(instance)] == ["id", "drop", "fetch", "visit", "frozen"]
    assert "pickup_latest" not in rows(instance)[0]  # it is empty
    assert "break_duration" in [cell.text for cell in tree(instance).iter("th")]


def test_a_front_shows_its_points():
    assert rows(front_of(day()))[2:] == [
        ["2", "40", "40.00", "2", "1", "yes", "40.00", "0.00"],
        ["3", "45", "60.00", "3", "1", "no", "54.00", "10.00"],
    ]


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ({"complete": True}, "The front is complete"),
        ({"interrupted": True}, "stopped before its end"),
        ({"caveats": ("a guess",)}, "Caveat: a guess"),
        ({"points": ()}, "0 points by exact"),
    ],
)
def test_a_front_says_what_holds_of_it(facts, words):
    front = front_of(day())
    assert words not in caption(front)
    assert words in caption(replace(front, **facts))
    assert ("not proven complete" in caption(replace(front, **facts))) != ("complete" in facts)


def test_a_plan_and_a_comparison_give_their_figures():
    front = front_of(day())
    assert caption(front.points[2]).splitlines() == [
        "Plan: profit 45, distance 60.00",
        "3 requests on 1 vehicle, not proven, with a lower bound of 54.00.",
    ]
    assert "cost 25.00" in caption(ruled_front(ruled_day()).points[0])
    assert "0 requests on 0 vehicles" in caption(Plan(0, 0, ()))
    comparison = compare_fronts(replace(front, points=front.points[:1]), front)
    assert dict(zip(*rows(comparison), strict=True))["found %"] == "33.3"
    assert "The reference is not proven" in caption(comparison)


def test_a_large_instance_is_short_in_html_and_in_plain_text():
    instance = generate_instance(300)
    ids = [request.id for request in instance.requests]
    assert [row[0] for row in rows(instance)[1:]] == [*ids[:5], "… 140 more rows", *ids[-5:]]
    assert len(repr(instance)) < 200


@pytest.mark.parametrize("odd", ODD_IDS)
def test_names_stay_text(odd):
    instance = day([odd, *"bcdef"], name=odd, van=odd, caveats=[odd])
    front = replace(front_of(instance), method=odd, caveats=(odd,))
    for thing in (instance, front, front.points[0], compare_fronts(front, front)):
        root = tree(thing)
        assert odd in "".join(root.itertext())
        assert not {"b", "script"} & {node.tag for node in root.iter()}
        assert root.get("class") == "tex2jax_ignore mathjax_ignore"


def test_showing_loads_no_library_of_frames_or_pictures():
    script = """
import sys, spdp
spdp.example_instance()._repr_html_()
print(*{"pandas", "polars", "narwhals", "matplotlib"} & sys.modules.keys())
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "\n"


def test_a_speed_has_its_unit_where_that_is_known():
    assert "a speed of 30 mi an hour." in caption(day(speed=0.5, distance_unit="mi"))
