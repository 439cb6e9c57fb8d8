"""Dicts, open files, data frames and the standard input read as files do."""

import io
import json
import os
from datetime import time, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

from spdp import InputError, example_instance, read_instance, read_solution
from spdp._formats import instance_to_json

FIXTURES = Path(__file__).parents[1] / "fixtures"
ORDERS = """\
id,profit,quantity,delivery_site,delivery_x,delivery_y,delivery_earliest,delivery_latest,delivery_service,required,skills
7,12.345,3,Mill,47.1,4,08:00,,0:10,true,cold; lift
9007199254740993,20,1,Shop,6,8,,11:30,0:05,false,
"""
FLEET = "id,capacity,depot_site,depot_x,depot_y,skills\nvan,9,Hub,0,0,cold; lift\n"
TYPED = {
    "id": [7, 9007199254740993],
    "profit": [Decimal("12.345"), Decimal(20)],
    "quantity": [3, 1],
    "delivery_site": ["Mill", "Shop"],
    "delivery_x": np.array([47.1, 6], dtype="float32"),
    "delivery_y": [4.0, 8.0],
    "delivery_earliest": [time(8), None],
    "delivery_latest": [None, time(11, 30)],
    "delivery_service": [timedelta(minutes=10), timedelta(minutes=5)],
    "required": [True, False],
    "skills": [["cold", "lift"], None],
}

each_library = pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])


def from_text(orders=ORDERS, **options):
    return read_instance(io.StringIO(orders), fleet=io.StringIO(FLEET), **options)


def from_frame(orders, **options):
    return read_instance(orders, fleet=pd.read_csv(io.StringIO(FLEET)), **options)


@pytest.mark.parametrize("name", ["day.json", "rules.json", "vroom.json"])
def test_a_dict_is_read_and_left_as_it_was(name):
    document = json.loads(text := (FIXTURES / name).read_text())
    assert read_instance(document).fingerprint == read_instance(FIXTURES / name).fingerprint
    assert document == json.loads(text)


def test_a_dict_may_hold_numpys_values():
    document = json.loads(instance_to_json(example_instance()))
    matrix = np.ones((len(document["sites"]),) * 2)
    document["requests"][0]["profit"] = np.int64(3)
    instance = read_instance(document | {"distances": matrix})
    assert (instance.requests[0].profit, instance.distances.tolist()) == (3, matrix.tolist())


@pytest.mark.parametrize("name", ["day.json", "vroom.json", "li-lim.txt", "vrplib.vrp", "day.xlsx"])
def test_open_files_stay_open(name):
    path, expected = FIXTURES / name, read_instance(FIXTURES / name)
    for mode in ["rb"] + ["r"] * (path.suffix != ".xlsx"):
        with path.open(mode) as file:
            assert read_instance(file) == expected
            assert not file.closed
    reading, writing = os.pipe()
    with open(writing, "wb") as pipe:
        pipe.write(path.read_bytes())
    with open(reading, "rb", buffering=0) as pipe:
        assert read_instance(pipe).fingerprint == expected.fingerprint


def test_a_file_is_read_from_where_it_stands():
    file = io.StringIO("my own heading\n" + (FIXTURES / "li-lim.txt").read_text())
    file.readline()
    instance = read_instance(file)
    assert instance.fingerprint == read_instance(FIXTURES / "li-lim.txt").fingerprint
    assert len(read_solution(instance, io.StringIO("Route 1 : 1 3"))) == 1


@each_library
def test_tables_as_the_libraries_read_them(library):
    paths = {kind: FIXTURES / f"day-{kind}.csv" for kind in ("fleet", "distances", "durations")}
    frames = {kind: library.read_csv(path) for kind, path in paths.items()}
    instance = read_instance(library.read_csv(FIXTURES / "day.csv"), **frames)
    assert instance.fingerprint == read_instance(FIXTURES / "day.csv", **paths).fingerprint


@each_library
def test_typed_cells(library):
    instance = from_frame(library.DataFrame(TYPED), decimal="comma")
    assert instance.fingerprint == from_text().fingerprint


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"delivery_site": "category"}),
        lambda frame: frame.set_index("id"),
        lambda frame: frame.set_index("id", drop=False),
        lambda frame: frame.set_index(["id", "delivery_site"]),
        lambda frame: frame.set_axis([40, 3]),
        lambda frame: pl.DataFrame(TYPED).lazy(),
    ],
)
def test_indexes_and_other_types(change):
    instance = from_frame(change(pd.read_csv(io.StringIO(ORDERS))))
    assert instance.fingerprint == from_text().fingerprint
    assert instance._note_headings == ()


def test_an_index_of_texts_names_the_orders():
    frame = pd.DataFrame(TYPED).drop(columns="id").set_axis(["A-1", "B-2"])
    assert [request.id for request in from_frame(frame).requests] == ["A-1", "B-2"]


@pytest.mark.parametrize("zone", ["", "+02:00"])
def test_dates(zone):
    text = ORDERS.replace("08:00", f"2026-03-31 08:00{zone}").replace("11:30", "")
    frame = pd.read_csv(io.StringIO(text), parse_dates=["delivery_earliest"])
    instance, expected = from_frame(frame), from_text(text)
    assert (instance.fingerprint, instance.start_date) == (
        expected.fingerprint,
        expected.start_date,
    )


@pytest.mark.parametrize("name", ["li-lim.txt", "day.json"])
def test_a_matrix_is_labelled_by_its_index(name):
    sites = [site.id for site in read_instance(FIXTURES / name).sites]
    matrix = np.arange(len(sites) ** 2).reshape(len(sites), -1) * (
        1.001 - 1.001 * np.eye(len(sites))
    )
    matrix[0, 1] = np.inf
    square = pd.DataFrame(matrix) if sites[0] == "0" else pd.DataFrame(matrix, sites, sites)
    legs = square.rename_axis(index="from", columns="to").stack().to_frame("distance")
    for table in (square, square.iloc[::-1], legs):
        assert read_instance(FIXTURES / name, distances=table).distances.tolist() == matrix.tolist()


@each_library
def test_a_mistake_has_its_row_and_column(library):
    with pytest.raises(InputError, match=r"row 3, column \"?quantity.*negative"):
        from_frame(library.DataFrame(TYPED | {"quantity": [3, -1]}))
    with pytest.raises(InputError, match=r"fleet: row 2, column \"?capacity"):
        fleet = library.read_csv(io.StringIO(FLEET.replace("9", "lots")))
        read_instance(library.DataFrame(TYPED), fleet=fleet)
    with pytest.raises(InputError, match='distances: row 2, column "Mill": the entry is negative'):
        matrix = {"km": ["Hub", "Mill", "Shop"], "Hub": [0, 1, 1], "Mill": [-1, 0, 1]}
        from_text(distances=library.DataFrame(matrix | {"Shop": [1, 1, 0]}))


def closed():
    (file := io.StringIO()).close()
    return file


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"format": "spdp-instance/1"}, 'instance: sites: missing key "sites"'),
        ({"sites": {1, 2}}, "it holds a set"),
        ([1, 2], "expected a path, an open file or a data frame, not list"),
        (closed(), "closed file"),
        (io.TextIOWrapper(io.BytesIO(b"\xff"), "utf-8"), 'open it with "rb"'),
        (io.BytesIO(), "empty"),
        (pd.DataFrame(), "empty"),
        (pd.DataFrame([[1, 2]], columns=["id", "id"]), "the same heading"),
    ],
)
def test_what_cannot_be_read(given, message):
    with pytest.raises(InputError, match=message):
        read_instance(given)


def test_a_dash_is_the_standard_input(cli, monkeypatch):
    def piped(name, *arguments):
        monkeypatch.setattr(
            "sys.stdin", io.TextIOWrapper(io.BytesIO((FIXTURES / name).read_bytes()))
        )
        return cli(*arguments)

    assert piped("day.xlsx", "convert", "-", "a.json").status == 0
    assert read_instance("a.json").fingerprint == read_instance(FIXTURES / "day.xlsx").fingerprint
    assert "distance 32.00" in piped("li-lim.sol", "check", FIXTURES / "li-lim.txt", "-").stdout
