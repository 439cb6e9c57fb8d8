"""The layouts of Li & Lim (2003) and of Sartori & Buriol (2020). The depot is the first node."""

from typing import Any

from spdp._errors import InputError, Problem
from spdp._formats._published._lines import (
    CUT_OFF,
    MOST_NODES,
    TOO_MANY,
    Line,
    floats_in,
    lines_of,
    numbers_in,
    row_in,
)
from spdp._formats._published._nodes import NodeRow, instance_of, pairing_problems, pairs_among
from spdp._input._problems import refusal
from spdp._input._source import MEGABYTE, Source
from spdp._problem._instance import Instance
from spdp._problem._parts import Site, Vehicle
from spdp._problem._validation import MOST_REQUESTS
from spdp._sheets._options import ReadOptions

_COLUMNS = "id x y demand earliest latest service pickup delivery"


def instance_from_li_lim(source: Source, options: ReadOptions) -> Instance:
    source.limit(4 * MEGABYTE, f"a Li & Lim file, of at most {MOST_REQUESTS:,} requests,")
    first, *lines = lines_of(source)
    # The third number is a speed that the benchmark does not use; some files have 0 there.
    count, capacity, *_ = numbers_in(first, source.name)
    if lines and lines[-1].text.split() == ["-1"]:
        lines.pop()
    nodes = _nodes(lines, source.name)
    return _paired(source.name, nodes, capacity, count, options, header_place=first.place)


def instance_from_sartori_buriol(source: Source, options: ReadOptions) -> Instance:
    """The matrix holds minutes of driving, which are both the distances and the durations."""
    source.limit(200 * MEGABYTE, "a Sartori & Buriol file")
    file = source.name
    sections = _sections(lines_of(source), file)
    header = {}
    for line in sections[""]:
        key, _, value = line.text.partition(":")
        header[key.strip().upper()] = Line(line.number, value.strip())
    if "CAPACITY" not in header or not header["CAPACITY"].text:
        raise refusal(file, "the header has no CAPACITY")
    nodes = _nodes(sections["NODES"], file)
    if "SIZE" in header and numbers_in(size := header["SIZE"], file) != [len(nodes)]:
        raise refusal(file, f"SIZE is {size.text}, but there are {len(nodes)} nodes", size.place)
    capacity = numbers_in(header["CAPACITY"], file)[0]
    return _paired(
        file,
        nodes,
        capacity,
        max(1, len(nodes) // 2),
        options,
        header_place=header["CAPACITY"].place,
        sites=[Site(str(node.id), lat=node.x, lon=node.y) for node in nodes],
        distances=[floats_in(line, file) for line in sections["EDGES"][: len(nodes) + 1]],
        edges=sections["EDGES"],
    )


def _paired(
    file: str, nodes: list[NodeRow], capacity: float, count: int, options: ReadOptions, **rest: Any
) -> Instance:
    depot, *tasks = nodes
    count = options.vehicles or count
    truck = Vehicle("truck", capacity, str(depot.id), count, depot.earliest, depot.latest)
    problems = pairing_problems(nodes, file)
    return instance_of(file, nodes, pairs_among(tasks), [truck], options, problems=problems, **rest)


def _sections(lines: list[Line], file: str) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {"": []}
    current = sections[""]
    for line in lines:
        if (word := line.text[:200].strip().upper()) in ("NODES", "EDGES", "EOF"):
            current = sections.setdefault(word, [])
        else:
            current.append(line)
    for word in ("NODES", "EDGES"):
        if word not in sections:
            raise refusal(file, f"there is no {word} section{CUT_OFF}", lines[-1].place)
    if "EOF" not in sections:
        raise refusal(file, "the file is cut off: it does not end with EOF", lines[-1].place)
    return sections


def _nodes(lines: list[Line], file: str) -> list[NodeRow]:
    if not lines:
        raise refusal(file, f"there are no nodes{CUT_OFF}")
    if len(lines) > MOST_NODES:
        raise refusal(file, TOO_MANY)
    nodes: list[NodeRow] = []
    problems: list[Problem] = []
    for line in lines:
        try:
            numbers = row_in(line, _COLUMNS, file, CUT_OFF * (line is lines[-1]))
            nodes.append(NodeRow(line.place, *numbers))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return nodes
