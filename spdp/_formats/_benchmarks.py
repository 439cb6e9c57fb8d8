"""The text formats of Li & Lim (2003) and of Sartori & Buriol (2020).

Both list nodes as `id x y demand earliest latest service pickup delivery`, the depot first. A site
takes its node's number, and the request picked up at node 7 is called "r7".
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spdp._errors import InputError, Problem
from spdp._input._json import tidy
from spdp._input._problems import MOST_PROBLEMS, KeyPath, assemble, log, quoted, refusal
from spdp._input._source import MEGABYTE, Source
from spdp._problem._instance import Instance
from spdp._problem._parts import Request, Site, Stop, Vehicle
from spdp._problem._validation import MOST_REQUESTS
from spdp._sheets._options import ReadOptions

CUT_OFF = "; is the file cut off?"

_MOST_NODES = 2 * MOST_REQUESTS + 1
_TOO_MANY = f"there are too many nodes; the limit is {MOST_REQUESTS:,} requests"


class Line(NamedTuple):
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"line {self.number}"


class NodeRow(NamedTuple):
    place: str
    id: float
    x: float
    y: float
    demand: float
    earliest: float
    latest: float
    service: float
    pickup: float
    delivery: float
    prize: float | None = None

    @property
    def stop(self) -> Stop:
        return Stop(str(self.id), self.earliest, self.latest, self.service)


def instance_from_li_lim(source: Source, options: ReadOptions) -> Instance:
    source.limit(4 * MEGABYTE, f"a Li & Lim file, of at most {MOST_REQUESTS:,} requests,")
    first, *lines = lines_of(source)
    # The third number is a speed that the benchmark does not use; some files have 0 there.
    count, capacity, *_ = numbers_in(first, source.name)
    if lines and lines[-1].text.split() == ["-1"]:
        lines.pop()
    nodes = _nodes(lines, source.name)
    return instance_of(
        source.name,
        nodes,
        options,
        first.place,
        truck_of(nodes[0], capacity, options.vehicles or count),
        sites=[Site(str(node.id), node.x, node.y) for node in nodes],
    )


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
    return instance_of(
        file,
        nodes,
        options,
        header["CAPACITY"].place,
        truck_of(nodes[0], capacity, options.vehicles or max(1, len(nodes) // 2)),
        sites=[Site(str(node.id), lat=node.x, lon=node.y) for node in nodes],
        distances=[floats_in(line, file) for line in sections["EDGES"][: len(nodes) + 1]],
        edges=sections["EDGES"],
    )


def lines_of(source: Source, most: int = 20 * _MOST_NODES) -> list[Line]:
    lines = source.text(has_names=False).split("\n", most)
    if len(lines) > most:
        raise refusal(source.name, _TOO_MANY)
    return [Line(number, text) for number, text in enumerate(lines, 1) if text.strip()]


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


def numbers_in(line: Line, file: str) -> list[Any]:
    numbers = []
    for word in line.text.split():
        try:
            number = float(word)
        except ValueError:
            raise refusal(file, f"{quoted(word)} is not a number", line.place) from None
        if not math.isfinite(number):
            raise refusal(file, f"{quoted(word)} is not a finite number", line.place)
        numbers.append(tidy(number))
    return numbers


def row_in(line: Line, columns: Sequence[str], file: str, advice: str) -> list[Any]:
    if len(numbers := numbers_in(line, file)) != len(columns):
        wanted = f"{len(columns)} number{'s' * (len(columns) > 1)} ({' '.join(columns)})"
        raise refusal(file, f"expected {wanted}, not {len(numbers)}{advice}", line.place)
    return numbers


def _nodes(lines: list[Line], file: str) -> list[NodeRow]:
    if not lines:
        raise refusal(file, f"there are no nodes{CUT_OFF}")
    if len(lines) > _MOST_NODES:
        raise refusal(file, _TOO_MANY)
    nodes: list[NodeRow] = []
    problems: list[Problem] = []
    for line in lines:
        try:
            numbers = row_in(line, NodeRow._fields[1:-1], file, CUT_OFF * (line is lines[-1]))
            nodes.append(NodeRow(line.place, *numbers))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return nodes


def floats_in(line: Line, file: str) -> NDArray[np.float64]:
    """Like `numbers_in`, and quicker for long lines."""
    try:
        return np.array(line.text.split(), dtype=float)
    except ValueError:
        return np.array(numbers_in(line, file))


def truck_of(depot: NodeRow, capacity: float, count: Any) -> Vehicle:
    return Vehicle("truck", capacity, str(depot.id), count, depot.earliest, depot.latest)


def pairing_problems(nodes: list[NodeRow], file: str, may_be_cut: bool = True) -> list[Problem]:
    depot, *tasks = nodes
    by_id = {node.id: node for node in tasks}
    problems = [
        Problem(cause, node.place, file)
        for node in tasks
        if (cause := _pairing_problem(node, by_id, may_be_cut))
    ]
    if depot.pickup or depot.delivery:
        problems.insert(0, Problem("the first node must be the depot", depot.place, file))
    return problems[:MOST_PROBLEMS]


def _pairing_problem(node: NodeRow, by_id: dict[float, NodeRow], may_be_cut: bool) -> str | None:
    if bool(node.pickup) == bool(node.delivery):
        return f"node {node.id} must name either its pickup or its delivery"
    other = by_id.get(partner := node.pickup or node.delivery)
    if other is None:
        return f"node {node.id} is paired with unknown node {partner}{CUT_OFF * may_be_cut}"
    if (other.pickup if node.delivery else other.delivery) != node.id:
        return f"node {node.id} is paired with node {partner}, but not the other way round"
    if node.delivery and node.demand != -other.demand:
        return f"node {node.id} loads {node.demand}, but node {partner} unloads {-other.demand}"
    return None


def instance_of(
    file: str,
    nodes: list[NodeRow],
    options: ReadOptions,
    header_place: str,
    truck: Vehicle,
    edges: list[Line] | None = None,
    has_pairs: bool = True,
    **fields: Any,
) -> Instance:
    depot, *tasks = nodes
    by_id = {node.id: node for node in tasks}
    if has_pairs:
        pairs = [(node, by_id[node.delivery]) for node in tasks if node.delivery in by_id]
    else:
        pairs = [(node, node) for node in tasks]
    requests = [
        Request(
            f"r{p.id}",
            options.profit_of(max(p.demand, 0)) if p.prize is None else p.prize,
            p.demand,
            p.stop if has_pairs else None,
            d.stop,
        )
        for p, d in pairs
    ]

    def locate(problem: Problem, path: KeyPath) -> Problem:
        match path:
            case ("sites", int(i), *_):
                place = nodes[i].place
            case ("requests", int(i), key, *_):
                place = pairs[i][key == "delivery"].place
            case ("vehicles", _, "earliest" | "latest"):
                place = depot.place
            case ("distances", int(i), *_) if edges:
                place = edges[i].place
            case ("distances", int(i), *_):
                place = f"the distances from {nodes[i].place}"
            case _:
                place = {"vehicles": header_place, "distances": "EDGES"}.get(str(path[0]), "")
        return Problem(problem.cause, place, file)

    fields |= {"name": Path(file).stem, "vehicles": [truck], "requests": requests}
    instance = assemble(pairing_problems(nodes, file) if has_pairs else [], locate, **fields)
    if options.profit is None and depot.prize is None:
        log.info(
            "%s has no profits: each request earns its quantity (--profit quantity, the default; "
            "--profit unit gives each 1)",
            file,
        )
    return instance
