"""The header and the sections of a VRPLIB file.

The package `vrplib` names no line, ignores the nodes' numbers and passes over some mistakes.
"""

import re
from typing import Any

import numpy as np

from spdp._formats._benchmarks import CUT_OFF, Line, floats_in, numbers_in, row_in
from spdp._input._problems import quoted, refusal
from spdp._problem._profile import Matrix
from spdp._problem._validation import MOST_REQUESTS
from spdp._problem._value_checks import LARGEST_NUMBER

_CHOICES = {
    "TYPE": ("CVRP", "ACVRP", "VRPTW", "CVRPTW", "PCVRPTW", "PDPTW"),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXACT_2D", "FLOOR_2D", "CEIL_2D", "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX", "LOWER_ROW", "FUNCTION"),
}
_LEAST = {"DIMENSION": 1, "VEHICLES": 1, "SCALE": 1, "CAPACITY": 0, "SERVICE_TIME": 0}
_REMARKS = ("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN")
_COLUMNS = {
    "NODE_COORD": "x y",
    "DISPLAY_DATA": "x y",
    "DEMAND": "demand",
    "TIME_WINDOW": "earliest latest",
    "SERVICE_TIME": "service",
    "PRIZE": "prize",
    "PICKUP_AND_DELIVERY": "demand earliest latest service pickup delivery",
}
_SOLOMON = {
    "NODE_COORD": slice(1, 3),
    "DEMAND": slice(3, 4),
    "TIME_WINDOW": slice(4, 6),
    "SERVICE_TIME": slice(6, 7),
}
_SECTION = re.compile(r"\s*(\w+)_SECTION\s*:?\s*", re.IGNORECASE)

Sections = dict[str, list[Line]]  # each with its heading first


def parse_vrplib(lines: list[Line], file: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The header's values, and each section's rows in the order of the nodes."""
    header_lines, sections = _split(lines, file)
    header: dict[str, Any] = {}
    for line in header_lines:
        key, value = _specification(line, file)
        if header.setdefault(key, value) != value:
            raise refusal(file, f"there is a second {key}", line.place)
    for key in ("DIMENSION", "CAPACITY"):
        if key not in header:
            raise refusal(file, f"the header has no {key}")
    size, has_pairs = header["DIMENSION"], "PICKUP_AND_DELIVERY" in sections
    _limit(size, (1 + has_pairs) * MOST_REQUESTS, file)
    _check_sections(header, sections, file)
    tables: dict[str, Any] = {}
    for name, (heading, *rows) in sections.items():
        if name == "DEPOT":
            if [n for row in rows for n in numbers_in(row, file) if n != -1] not in ([], [1]):
                cause = "cannot honour this DEPOT_SECTION: node 1 must be the only depot"
                raise refusal(file, cause, heading.place)
        elif name == "EDGE_WEIGHT":
            tables[name] = _weights(heading, rows, header, file)
        else:
            tables[name] = _by_node(name, heading, rows, size, file)
    return header, tables


def parse_solomon(lines: list[Line], file: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """As the VRPLIB file that says the same."""
    numeric = [line for line in lines if re.match(r"\s*[-+.\d]\S*\s+[-+.\d]", line.text)]
    if len(numeric) < 3:
        raise refusal(file, f"there are no customers{CUT_OFF}", lines[-1].place)
    fleet, rows = numeric[0], lines[lines.index(numeric[1]) :]
    _limit(len(rows), MOST_REQUESTS, file)
    table = []
    for k, line in enumerate([fleet, *rows], -1):
        columns = "vehicles capacity" if k < 0 else "number x y demand ready due service"
        numbers = _row(line, columns, file, CUT_OFF * (line is lines[-1]))
        if odd := [number for number in numbers if number % 1]:
            raise refusal(file, f"Solomon's layout has whole numbers, not {odd[0]}", line.place)
        if k >= 0 and numbers[0] != k:
            raise refusal(file, f"expected customer {k}, not {numbers[0]}", line.place)
        table.append(numbers)
    header = {"VEHICLES": table[0][0], "CAPACITY": table[0][1], "DIMENSION": len(rows)}
    return header, {name: [row[part] for row in table[1:]] for name, part in _SOLOMON.items()}


def _limit(size: int, most: int, file: str) -> None:
    if size > most + 1:
        raise refusal(file, f"there are {size:,} nodes; the limit is {MOST_REQUESTS:,} requests")


def _split(lines: list[Line], file: str) -> tuple[list[Line], Sections]:
    header: list[Line] = []
    sections: Sections = {}
    current = header
    for line in lines:
        if (start := line.text[:200].strip()).upper() == "EOF":
            return header, sections
        if match := _SECTION.fullmatch(start):
            if (name := match[1].upper()) in sections:
                raise refusal(file, f"there is a second {name}_SECTION", line.place)
            current = sections[name] = [line]
        elif not start.startswith("#"):
            (header if ":" in start else current).append(line)
    if current is not sections.get("DEPOT") or current[-1].text.split()[-1] != "-1":
        raise refusal(file, f"it does not end with EOF{CUT_OFF}", lines[-1].place)
    return header, sections


def _specification(line: Line, file: str) -> tuple[str, Any]:
    key, colon, value = (part.strip() for part in line.text.partition(":"))
    key = key.upper()
    if not colon:
        cause = f'expected a line like "CAPACITY : 200", not {quoted(line.text.strip())}'
    elif key in _REMARKS or (key, value) == ("DISTANCE", "0"):
        return key, None
    elif key in _CHOICES:
        if value.upper() in _CHOICES[key]:
            return key, value.upper()
        cause = f"cannot honour {key} {quoted(value)}; spdp reads {', '.join(_CHOICES[key])}"
    elif key in _LEAST:
        (number,) = _row(line._replace(text=value), key, file)
        least = _LEAST[key]
        if number >= least and not (least and number % 1):
            return key, number
        cause = f"{key} must be a {'whole ' * least}number of at least {least}, not {number}"
    else:
        cause = f"cannot honour {quoted(key)}"
    raise refusal(file, cause, line.place)


def _check_sections(header: dict[str, Any], sections: Sections, file: str) -> None:
    kind, is_explicit = header.get("TYPE", ""), header.get("EDGE_WEIGHT_TYPE") == "EXPLICIT"
    has_pairs = kind == "PDPTW" or (not kind and "PICKUP_AND_DELIVERY" in sections)
    needed = ["EDGE_WEIGHT" if is_explicit else "NODE_COORD"]
    needed += ["PICKUP_AND_DELIVERY"] if has_pairs else ["DEMAND"]
    needed += ["TIME_WINDOW"] * kind.endswith("VRPTW")
    allowed = {*needed, "NODE_COORD", "DISPLAY_DATA", "DEPOT"}
    allowed |= set() if has_pairs else {"TIME_WINDOW", "SERVICE_TIME", "PRIZE"} - header.keys()
    for name, (heading, *_) in sections.items():
        if name not in allowed:
            beside = " beside the rest of this file" * (name in (*_COLUMNS, "EDGE_WEIGHT"))
            raise refusal(file, f"cannot honour {name}_SECTION{beside}", heading.place)
    if has_pairs and header.get("SERVICE_TIME"):
        raise refusal(file, "cannot honour SERVICE_TIME beside a PICKUP_AND_DELIVERY_SECTION")
    for name in needed:
        if name not in sections:
            raise refusal(file, f"there is no {name}_SECTION")


def _row(line: Line, columns: str, file: str, advice: str = "") -> list[Any]:
    numbers = row_in(line, columns.split(), file, advice)
    if abs(largest := max(numbers, key=abs)) > LARGEST_NUMBER:
        raise refusal(file, f"{largest:g} is out of range (up to {LARGEST_NUMBER:g})", line.place)
    return numbers


def _by_node(name: str, heading: Line, rows: list[Line], size: int, file: str) -> list[list[Any]]:
    found: dict[int, list[Any]] = {}
    for line in rows:
        numbers = _row(line, f"node {_COLUMNS[name]}", file)
        if (node := numbers[0]) in found or node not in range(1, size + 1):
            cause = "is listed twice" if node in found else f"is not from 1 to DIMENSION, {size}"
            raise refusal(file, f"node {node} {cause}", line.place)
        found[node] = numbers[1:]
    if missing := next((node for node in range(1, size + 1) if node not in found), None):
        cause = f"DIMENSION is {size}, but {name}_SECTION has no node {missing}"
        raise refusal(file, cause, heading.place)
    return [found[node] for node in sorted(found)]


def _weights(heading: Line, rows: list[Line], header: dict[str, Any], file: str) -> Matrix:
    """However the file wraps them."""
    size, layout = header["DIMENSION"], header.get("EDGE_WEIGHT_FORMAT")
    if layout not in ("FULL_MATRIX", "LOWER_ROW"):
        cause = "EDGE_WEIGHT_SECTION needs the EDGE_WEIGHT_FORMAT FULL_MATRIX or LOWER_ROW"
        raise refusal(file, cause, heading.place)
    weights = np.concatenate([[], *(floats_in(line, file) for line in rows)])
    count = size**2 if layout == "FULL_MATRIX" else size * (size - 1) // 2
    if len(weights) != count or not count:
        cause = f"a {layout} of {size} nodes has {count:,} numbers, not {len(weights):,}"
        raise refusal(file, cause, heading.place)
    if layout == "FULL_MATRIX":
        return weights.reshape(size, size)
    lower = np.zeros((size, size))
    lower[np.tril_indices(size, -1)] = weights
    return lower + lower.T
