"""What a spreadsheet makes of the few functions that assignment rules use."""

import re

import pandas as pd
from xlsxwriter.utility import xl_cell_to_rowcol

_TOKEN = re.compile(r'"(?:[^"]|"")*"|[A-Z]+\d+|&')


class Cell:
    """As in Excel, text lies above every number, and a blank is 0."""

    def __init__(self, value):
        self.value = None if pd.isna(value) else value

    def __gt__(self, limit):
        return isinstance(self.value, str) or (self.value or 0) > limit


def evaluate(formula, line):
    def python(token):
        if token[0][0] == '"':
            return repr(token[0][1:-1].replace('""', '"'))
        return "+" if token[0] == "&" else f"cells[{xl_cell_to_rowcol(token[0])[1]}]"

    functions = {
        "IF": lambda test, yes, no: yes if test else no,
        "OR": lambda *tests: any(tests),
        "EXACT": str.__eq__,
        "TRIM": lambda cell: "" if cell.value is None else str(cell.value).strip(),
        "ISNUMBER": lambda cell: isinstance(cell.value, int | float),
        "COUNTA": lambda *cells: sum(cell.value is not None for cell in cells),
    }
    cells = [Cell(value) for value in line]
    return eval(_TOKEN.sub(python, formula.removeprefix("=")), functions | {"cells": cells})
