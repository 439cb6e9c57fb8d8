import csv
import io
import json
import re

import pytest
from markdown_it import MarkdownIt

from spdp import InputError
from spdp._output._tables import Column, Table, TableFormat, for_terminal

IDS = ["</script><b>", "=1+1", "[red]x", "a|b", "50%_&", "$x$", ":smile:", "*a*\\", "&amp;", "日本"]
TABLE = Table([Column("id"), Column("cost", decimals=1)], [[name, 1 / 3] for name in IDS])


def test_the_terminal_shows_ids_as_they_are():
    lines = TABLE.render("table").splitlines()[2:]
    assert [line.split() for line in lines] == [[name, "0.3"] for name in IDS]


def test_json_keeps_ids_and_every_digit():
    assert json.loads(TABLE.render("json")) == [{"id": name, "cost": 1 / 3} for name in IDS]


def test_json_has_null_for_what_is_no_number():
    table = Table([Column("x")], [[float("nan")], [float("inf")], [None]])
    assert json.loads(table.render("json")) == [{"x": None}] * 3


def test_csv_holds_no_formula():
    rows = list(csv.reader(io.StringIO(TABLE.render("csv"))))
    assert not any(cell.startswith("=") for cell, _ in rows)
    assert [cell.removeprefix("'") for cell, _ in rows] == ["id", *IDS]
    assert float(rows[1][1]) == 1 / 3


def test_a_markdown_parser_reads_the_ids_back_as_text():
    tokens = MarkdownIt("commonmark").enable("table").parse(TABLE.render("markdown"))
    cells = [token.children for token in tokens if token.type == "inline"][2::2]
    assert {part.type for cell in cells for part in cell} == {"text"}
    assert ["".join(part.content for part in cell) for cell in cells] == IDS


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("50%_&", r"50\%\_\&"),
        ("$x$", r"\$x\$"),
        ("[red]x", "{[}red{]}x"),
        ("a|b", r"a\textbar{}b"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("^^5c", r"\textasciicircum{}\textasciicircum{}5c"),
    ],
)
def test_latex_escapes(text, escaped):
    assert f"\n{escaped} \\\\\n" in Table([Column("id")], [[text]]).render("latex")


@pytest.mark.parametrize("table_format", TableFormat)
def test_control_characters_reach_no_output(table_format):
    def rendered(text):
        return Table([Column(text)], [[text]], title=text, notes=[text]).render(table_format)

    text = rendered("a\x1b[2J\x07\x9b\u202e\ud800\nb")
    assert not re.search("[\x1b\x07\x9b\u202e\ud800]", text)
    assert len(text.splitlines()) == len(rendered("ab").splitlines())


def test_a_narrow_terminal_splits_the_table_and_cuts_nothing():
    numbers = [1_000_000 + i for i in range(9)]
    table = Table([Column("id"), *(Column(f"c{i}") for i in range(9))], [["row", *numbers]])
    lines = for_terminal(table, width=40).splitlines()
    assert max(map(len, lines)) <= 40
    rows = [line.split()[1:] for line in lines if line.startswith("row")]
    assert [int(cell) for row in rows for cell in row] == numbers


def test_a_missing_cell_and_a_negative_zero():
    table = Table([Column("gap", decimals=2, missing="n/a")], [[None], [-1e-12]])
    assert table.render().split()[-2:] == ["n/a", "0.00"]


def test_an_unknown_format():
    with pytest.raises(InputError, match="markdown"):
        TABLE.render("html")
