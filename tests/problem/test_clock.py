import math
from datetime import date

import pytest

from spdp import Instance, Site, Vehicle
from spdp._problem._clock import format_time


@pytest.mark.parametrize(
    ("notation", "start", "time", "text"),
    [
        ("number", None, 100, "100"),
        ("number", None, 485.254, "485.25"),
        ("number", None, -0.001, "0"),
        ("24h", None, 539.6, "09:00"),
        ("24h", None, 1445, "00:05 +1d"),
        ("24h", None, math.inf, ""),
        ("12h", None, 5, "12:05 AM"),
        ("12h", None, 725, "12:05 PM"),
        ("12h", date(2026, 2, 28), 1440 + 795, "2026-03-01 1:15 PM"),
        ("24h", date(9999, 12, 31), 1440, "00:00 +1d"),
    ],
)
def test_format_time(notation, start, time, text):
    parts = [Site("a", 0, 0)], [Vehicle("van", 1, "a")], []
    assert (
        format_time(Instance("day", *parts, time_notation=notation, start_date=start), time) == text
    )


@pytest.mark.parametrize(
    ("time", "text"),
    [(27_005.4, "07:30:05"), (90_000, "01:00:00 +1d"), (1_772_438_400, "2026-03-02 08:00:00")],
)
def test_seconds_count_from_midnight_or_from_1970(time, text):
    instance = Instance("day", [Site("a", 0, 0)], [Vehicle("van", 1, "a")], [], hour=3600)
    assert format_time(instance, time) == text
