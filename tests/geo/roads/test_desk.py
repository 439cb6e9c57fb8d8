"""A desk that is started again with roads, or without them."""

import pytest
from desks import VANS, OpenDay, surroundings
from geo.town import EAST, NORTH, PLACES

from spdp import InputError
from spdp._desk._plan_view import plan_view
from spdp._sheets._options import network_of


@pytest.fixture
def both(tmp_path, server):
    """One day, on a desk without roads and on one with them."""
    mill, base = ("{1}, {0}".format(*PLACES[name]) for name in ("Mill", "Base"))
    plain = OpenDay.of(surroundings(tmp_path), f"id,lat,lon,quantity,profit\na,{mill},1,10\n")
    plain.act("set_fleet", form=[VANS | {"capacity": "5", "place": base}])
    return plain, OpenDay(plain.around._replace(roads=network_of(server.url)), plain.number)


def test_plans_that_were_found_in_straight_lines_are_not_shown_on_roads(both):
    plain, on_roads = both
    assert plan_view(plain.search().day)
    assert plan_view(on_roads.day) is None
    assert on_roads.search().day.dispatch().plan.distance > 2 * (EAST + NORTH)


def test_a_plan_that_is_out_stays_in_straight_lines(both):
    plain, on_roads = both
    plain.act("hand_out", routes={"van #1": ["a"]})
    assert on_roads.day.dispatch().plan.distance == plain.day.dispatch().plan.distance


def test_a_plan_that_is_out_on_roads_needs_them(both):
    plain, on_roads = both
    on_roads.act("hand_out", routes={"van #1": ["a"]})
    with pytest.raises(InputError, match="start the desk with --roads"):
        plan_view(plain.day)
