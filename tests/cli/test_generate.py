from pathlib import Path

import openpyxl

import spdp


def test_to_standard_output_or_a_file(cli):
    flags = ("--sites", 6, "--layout", "random", "--windows", "wide", "--seed", 3)
    assert cli("generate", *flags, "-o", "a.json").status == 0
    assert cli("generate", *flags).stdout == Path("a.json").read_text()
    expected = spdp.generate_instance(6, layout="random", windows="wide", seed=3)
    assert spdp.read_instance("a.json") == expected


def test_the_template_is_the_example_in_two_sheets(cli):
    assert cli("generate", "--template", "day.xlsx").status == 0
    assert openpyxl.load_workbook("day.xlsx").sheetnames == ["orders", "fleet"]
    assert spdp.read_instance("day.xlsx").fingerprint == spdp.example_instance().fingerprint


def test_a_template_never_replaces_a_file(cli):
    Path("day-fleet.csv").write_text("mine")
    assert cli("generate", "--template", "day.csv").status == 2
    assert Path("day-fleet.csv").read_text() == "mine"
