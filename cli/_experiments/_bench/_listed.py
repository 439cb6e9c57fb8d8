"""A set's table of records, for instances whose best solutions are not published."""

import csv
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, FiniteFloat, PositiveInt, ValidationError

from spdp._errors import InputError, Problem

TABLE = "best-known.csv"


class BestKnown(NamedTuple):
    profit: float
    price: float | None  # None where only the profit counts


class Listed(BaseModel):
    """`best` is a cost if all requests are required, and else a profit."""

    best: FiniteFloat
    vehicles: PositiveInt | None = None


def listed_in(table: Path, instance: str) -> Listed | None:
    if not table.is_file():
        return None
    rows = csv.DictReader(table.read_text("utf-8-sig", "replace").splitlines())
    for row in (row for row in rows if row.get("instance") == instance):
        try:
            return Listed.model_validate({key: cell for key, cell in row.items() if key and cell})
        except ValidationError as error:
            cause = "; ".join(f"{each['loc'][0]}: {each['msg']}" for each in error.errors())
            raise InputError(Problem(f"line {rows.line_num}, {cause}", file=str(table))) from None
    return None
