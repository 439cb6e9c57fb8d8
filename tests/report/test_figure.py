from dataclasses import replace
from xml.etree import ElementTree

import pytest
from days import ODD_IDS, day, front_of
from ruled_day import ruled_day, ruled_front

from spdp import InputError, write_report


@pytest.mark.parametrize(("name", "magic"), [("f.png", b"\x89PNG"), ("f.PDF", b"%PDF")])
def test_a_figure_repeats_byte_for_byte(tmp_path, name, magic):
    contents = set()
    for _ in range(2):
        write_report(day(), front_of(day()), tmp_path / name)
        contents.add((tmp_path / name).read_bytes())
    (content,) = contents
    assert content.startswith(magic)
    assert b"/Type3" not in content


def test_odd_names_stay_text(tmp_path):
    instance, labels = day(name="$\\nothing$ \x01"), [*ODD_IDS, "_first"]
    fronts = [front_of(instance)] * len(labels) + [replace(front_of(instance), points=())]
    write_report(instance, fronts, tmp_path / "f.svg", labels=[*labels, "empty"])
    texts = {node.text for node in ElementTree.parse(tmp_path / "f.svg").findall(".//{*}text")}
    assert {f"{label} (3 points)" for label in labels} <= texts
    assert {"$\\nothing$  ", "empty (0 points)", "filled: proven", "lower bound"} <= texts


def test_letters_that_the_font_lacks_give_one_warning(tmp_path, caplog):
    write_report(day(), front_of(day()), tmp_path / "f.png", labels=["東京"])
    assert ["font lacks" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize(
    ("instance", "name", "labels", "message"),
    [
        (day(van="lorry"), "f.png", None, "different instance"),
        (day(), "f.jpg", None, "must end in"),
        (day(), "f.html", ["a", "b"], "one label per front"),
    ],
)
def test_what_cannot_be_drawn_is_refused(tmp_path, instance, name, labels, message):
    with pytest.raises(InputError, match=message):
        write_report(instance, [front_of(day())], tmp_path / name, labels=labels)
    assert not list(tmp_path.iterdir())


def test_with_costs_the_axis_is_the_cost(tmp_path):
    write_report(ruled_day(), ruled_front(ruled_day()), tmp_path / "f.svg")
    texts = {node.text for node in ElementTree.parse(tmp_path / "f.svg").findall(".//{*}text")}
    assert {"Cost", "25"} <= texts
    assert not {"Distance", "10"} & texts


def test_a_report_says_that_a_front_is_for_a_changed_model(tmp_path):
    front = replace(front_of(day()), method="changed model", options={"changed_model": True})
    write_report(day(), front, tmp_path / "f.svg", labels=["mine"])
    assert "mine (3 points, changed model)" in (tmp_path / "f.svg").read_text("utf-8")
