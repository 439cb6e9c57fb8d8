"""What is asked once is not asked again, and a damaged cache changes nothing."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from geo.town import MAP

from spdp import Front, Route, check_plan, read_instance, write_front
from spdp._geo._roads._server import Server


def test_plan_and_report_do_not_ask_again(cli, day, server):
    flags = "--roads", server.url
    instance = day.read(server.url)
    plan = check_plan(instance, [Route("v0", ["to Mill"] * 2)])
    write_front(Front("day", "exact", (plan,), fingerprint=instance.fingerprint), "front.json")
    server.asked.clear()
    assert cli("plan", "day.json", "front.json", *flags).status == 0
    assert server.asked == []
    for _ in range(2):
        assert cli("report", "day.json", "front.json", "-o", "page.html", *flags).status == 0
        assert [path.split("/")[1] for path in server.asked] == ["route"]  # once, for the lines


def test_one_new_site_asks_for_its_row_and_its_column(day, town, server):
    day.stops = ["Mill", "Dock", "Isle", "Cross"]
    day.read(server.url)
    server.asked.clear()
    day.stops = ["Cross", "Farm", "Isle", "Dock", "Mill"]
    assert day.read(server.url) == day.read(town)
    assert server.legs_asked() == 1 + 6 + 5  # the first finds its nearest road


def test_legs_between_the_sites_of_two_earlier_days_are_asked_for(day, town, server):
    for day.stops in (["Mill"], ["Dock"], ["Mill", "Dock"]):
        instance = day.read(server.url)
    assert instance == day.read(town)


def test_an_address_is_asked_again_for_another_profile(day, server):
    day.read(server.url)
    server.asked.clear()
    day.profiles = ["bicycle"]
    day.read({"bicycle": server.url})
    assert server.asked


def test_what_came_before_a_failure_is_kept(day, town, server, monkeypatch):
    monkeypatch.setattr(Server, "tile", 2)
    day.stops = ["Mill", "Dock", "Farm"]
    server.change = lambda *_: (403, "") if len(server.asked) == 6 else None
    assert "403" in day.refusal(server.url)
    server.asked.clear()
    assert day.read(server.url) == day.read(town)
    assert server.legs_asked() == 8


@pytest.mark.parametrize("damage", [lambda b: b[: len(b) // 2], lambda b: b"rubbish" + b])
def test_a_damaged_cache_is_filled_again(day, own_cache, town, damage):
    before = day.read(town)
    for path in filter(lambda path: path.is_file(), own_cache.rglob("*")):
        path.write_bytes(damage(path.read_bytes()))
    assert day.read(town) == before


def test_a_changed_map_is_prepared_again(day, town):
    copy = day.folder / "town.osm"
    shutil.copy(town, copy)
    before = day.read(copy)
    copy.write_text(town.read_text().replace('k="oneway" v="yes"', 'k="oneway" v="no"'))
    assert day.read(copy).leg("Mill", "Base") < before.leg("Mill", "Base")


def test_a_cache_that_cannot_be_written_is_a_warning(day, town, monkeypatch, caplog):
    expected = day.read(town)
    monkeypatch.setenv("SPDP_CACHE_DIR", str(day.save("file", "")))
    assert day.read(town) == expected
    assert "cannot keep the roads" in caplog.text


def test_two_at_once_prepare_the_map_once(day, caplog):
    path = day.json()
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda _: read_instance(path, roads=MAP), range(2))
    assert first == second == day.read(MAP)
    assert caplog.text.count("Preparing") == 1
