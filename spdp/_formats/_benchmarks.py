"""The text formats of Li & Lim (2003) and of Sartori & Buriol (2020).

Both list nodes as `id x y demand earliest latest service pickup delivery`, the depot first. A site
takes its node's number, and the request picked up at node 7 is called "r7".
"""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spdp._errors import InputError, Problem
from spdp._formats._json import tidy
from spdp._formats._options import ReadOptions
from spdp._formats._problems import MOST_PROBLEMS, KeyPath, assemble, log, quoted, refusal
from spdp._formats._source import MEGABYTE, Source
from spdp._instance import Instance
from spdp._parts import Request, Site, Stop, Vehicle
from spdp._validation import MOST_REQUESTS

_MOST_NODES = 2 * MOST_REQUESTS + 1
_TOO_MANY = f"there are too many nodes; the limit is {MOST_REQUESTS:,} requests"


class _Line(NamedTuple):
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"line {self.number}"


class _Node(NamedTuple):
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

    @property
    def stop(self) -> Stop:
        return Stop(str(self.id), self.earliest, self.latest, self.service)


def instance_from_li_lim(source: Source, options: ReadOptions) -> Instance:
    source.limit(4 * MEGABYTE, f"a Li & Lim file, of at most {MOST_REQUESTS:,} requests,")
    first, *lines = _lines(source)
    # The third number is a speed that the benchmark does not use; some files have 0 there.
    count, capacity, *_ = _numbers(first, source.name)
    if lines and lines[-1].text.split() == ["-1"]:
        lines.pop()
    nodes = _nodes(lines, source.name)
    return _instance(
        source.name,
        nodes,
        options,
        first.place,
        _truck(nodes[0], capacity, options.vehicles or count),
        sites=[Site(str(node.id), node.x, node.y) for node in nodes],
    )


def instance_from_sartori_buriol(source: Source, options: ReadOptions) -> Instance:
    """The matrix holds minutes of driving, which are both the distances and the durations."""
    source.limit(200 * MEGABYTE, "a Sartori & Buriol file")
    file = source.name
    sections = _sections(_lines(source), file)
    header = {}
    for line in sections[""]:
        key, _, value = line.text.partition(":")
        header[key.strip().upper()] = _Line(line.number, value.strip())
    if "CAPACITY" not in header or not header["CAPACITY"].text:
        raise refusal(file, "the header has no CAPACITY")
    nodes = _nodes(sections["NODES"], file)
    if "SIZE" in header and _numbers(size := header["SIZE"], file) != [len(nodes)]:
        raise refusal(file, f"SIZE is {size.text}, but there are {len(nodes)} nodes", size.place)
    capacity = _numbers(header["CAPACITY"], file)[0]
    return _instance(
        file,
        nodes,
        options,
        header["CAPACITY"].place,
        _truck(nodes[0], capacity, options.vehicles or max(1, len(nodes) // 2)),
        sites=[Site(str(node.id), lat=node.x, lon=node.y) for node in nodes],
        distances=_edges(sections, len(nodes), file),
        edges=sections["EDGES"],
    )


def _lines(source: Source) -> list[_Line]:
    lines = source.text(has_names=False).split("\n", 20 * _MOST_NODES)
    if len(lines) > 20 * _MOST_NODES:
        raise refusal(source.name, _TOO_MANY)
    return [_Line(number, text) for number, text in enumerate(lines, 1) if text.strip()]


def _sections(lines: list[_Line], file: str) -> dict[str, list[_Line]]:
    sections: dict[str, list[_Line]] = {"": []}
    current = sections[""]
    for line in lines:
        if (word := line.text[:200].strip().upper()) in ("NODES", "EDGES", "EOF"):
            current = sections.setdefault(word, [])
        else:
            current.append(line)
    for word in ("NODES", "EDGES"):
        if word not in sections:
            raise refusal(
                file, f"there is no {word} section; is the file cut off?", lines[-1].place
            )
    if "EOF" not in sections:
        raise refusal(file, "the file is cut off: it does not end with EOF", lines[-1].place)
    return sections


def _numbers(line: _Line, file: str) -> list[Any]:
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


def _nodes(lines: list[_Line], file: str) -> list[_Node]:
    if not lines:
        raise refusal(file, "there are no nodes; is the file cut off?")
    if len(lines) > _MOST_NODES:
        raise refusal(file, _TOO_MANY)
    nodes: list[_Node] = []
    problems: list[Problem] = []
    columns = _Node._fields[1:]
    for line in lines:
        try:
            if len(numbers := _numbers(line, file)) != len(columns):
                cut = "; is the file cut off?" if line is lines[-1] else ""
                cause = f"expected {len(columns)} numbers ({' '.join(columns)}), not {len(numbers)}"
                raise refusal(file, cause + cut, line.place)
            nodes.append(_Node(line.place, *numbers))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return nodes


def _edges(sections: dict[str, list[_Line]], size: int, file: str) -> list[Any]:
    rows = []
    for line in sections["EDGES"][: size + 1]:
        try:
            rows.append(np.array(line.text.split(), dtype=float))
        except ValueError:
            rows.append(np.array(_numbers(line, file)))
    return rows


def _truck(depot: _Node, capacity: float, count: Any) -> Vehicle:
    return Vehicle("truck", capacity, str(depot.id), count, depot.earliest, depot.latest)


def _pairing_problem(node: _Node, by_id: dict[float, _Node]) -> str | None:
    if bool(node.pickup) == bool(node.delivery):
        return f"node {node.id} must name either its pickup or its delivery"
    other = by_id.get(partner := node.pickup or node.delivery)
    if other is None:
        return f"node {node.id} is paired with unknown node {partner}; is the file cut off?"
    if (other.pickup if node.delivery else other.delivery) != node.id:
        return f"node {node.id} is paired with node {partner}, but not the other way round"
    if node.delivery and node.demand != -other.demand:
        return f"node {node.id} loads {node.demand}, but node {partner} unloads {-other.demand}"
    return None


def _instance(
    file: str,
    nodes: list[_Node],
    options: ReadOptions,
    header_place: str,
    truck: Vehicle,
    edges: list[_Line] | None = None,
    **fields: Any,
) -> Instance:
    depot, *tasks = nodes
    by_id = {node.id: node for node in tasks}
    problems = [
        Problem(cause, node.place, file)
        for node in tasks
        if (cause := _pairing_problem(node, by_id))
    ]
    if depot.pickup or depot.delivery:
        problems.insert(0, Problem("the first node must be the depot", depot.place, file))
    pairs = [(node, by_id[node.delivery]) for node in tasks if node.delivery in by_id]
    requests = [
        Request(f"r{p.id}", options.profit_of(max(p.demand, 0)), p.demand, p.stop, d.stop)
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
            case _:
                place = {"vehicles": header_place, "distances": "EDGES"}.get(str(path[0]), "")
        return Problem(problem.cause, place, file)

    fields |= {"name": Path(file).stem, "vehicles": [truck], "requests": requests}
    instance = assemble(problems[:MOST_PROBLEMS], locate, **fields)
    if options.profit is None:
        log.info(
            "%s has no profits: each request earns its quantity (--profit quantity, the default; "
            "--profit unit gives each 1)",
            file,
        )
    return instance
