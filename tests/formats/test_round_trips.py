"""Any valid instance survives every format, and no damaged file raises a foreign error."""

import io
import math
import random
import zipfile
from contextlib import suppress
from datetime import date
from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import spdp
from spdp import CheckError, InputError, Instance, Request, Site, Stop, Vehicle
from spdp._formats import files_written
from spdp._formats._sheets._writer import as_tables_hold_it

FIXTURES = Path(__file__).parents[1] / "fixtures"
ODD_IDS = [
    *(
        "</script><b>",
        "=1+1",
        "[red]x",
        "a|b",
        "50%_&",
        "$x$",
        "'=x",
        "-",
        "-5",
        "@a",
        "007",
        "1.0",
    ),
    *(" a", "a ", "A", "a", "a\nb", 'a"b', "a,b", "a;b", "#N/A", "# x", "Total", "id", "_x000D_"),
    *('="a"', '\'"a"', "e\u0301", "\0", "TRUE", "8:00", "from \\ to", "pickup", "sep=;", "\ud800"),
]

ids = st.sampled_from(ODD_IDS) | st.text(min_size=1, max_size=6).filter(str.strip)
amounts = st.integers(0, 5000) | st.floats(0, 1e12) | st.integers(0, 10**6).map(lambda n: n / 1000)


@st.composite
def instances(draw):
    def some_ids(most):
        return draw(st.lists(ids, min_size=1, max_size=most, unique=True))

    def site(name):
        if kind == "map":
            return Site(name, lat=draw(st.floats(-90, 90)), lon=draw(st.floats(-180, 180)))
        if kind == "plane" or (kind == "partly" and draw(st.booleans())):
            return Site(name, draw(amounts), -draw(amounts))
        return Site(name)

    def window():
        earliest, latest = sorted((draw(times), draw(times)))
        return earliest, draw(st.sampled_from([latest, math.inf]))

    def stop():
        return Stop(draw(st.sampled_from(names)), *window(), draw(amounts))

    def matrix(needed):
        if needed or draw(st.booleans()):
            return [[draw(amounts) for _ in names] for _ in names]
        return None

    kind, names = draw(st.sampled_from(["map", "plane", "partly", "none"])), some_ids(4)
    minutes, seconds = st.integers(0, 5000), st.integers(0, 10**6).map(lambda n: n / 60)
    times = draw(st.sampled_from([minutes, seconds, st.floats(-1e12, 1e12)]))
    return Instance(
        draw(ids | st.just("day")),
        [site(name) for name in names],
        [
            Vehicle(
                name,
                draw(amounts),
                draw(st.sampled_from(names)),
                draw(st.integers(1, 9)),
                *window(),
            )
            for name in some_ids(2)
        ],
        [
            Request(name, draw(amounts), draw(amounts), stop(), stop(), draw(st.booleans()))
            for name in some_ids(3)
        ],
        distances=matrix(kind in ("partly", "none")),
        durations=matrix(False),
        speed=draw(st.sampled_from([1, 40 / 60]) | st.floats(1e-3, 1e3)),
        time_notation=draw(st.sampled_from(["number", "24h", "12h"])),
        start_date=draw(st.none() | st.dates() | st.just(date(2026, 3, 4))),
    )


def with_odd_ids():
    sites = [Site(name, i, 0) for i, name in enumerate(ODD_IDS)]
    vehicles = [Vehicle(name, 1, name) for name in ODD_IDS]
    requests = [Request(name, 1, 1, Stop(name), Stop(name)) for name in ODD_IDS]
    return Instance("day", sites, vehicles, requests, durations=[range(len(sites))] * len(sites))


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
@settings(max_examples=50, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(instances())
@example(with_odd_ids())
def test_round_trip(tmp_path, suffix, instance):
    spdp.write_instance(instance, path := tmp_path / f"day{suffix}")
    beside = {file.stem.removeprefix("day-"): file for file in files_written(instance, path)[1:]}
    held, lost = as_tables_hold_it(instance, "day") if suffix == ".csv" else (instance, [])
    back = spdp.read_instance(path, **beside)
    assert back == held
    assert (back == instance) == (not lost)
    assert back.fingerprint == instance.fingerprint or len(back.sites) < len(instance.sites)


SCRAPS = [
    *(b"", b'"', b",", b";", b"\n", b"-", b".", b":", b"0", b"9" * 400, b"1e999", b"NaN", b"null"),
    *(b"[]", b"{}", b"[", b"true", b'"x"', b"\xff", b"\0", b" ", b"2026-01-01 ", b"\xc2\xb2"),
]


def mutate(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 2, 5, 30, 10**6])
        if rng.random() < 0.5:  # a whole value, so that the syntax often survives
            start = max(data.rfind(mark, 0, start) for mark in b",:\t >") + 1
            end = start + next((i for i, byte in enumerate(data[start:]) if byte in b",}]\t\n<"), 0)
        elsewhere = rng.randrange(len(data) + 1)
        data = data[:start] + rng.choice([*SCRAPS, data[elsewhere : elsewhere + 20]]) + data[end:]
    return data


def mutate_workbook(data, rng):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        chosen = rng.choice(old.namelist() + 4 * [n for n in old.namelist() if "sheets/" in n])
        for name in old.namelist():
            new.writestr(name, mutate(old.read(name), rng) if name == chosen else old.read(name))
    return result.getvalue() if rng.random() < 0.9 else mutate(data, rng)


def read_day(orders="day.csv", **files):
    files = {kind: f"day-{kind}.csv" for kind in ("fleet", "distances", "durations")} | files
    return spdp.read_instance(FIXTURES / orders, **{k: FIXTURES / v for k, v in files.items()})


READERS = {
    "day.json": spdp.read_instance,
    "day.xlsx": spdp.read_instance,
    "day.csv": read_day,
    "day-fleet.csv": lambda path: read_day(fleet=path),
    "day-durations.csv": lambda path: read_day(durations=path),
    "day-front.json": lambda path: spdp.check_front(read_day(), spdp.read_front(path)),
    "li-lim.txt": spdp.read_instance,
    "sartori-buriol.txt": spdp.read_instance,
    "li-lim.sol": lambda path: spdp.read_solution(
        spdp.read_instance(FIXTURES / "li-lim.txt"), path
    ),
}


@pytest.mark.parametrize("name", READERS)
def test_a_mutated_file_is_read_or_refused(tmp_path, name):
    data, path, refused = (FIXTURES / name).read_bytes(), tmp_path / name, 0
    for seed in range(120):
        change = mutate_workbook if name.endswith(".xlsx") else mutate
        path.write_bytes(change(data, random.Random(seed)))
        try:
            with suppress(CheckError):
                READERS[name](path)
        except InputError as error:
            assert str(error)
            refused += 1
    assert 0 < refused < 120
