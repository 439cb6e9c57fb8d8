"""A field that is added to a part is stored as JSON at once, and sheets say that they lose it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, make_dataclass, replace

import pytest

from spdp import Break, Instance, Request, Site, Stop, Vehicle, write_instance
from spdp._formats._instance_schema import PartBuilder, model_of
from spdp._input._json import shape_problems

PARTS = {
    Site: "the sites' max waiting",
    Stop: "the stops' max waiting",
    Request: "the requests' max waiting",
    Break: "the breaks' max waiting",
    Vehicle: "the vehicles' max waiting",
    Instance: "the max waiting",
}


def day_with_a_new_rule(owner, value):
    def make(kind, *arguments, **keywords):
        if kind is owner:
            rule = ("max_waiting", float | None, field(default=None, kw_only=True))
            kind = make_dataclass("Ruled", [rule], bases=(kind,), frozen=True, eq=False)
            keywords["max_waiting"] = value
        return kind(*arguments, **keywords)

    van = make(Vehicle, "van", 1, "hub", breaks=[make(Break, 5)])
    request = make(Request, "r", 1, 1, None, make(Stop, "hub"))
    return make(Instance, "day", [make(Site, "hub", 0, 0)], [van], [request])


@pytest.mark.parametrize("owner", PARTS)
@pytest.mark.parametrize("name", ["day.csv", "day.xlsx"])
def test_sheets_say_that_they_lose_a_rule_without_a_column(tmp_path, caplog, owner, name):
    write_instance(day_with_a_new_rule(owner, None), tmp_path / name)
    assert "loses" not in caplog.text
    write_instance(day_with_a_new_rule(owner, 30), tmp_path / name)
    assert f"{name} loses {PARTS[owner]};" in caplog.text


def test_a_lost_rule_changes_the_fingerprint(tmp_path, caplog):
    write_instance(day_with_a_new_rule(Vehicle, 30), tmp_path / "day.xlsx")
    assert "its fingerprint, so earlier fronts do not fit it" in caplog.text


@dataclass(frozen=True, kw_only=True)
class RuledVehicle(Vehicle):
    max_waiting: float | None = None
    max_trips: int | None = None
    reloads: Sequence[str] = ()
    tolls: Mapping[str, float] | None = None


def test_json_holds_a_new_rule(tmp_path):
    van = RuledVehicle("van", 1, "7", max_waiting=2.5, max_trips=3, reloads=("7",), tolls={"7": 1})
    write_instance(Instance("day", [Site("7", 0, 0)], [van], []), tmp_path / "day.json")
    (raw,) = json.loads((tmp_path / "day.json").read_text())["vehicles"]
    raw |= {"max_trips": 3.0, "reloads": [7]}
    model_of(RuledVehicle).model_validate(raw)
    assert repr(RuledVehicle(**PartBuilder(set()).members(RuledVehicle, raw, ()))) == repr(
        replace(van, reloads=["7"])
    )


def test_a_new_rule_is_checked_like_the_others():
    model = model_of(RuledVehicle)
    with pytest.raises(ValueError) as caught:
        model.model_validate({"id": "van", "max_trips": 2.5, "max_wating": 1})
    assert [problem.cause for problem in shape_problems(caught.value, model, "")] == [
        "max_trips must be a whole number, not 2.5",
        'unknown key "max_wating"; did you mean "max_waiting"?',
    ]
