import math
from dataclasses import replace

from days import day, front_of

from spdp import Front, Plan, Route, example_instance
from spdp.cli._terminal._front_table import front_table

ROUTES = (Route("van", ("A-1", "A-1")),)


def table_of(points, **settings):
    return front_table(example_instance(), Front("day", "routes", tuple(points)), **settings)


def test_proofs_bounds_and_the_remaining_gap():
    table = table_of(
        [
            Plan(1, 10, ROUTES, proven=True),
            Plan(2.25, 20, ROUTES, lower_bound=19),
            Plan(3, 40, ROUTES, lower_bound=34),
            Plan(4, 50, ROUTES),
        ]
    )
    assert [line.split()[1:] for line in table.render().splitlines()[4:8]] == [
        ["1.00", "10.00", "1", "1", "yes", "10.00", "0.00"],
        ["2.25", "20.00", "1", "1", "no", "19.00", "5.00"],
        ["3.00", "40.00", "1", "1", "no", "34.00", "15.00"],
        ["4.00", "50.00", "1", "1", "no"],
    ]
    assert "1 proven" in table.notes[0] and "mean 10.00%, largest 15.00%" in table.notes[0]


def test_a_long_front_is_sampled_on_a_terminal_only():
    points = [Plan(i, i, ROUTES) for i in range(1, 2501)]
    brief = table_of(points, brief=True)
    assert (len(brief.rows), brief.rows[0][1], brief.rows[-1][1]) == (25, 1, 2500)
    assert "2,500 points" in brief.notes[0] and "Showing 25" in brief.notes[1]
    assert len(table_of(points).rows) == 2500


def test_a_most_profit_that_is_proven_is_said_to_be_so():
    front = replace(front_of(day()), complete=False, options={})
    top, unit = front.points[-1].profit, float(day()._profits.unit)

    def notes(beyond):
        return " ".join(front_table(day(), replace(front, bounds=((beyond, math.inf),))).notes)

    assert f"no plan earns more than {top}." in notes(top + unit)
    assert "no plan earns" not in notes(top + 2 * unit)
