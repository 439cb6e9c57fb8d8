"""What the roads add to each kind of file."""

import math
import pickle

import numpy as np
import pytest
from geo.town import DIAGONAL, EAST, NORTH, PLACES, about

from spdp import Site, read_instance

ONES = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
every_kind = pytest.mark.parametrize("kind", ["json", "sheet", "vroom"])


def test_legs_follow_the_streets_in_km_and_minutes(day, town):
    day.stops += ["Isle"]
    instance = day.read(town)
    km, minutes = instance.leg("Base", "Mill")
    assert km == about(EAST + NORTH)
    assert 15 < km / minutes * 60 < 60
    assert instance.leg("Mill", "Base")[0] == about(3 * EAST + NORTH)
    assert instance.leg("Base", "Isle") == (math.inf, math.inf)
    assert (instance.distance_unit, instance.caveats) == ("km", ())


def test_each_file_gets_its_own_units(day, town, caplog):
    km, minutes = day.read(town).leg("Base", "Mill")
    assert day.read(town, "sheet").leg("Base", "Mill") == (km, minutes)
    assert day.read(town, "vroom").leg("9,47", "9.01,47.01") == about((km * 1000, minutes * 60))
    miles = read_instance(day.json(distance_unit="mi", hour=1), roads=town)
    assert miles.leg("Base", "Mill") == about((km / 1.609, minutes / 60))
    options = {"fleet": day.folder / "fleet.csv", "times": "seconds", "roads": town}
    seconds = read_instance(day.sheet(latest=9000), **options)
    assert seconds.leg("Base", "Mill") == about((km, minutes * 60))
    assert day.read(town, "vroom").distances[0, 1] == round(km * 1000)
    assert "straight" not in caplog.text and "km/h" not in caplog.text


@every_kind
def test_each_profile_has_its_own_streets(day, town, kind):
    day.profiles = ["Cargo bike", None, "walking", "car"]
    instance = day.read(town, kind)
    ends = ("9,47", "9.01,47.01") if kind == "vroom" else ("Base", "Mill")
    legs = np.array([instance.leg(*ends, vehicle.id) for vehicle in instance.vehicles])
    km = legs[:, 0] / (1000 if kind == "vroom" else 1)
    assert km == about([DIAGONAL, EAST + NORTH] * 2)
    assert legs[2, 1] > 2 * legs[0, 1]


@every_kind
def test_an_unknown_profile_is_no_car(day, town, kind):
    day.profiles = [None, "truck"]
    message = day.refusal(town, kind)
    assert 'unknown profile "truck"' in message and "--roads truck=URL" in message


@every_kind
def test_a_server_is_for_cars_unless_a_profile_is_named(day, town, server, kind):
    day.profiles = ["bicycle"]
    assert "--roads bicycle=URL" in day.refusal(server.url, kind)
    day.profiles = [None]
    assert "--roads car=URL" in day.refusal(f"bicycle={server.url}", kind)
    assert server.asked == []


def test_a_named_server_takes_the_place_of_the_map(day, town, server):
    day.profiles = ["bike", "truck", "foot"]
    listed = day.read([town, f"bicycle={server.url}", f"truck={server.url}"])
    km = [listed.leg("Base", "Mill", vehicle.id)[0] for vehicle in listed.vehicles]
    assert km == about([EAST + NORTH, EAST + NORTH, DIAGONAL])
    assert day.read({"bike": server.url, "truck": server.url, "foot": town}) == listed


def test_a_server_for_a_mistyped_profile_is_said_to_be_unused(day, town, server, caplog):
    day.profiles = ["bicycle"]
    day.read([town, f"bicyle={server.url}"])
    assert 'no vehicle has the profile "bicyle"' in caplog.text and server.asked == []


def test_a_file_keeps_its_matrices_and_the_roads_give_the_rest(day, town):
    km, minutes = day.read(town).leg("Base", "Mill")
    assert read_instance(day.json(distances=ONES), roads=town).leg("Base", "Mill") == (1, minutes)
    assert read_instance(day.json(durations=ONES), roads=town).leg("Base", "Mill") == (km, 1)
    day.profiles = [None, "bicycle"]
    instance = read_instance(day.vroom(matrices={"car": {"durations": ONES}}), roads=town)
    assert instance.leg("0", "1", "0") == about((km * 1000, 1))
    assert instance.leg("0", "1", "1")[0] == about(DIAGONAL * 1000)
    assert instance.caveats == ()


def test_a_sheets_miles_are_kept_and_a_profiles_legs_are_in_miles_too(day, town):
    day.stops, day.profiles = ["Mill"], [None, "bicycle"]
    miles = day.save("miles.csv", "from,to,miles\nBase,Mill,1.2\nMill,Base,2\n")
    instance = day.read(town, "sheet", distances=miles)
    assert instance.leg("Base", "Mill", "v0")[0] == 1.2
    assert instance.leg("Base", "Mill", "v1")[0] == about(DIAGONAL / 1.609)


def test_with_all_its_matrices_a_file_is_only_drawn(day, server):
    path = day.json(distances=ONES, durations=ONES)
    instance = read_instance(path, roads=server.url)
    assert instance.fingerprint == read_instance(path).fingerprint
    assert server.asked == []
    assert PLACES["Cross"] in instance._streets(None, [instance.sites[:2]])[0]


def test_the_speed_is_said_to_be_unused(day, town, caplog):
    assert day.read(town, speed=5).leg("Base", "Mill") == day.read(town).leg("Base", "Mill")
    assert "--speed is not used" in caplog.text


@pytest.mark.parametrize(
    ("position", "distance", "advice"),
    [((47.01, 9.01), "5,", "seem to be swapped"), ((9.02, 47.11), "11.1 km", "a map that covers")],
)
def test_a_far_site_is_named_with_its_distance(day, town, position, distance, advice):
    day.places["Mill"] = position
    message = day.refusal(town)
    assert message.startswith('day.json: site "Mill"') and "Dock" not in message
    assert f"is {distance}" in message and advice in message


def test_a_site_off_the_road_is_a_caveat(day, town):
    day.places["Dock"] = (9.015, 46.995)
    (caveat,) = day.read(town).caveats
    assert '"Dock" (556 m)' in caveat


def test_a_site_that_only_walkers_reach_has_no_road_for_cars(day, town):
    day.stops, day.profiles = ["Hut"], [None, "foot"]
    instance = day.read(town)
    assert [instance.leg("Base", "Hut", v)[0] for v in ("v0", "v1")] == [math.inf, about(10 * EAST)]
    assert 'car has no road near "Hut" (7.6 km)' in instance.caveats[0]


def test_sites_need_lat_and_lon(cli, day, town):
    path = day.json(sites=[{"id": name, "x": 9, "y": 47} for name in ("Base", *day.stops)])
    status, _, stderr = cli("convert", path, "out.json", "--roads", town)
    assert status == 2 and "--roads needs lat and lon" in stderr


def test_lines_follow_the_streets_also_after_pickling(day, town):
    day.profiles = [None, "bicycle"]
    streets = pickle.loads(pickle.dumps(day.read(town)))._streets
    site = {name: Site(name, lon=lon, lat=lat) for name, (lon, lat) in PLACES.items()}
    ways = ["Base Cross Mill", "Base Isle", "Mill Farm Dock Cross Base", "Hut Base", "Dock Dock"]
    legs = [(site[way.split()[0]], site[way.split()[-1]]) for way in ways]
    expected = [[PLACES[name] for name in way.split()] for way in ways]
    expected[1] = expected[3] = None
    for _ in ("asked", "cached"):
        lines = streets(None, legs)
        assert [line and list(dict.fromkeys(line)) for line in lines] == [
            line and list(dict.fromkeys(line)) for line in expected
        ]
    assert set(streets("bicycle", legs[:1])[0]) == {PLACES["Base"], PLACES["Mill"]}
    assert streets("truck", legs[:1]) == [None]


@pytest.mark.parametrize("target", ["out.json", "out.xlsx"])
def test_convert_stores_the_legs(cli, day, town, target):
    day.stops, day.profiles = ["Mill", "Isle"], [None, "bicycle"]
    assert cli("convert", day.sheet(), target, "--fleet", "fleet.csv", "--roads", town).status == 0
    assert read_instance(target).fingerprint == day.read(town, "sheet").fingerprint
