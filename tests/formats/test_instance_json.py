import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

from spdp import InputError, Instance, Profile, Site, Stop, Vehicle, read_instance, write_instance
from spdp._input._source import MOST_BYTES

RULES = (Path(__file__).parents[1] / "fixtures/rules.json").read_text()
TEXT = """{"format": "spdp-instance/1",
 "sites": [{"id": "hub", "x": 0, "y": 0}, {"id": "café", "x": 3, "y": 4}],
 "vehicles": [{"id": "van", "capacity": 60, "depot": "hub"}],
 "requests": [{"id": "r1", "profit": 30, "quantity": 10,
               "pickup": {"site": "café", "earliest": 15, "latest": 120},
               "delivery": {"site": "hub"}}]}
"""


@pytest.fixture
def read(day):
    return lambda content, **options: read_instance(day.save("monday.json", content), **options)


@pytest.fixture
def refusal(read, tmp_path):
    def call(content):
        with pytest.raises(InputError) as caught:
            read(content)
        return str(caught.value).replace(f"{tmp_path}/", "")

    return call


def test_defaults(read):
    instance = read(TEXT)
    assert (instance.name, instance.speed, instance.distances) == ("monday", 1, None)
    assert instance.vehicles == (Vehicle("van", 60, "hub", 1, 0, math.inf),)
    assert instance.requests[0].delivery == Stop("hub", 0, math.inf, 0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(read, encoding):
    assert read(("\n" + TEXT).replace("\n", "\r\n").encode(encoding)) == read(TEXT)


def test_what_other_programs_write(read):
    text = TEXT.replace('"r1"', "1").replace("120", "null").replace("60", '60, "count": 2.0')
    (request,), (van,) = read(text).requests, read(text).vehicles
    assert (request.id, request.pickup.latest, van.count) == ("1", math.inf, 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"latest"', '"lastest"', 'pickup.lastest: unknown key "lastest"; did you mean "latest"?'),
        (
            '"site": "hub"',
            '"site": "Hub"',
            'delivery.site: unknown site "Hub"; did you mean "hub"?',
        ),
        ("60", "-60", 'vehicles[0].capacity: capacity is negative (-60) (vehicle "van")'),
        ("4}]", '4}, {"id": "hub", "x": 1, "y": 1}]', 'sites[2].id: duplicate id "hub"'),
        ("120", "10", "latest (10) is before earliest (15)"),
        ("30", "NaN", "profit must be a finite number, not NaN"),
        ("120", "Infinity", "latest must be a finite number, not infinity"),
        ("120", "1e999", "latest must be a finite number, not infinity"),
        ("30", '"30"', 'profit must be a number, not the text "30"'),
        ("30", "true", "profit must be a number, not true"),
        ("30", "9" * 5000, "digits"),
        ('"profit": 30, ', "", 'requests[0].profit: missing key "profit"'),
        ("120", '120, "latest": 500', 'requests[0].pickup: duplicate key "latest"'),
        ('"sites"', '"distances": [[0, 1], [1]], "sites"', "distances[1]: wrong shape"),
        ('"sites"', '"durations": [[0, "1"], [1, 0]], "sites"', "durations[0][1]: the entry must"),
        ('"sites"', '"start_date": "4/3/26", "sites"', 'must be a date like "2026-03-31"'),
        ("instance/1", "instance/2", 'unknown format version "spdp-instance/2"'),
        ("instance/1", "front/1", "this is a front"),
        ('"format"', '"fromat"', 'missing key "format" (is "fromat" misspelt?)'),
        ("4}]", "4},]", "line 2, column 7"),
        ('{"format"', '// Monday\n{"format"', "line 1, column 1: not valid JSON: Expecting value"),
        ("30", "[" * 30 + "]" * 30, "nested too deeply; the limit is 20"),
        (TEXT, "[" * 10**5, "nested too deeply"),
        (TEXT, '{"a": [' * 10**6, "nested too deeply"),
        (TEXT, " \n", "the file is empty"),
    ],
    ids=lambda text: text[:20],
)
def test_one_mistake_gives_one_line(refusal, old, new, message):
    (line,) = refusal(TEXT.replace(old, new)).splitlines()
    assert line.startswith("monday.json: ")
    assert message in line


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"kg": 20',
            '"kilo": 20',
            'requests[1].quantity.kilo: no vehicle has a capacity in "kilo"',
        ),
        ('{"kg": 20}', "20", "requests[1].quantity: quantity must name its units"),
        ('"kg": 900', '"kg": "900"', "vehicles[0].capacity.kg: kg must be a number"),
        ("[540, 600]", "[640, 600]", "delivery.windows[0]: latest (600) is before earliest (640)"),
        ("[540, 600]", "[540]", "delivery.windows[0]: each of the windows must be a pair"),
        ("[540, 600]", "[1, 2], " * 99 + "[1, 2]", "101 windows; the limit is 100"),
        ('"latest": 960', '"latest": 700', "vehicles[0].breaks[0]: the break does not fit"),
        ('"duration": 30', '"duration": "30"', "breaks[0].duration: duration must be a number"),
        ('"max_load"', '"maxload"', 'unknown key "maxload"; did you mean "max_load"?'),
        ('"profile": "paths"', '"profile": "path"', 'unknown profile "path"; did you mean "paths"'),
        ('{"bike": 3}', '{"byke": 3}', 'service_by_vehicle.byke: unknown vehicle "byke"; did you'),
        ('"end": "Mill"', '"end": "Moon"', 'vehicles[0].end: unknown site "Moon"'),
        ('"depot": null, ', "", 'vehicles[1].depot: missing key "depot"'),
        ('["cold"]', '"cold"', "requests[0].skills: skills must be a list"),
        ('"costs"', '"cost"', 'profiles.paths.cost: unknown key "cost"; did you mean "costs"?'),
        ("[8,7,0]", "[8,-7,0]", "profiles.paths.durations[2][1]: the entry is negative"),
    ],
    ids=lambda text: text[:20],
)
def test_one_mistake_in_a_rule_gives_one_line(refusal, old, new, message):
    (line,) = refusal(RULES.replace(old, new)).splitlines()
    assert line.startswith("monday.json: ")
    assert message in line


def test_a_vehicle_without_costs_is_named(read, caplog):
    read(RULES)  # the bike pays by the matrix of its profile
    assert "for free" not in caplog.text
    read(RULES.replace('"profile": "paths", ', ""))
    assert 'only some vehicles have costs, so "bike" would drive for free' in caplog.text


def test_large_matrices_of_profiles(tmp_path, read):
    matrix = np.random.default_rng(1).random((260, 260))
    matrix[3, 4] = math.inf
    sites = [Site(f"s{i}", i, 0) for i in range(len(matrix))]
    profiles = {"distances": Profile(costs=matrix), "b": Profile(durations=matrix.T)}
    instance = Instance("large", sites, [Vehicle("van", 1, "s0")], [], profiles=profiles)
    write_instance(instance, tmp_path / "large.json")
    assert read((tmp_path / "large.json").read_text()) == instance


def test_a_file_cut_anywhere_is_refused_at_its_last_line(refusal):
    for length in range(1, len(TEXT) - 1):
        line = TEXT[:length].count("\n") + 1
        assert re.match(
            rf"monday.json: line {line}, column \d+: not valid JSON", refusal(TEXT[:length])
        )


def test_mistakes_of_all_kinds_are_listed_together(refusal):
    text = TEXT.replace("earliest", "erliest").replace("60", "-60").replace("10,", '"ten",')
    text = text.replace('"x": 3, "y": 4', '"lat": 91, "lon": 4')
    assert [line.split(": ")[1] for line in refusal(text).splitlines()] == [
        "requests[0].quantity",
        "requests[0].pickup.erliest",
        "sites[1].lat",
        "sites[1]",
        "vehicles[0].capacity",
    ]


@pytest.mark.parametrize("count", [2501, 30_000])
def test_the_limit_on_requests(refusal, count):
    document = json.loads(TEXT)
    document["requests"] *= count
    assert "2,500" in refusal(json.dumps(document))


@pytest.mark.parametrize(("size", "limit"), [(MOST_BYTES + 1, "1,000 MB"), (10**8, "20 MB")])
def test_the_limits_on_size(day, size, limit):
    with (path := day.save("huge.json", TEXT)).open("r+b") as file:
        file.truncate(size)
    with pytest.raises(InputError, match=f"too large.*{limit}"):
        read_instance(path)


def test_large_matrices_read_like_small_ones(tmp_path, read, refusal):
    matrix = np.random.default_rng(1).random((350, 350))
    sites = [Site(f"s{i}") for i in range(len(matrix))]
    instance = Instance("large", sites, [Vehicle("van", 1, "s0")], [], distances=matrix)
    write_instance(instance, tmp_path / "large.json")
    text = (tmp_path / "large.json").read_text()
    assert read(text) == instance
    entry = repr(matrix.item(200, 7))
    assert "distances[200][7]: the entry is negative" in refusal(text.replace(entry, "-1"))
    assert "distances[200][7]: the entry must be a number" in refusal(text.replace(entry, "true"))
    assert read(text.replace(entry, "null")).leg("s200", "s7") == (math.inf, math.inf)
    assert f"line {text.count(chr(10))}," in refusal(text.replace("]\n}", "]\n;}"))
    assert f"line {text.count(chr(10)) - 2}," in refusal(text[:-1000])


def test_options_replace_the_fleet_size_and_the_travel(read, day, caplog):
    road = day.save("road.csv", ",hub,café\nhub,0,8\ncafé,6,0\n")
    instance = read(TEXT, vehicles=3, speed=2, distances=road, profit="unit")
    assert (instance.vehicles[0].count, instance.leg("hub", "café")) == (3, (8, 4))
    assert instance.requests[0].profit == 30
    assert "--profit is not used" in caplog.text
    with pytest.raises(InputError, match="a fleet of one kind"):
        read(
            TEXT.replace('"hub"}],', '"hub"}, {"id": "b", "capacity": 1, "depot": "hub"}],'),
            vehicles=3,
        )


def test_what_cannot_be_opened(tmp_path):
    with pytest.raises(InputError, match=r"none\.json: cannot read: no such file"):
        read_instance(tmp_path / "none.json")
    with pytest.raises(InputError, match="is a directory"):
        read_instance(tmp_path)
