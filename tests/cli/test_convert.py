import shlex
import shutil
from pathlib import Path

import numpy as np
import openpyxl

import spdp
from spdp import Instance, Request, Site, Stop, Vehicle

FIXTURES = Path(__file__).parents[1] / "fixtures"


def read_back(stderr):
    return shlex.split(stderr.split("read it back as: ")[1].splitlines()[0])


def test_through_a_workbook_and_csv(cli):
    assert cli("convert", FIXTURES / "day.json", "-o", "my day.xlsx").status == 0
    assert spdp.read_instance("my day.xlsx") == spdp.read_instance(FIXTURES / "day.json")
    orders = openpyxl.load_workbook("my day.xlsx")["orders"]
    assert (orders["A3"].value, orders["A3"].data_type) == ("=J2", "s")
    stderr = cli("convert", "my day.xlsx", "my day.csv").stderr
    assert 'loses the name "day"' in stderr
    assert cli("convert", *read_back(stderr), "back.json").status == 0
    assert (
        spdp.read_instance("back.json").fingerprint == spdp.read_instance("my day.xlsx").fingerprint
    )


def test_large_matrices_go_beside_the_workbook(cli):
    sites = [Site(f"s{i}") for i in range(301)]
    parts = sites, [Vehicle("van", 1, "s0")], [Request("r", 1, 1, Stop("s1"), Stop("s2"))]
    instance = Instance("wide", *parts, distances=np.random.default_rng(1).random((301, 301)))
    spdp.write_instance(instance, "wide.json")
    cli("convert", *read_back(cli("convert", "wide.json", "wide.xlsx").stderr), "back.json")
    assert spdp.read_instance("back.json") == instance


def test_no_input_is_overwritten(cli):
    shutil.copy(FIXTURES / "day.csv", "orders.csv")
    shutil.copy(FIXTURES / "day-fleet.csv", "out-fleet.csv")
    for target in ("./orders.csv", "out.csv"):
        status, _, stderr = cli("convert", "orders.csv", target, "--fleet", "out-fleet.csv")
        assert (status, "it is an input file" in stderr) == (2, True)
    assert sorted(path.name for path in Path().iterdir()) == ["orders.csv", "out-fleet.csv"]


def test_the_file_to_write_must_be_clear(cli):
    assert "must end in .json, .xlsx or .csv" in cli("convert", "example", "a.ods").stderr
    assert cli("convert", "example").status == 2


def test_a_file_named_example_goes_first(cli):
    shutil.copy(FIXTURES / "li-lim.txt", "example")
    cli("convert", "example", "a.json", "--profit", "unit")
    assert [request.profit for request in spdp.read_instance("a.json").requests] == [1, 1]
