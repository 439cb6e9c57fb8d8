from pathlib import Path

import openpyxl

import spdp


def test_to_standard_output_or_a_file(cli):
    flags = ("--sites", 6, "--layout", "random", "--windows", "wide", "--seed", 3)
    assert cli("generate", *flags, "-o", "a.json").status == 0
    assert cli("generate", *flags).stdout == Path("a.json").read_text()
    expected = spdp.generate_instance(6, layout="random", windows="wide", seed=3)
    assert spdp.read_instance("a.json") == expected


def test_profit_classes(cli):
    assert cli("generate", "--profit-classes", 4, "-o", "a.json").status == 0
    assert spdp.read_instance("a.json") == spdp.generate_instance(profit_classes=4)
    status, _, stderr = cli("generate", "--profit-classes", 0)
    assert status == 2 and "from 1 to 91, not 0" in stderr


def test_the_template_is_the_example_in_two_sheets(cli):
    assert cli("generate", "--template", "day.xlsx").status == 0
    assert openpyxl.load_workbook("day.xlsx").sheetnames == ["orders", "fleet"]
    assert spdp.read_instance("day.xlsx").fingerprint == spdp.example_instance().fingerprint


def test_a_template_never_replaces_a_file(cli):
    Path("day-fleet.csv").write_text("mine")
    assert cli("generate", "--template", "day.csv").status == 2
    assert Path("day-fleet.csv").read_text() == "mine"
