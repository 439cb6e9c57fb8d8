"""The legs' streets for the page. Thousands of legs share few streets, so each is kept once."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from spdp._planning._lines import Point
from spdp._problem._instance import Line


def packed_streets(lines: Iterable[Line]) -> dict[str, Any]:
    """Each line is a list of slices of `points`, in which None parts one street from the next."""
    points: list[Point | None] = [None]
    starts: dict[tuple[Point, Point], int] = {}
    packed = []
    for line in lines:
        slices: list[list[int]] = []
        for edge in pairwise(line):
            if (start := starts.get(edge)) is None:
                points += edge[1:] if points[-1] == edge[0] else [None, *edge]
                start = starts[edge] = len(points) - 2
            if slices and slices[-1][1] == start + 1:
                slices[-1][1] += 1
            else:
                slices.append([start, start + 2])
        packed.append(slices)
    return {"points": points, "lines": packed}
