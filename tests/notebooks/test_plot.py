import io
import subprocess
import sys
from dataclasses import replace

import pytest
from days import day, front_of
from matplotlib.figure import Figure
from ruled_day import ruled_day, ruled_front

from spdp import CheckError, InputError, Plan, Route, Site, plot

FRONT = front_of(day())


@pytest.fixture
def ax():
    return Figure().add_subplot()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def marked(ax, marker, *, hollow=False):
    return [
        tuple(point)
        for line in ax.get_lines()
        if (line.get_marker(), line.get_linestyle()) == (marker, "None")
        and (line.get_markerfacecolor() == "none") == hollow
        for point in line.get_xydata().tolist()
    ]


def test_proven_points_are_filled_and_bounds_have_ticks(ax):
    assert plot(FRONT, ax) is ax
    assert marked(ax, "o") == [(10, 20), (40, 40)]
    assert marked(ax, "o", hollow=True) == [(45, 60)]
    assert marked(ax, "_") == [(45, 54)]
    assert legend(ax) == ["exact (3 points)", "filled: proven", "lower bound"]
    assert (ax.get_title(), ax.get_xlabel(), ax.get_ylabel()) == ("monday", "Profit", "Distance")


def test_calls_overlay_and_keep_what_the_user_drew(ax):
    ax.set(title="Mine", ylabel="km")
    ax.axhline(50, label="budget")
    plot(FRONT, ax, label="a")
    plot({"b": FRONT, 3: FRONT}, ax=ax)
    plot(replace(FRONT, method="changed model", options={"changed_model": True}), ax)
    names = ["a", "b", "3", "changed model (3 points)"]
    assert legend(ax) == ["budget", *names, "filled: proven", "lower bound"]
    lines = [line for line in ax.get_lines() if line.get_label() in names]
    assert len({line.get_color() for line in lines}) == 4
    assert len({line.get_marker() for line in lines}) == 4
    assert (ax.get_title(), ax.get_ylabel()) == ("Mine", "km")


def test_fronts_of_several_instances_are_named_in_the_legend(ax):
    plot(FRONT, ax)
    plot(front_of(day(name="friday")), ax)
    assert legend(ax)[:2] == ["monday: exact (3 points)", "friday: exact (3 points)"]
    assert ax.get_title() == ""


def test_style_keywords_apply_but_never_fill_an_unproven_point(ax):
    plot(FRONT, ax, c="red", lw=3, ls="--", marker="*", mfc="blue")
    line = ax.get_lines()[0]
    assert (line.get_color(), line.get_linewidth(), line.get_linestyle()) == ("red", 3, "--")
    assert marked(ax, "*", hollow=True) == [(45, 60)]


def test_names_stay_text_through_later_calls(ax):
    odd = "$\\nothing$"
    front = replace(FRONT, instance=odd)
    plot([front, front], ax, label=["_first", odd])
    plot(front, ax, label="last")
    assert (legend(ax)[:3], ax.get_title()) == (["_first", odd, "last"], odd)
    ax.figure.savefig(io.BytesIO(), format="svg")  # as mathematics, the name would raise


def test_the_instance_gives_the_unit(ax):
    assert plot(FRONT, ax, instance=day(distance_unit="mi")).get_ylabel() == "Distance (mi)"


def test_an_instance_is_drawn_as_its_sites(ax):
    plot(day(), ax)
    assert marked(ax, "s") == [(6, 47)]
    assert {x for x, _ in marked(ax, "^")} == {6, 6.1, 6.2, 6.3}
    assert (legend(ax), ax.get_xlabel()) == (["pickup", "delivery", "depot"], "Longitude")
    assert ax.get_aspect() == pytest.approx(1.466, abs=0.001)


def test_a_plan_is_drawn_as_its_routes(ax):
    instance = day(van="_van")
    plot(front_of(instance).points[0], ax, instance=instance)
    assert ax.get_lines()[0].get_xdata().tolist() == [6, 6, 6.1, 6]
    assert (marked(ax, "^"), len(marked(ax, "^", hollow=True))) == ([(6, 47)], 5)
    assert (legend(ax)[0], legend(ax)[-1]) == ("_van", "hollow: not served")


def test_a_label_makes_one_thing_of_a_plans_routes(ax):
    instance = replace(day(), vehicles=[replace(day().vehicles[0], count=2)])
    plan = Plan(40, 60, (Route("van", "aa"), Route("van", "bb")))
    plot(plan, ax, instance=instance, label="before")
    routes = [line for line in ax.get_lines() if line.get_linestyle() == "-"]
    assert [line.get_color() for line in routes] == [routes[0].get_color()] * 2
    assert legend(ax)[:2] == ["before", "depot"]


@pytest.mark.parametrize(
    ("thing", "options", "message"),
    [
        (FRONT.points[0], {}, "instance=instance"),
        (FRONT.points, {}, "not this tuple"),
        ([], {}, "one or more fronts"),
        ([FRONT, FRONT], {"label": "a"}, "not 1 for 2"),
        ([FRONT, ruled_front(ruled_day())], {}, "one trades profit against cost"),
        (FRONT, {"instance": ruled_day()}, "different instance"),
        (FRONT.points[0], {"instance": ruled_day()}, "route 1"),
        (replace(day(), sites=[Site(name) for name in "abcd"]), {}, "needs x and y"),
        (day(), {"ax": FRONT}, "one Matplotlib axis, not Front"),
    ],
)
def test_what_cannot_be_drawn_leaves_the_axis_empty(ax, thing, options, message):
    with pytest.raises((InputError, CheckError), match=message):
        plot(thing, **{"ax": ax} | options)
    assert not ax.has_data()


def test_pyplot_is_used_only_without_an_axis_and_settings_stay():
    script = """
import sys, matplotlib, matplotlib.figure, spdp
matplotlib.use("svg")
before, day = dict(matplotlib.rcParams), spdp.example_instance()
spdp.plot(day, matplotlib.figure.Figure().add_subplot())
assert "matplotlib.pyplot" not in sys.modules
import matplotlib.pyplot as plt
other, current = plt.subplots()[1], plt.subplots()[1]
assert spdp.plot(day) is current and not other.has_data() and len(plt.get_fignums()) == 2
assert dict(matplotlib.rcParams) == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_user_can_still_typeset_a_title_and_a_legend(ax):
    ax.errorbar([10], [20], yerr=[1], label="$a$")
    plot(FRONT, ax, label="$b$")
    assert [text.get_parse_math() for text in ax.get_legend().get_texts()[:2]] == [True, False]
    assert ax.set_title("$c$").get_parse_math()
    ax.legend()
    assert "$b$" in legend(ax)
    assert all(text.get_parse_math() for text in ax.get_legend().get_texts())
