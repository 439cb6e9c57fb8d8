import io

import openpyxl

from spdp._output._cells import csv_text, workbook_bytes


def test_csv_text_is_never_a_formula():
    cells = ["=1+1", " @x", "+a", "-2+3", "-2.5", -2.5, None, True, "a|b"]
    assert csv_text([cells]) == "'=1+1,' @x,'+a,'-2+3,-2.5,-2.5,,true,a|b\n"


def test_other_delimiters_are_quoted():
    assert csv_text([["a;=1+1", 2]]) == '"a;=1+1","2"\n'


def test_workbook_cells_keep_their_type_and_every_digit():
    data = workbook_bytes({"plan": [["=1+1", "#N/A", "007", "a\0", 0.1 + 0.2, 7, None, True]]})
    cells = openpyxl.load_workbook(io.BytesIO(data))["plan"][1]
    values = ["=1+1", "#N/A", "007", "a\ufffd", 0.30000000000000004, 7, None, True]
    assert [cell.value for cell in cells] == values
    assert "".join(cell.data_type for cell in cells) == "ssssnnnb"
