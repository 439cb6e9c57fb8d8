"""Every file that spdp reads or stores. docs/formats.md describes them."""

from spdp._formats._front_json import is_front, read_front, write_front
from spdp._formats._instance_json import instance_to_json
from spdp._formats._instance_writing import files_written, write_instance
from spdp._formats._instances import read_instance
from spdp._formats._solution import read_solution

__all__ = [
    "files_written",
    "instance_to_json",
    "is_front",
    "read_front",
    "read_instance",
    "read_solution",
    "write_front",
    "write_instance",
]
