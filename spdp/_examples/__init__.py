"""The examples that ship with the package."""

from pathlib import Path

from spdp._formats import read_instance
from spdp._problem._instance import Instance


def example_path() -> Path:
    return Path(__file__).with_name("example.json")


def example_instance() -> Instance:
    """An invented day of ten orders and two vans, with clock times and places on the map."""
    return read_instance(example_path())


def example_with_rules() -> Instance:
    """An invented day that uses every rule: a van, a chilled truck and a cargo bike."""
    return read_instance(Path(__file__).with_name("rules.json"))
