"""Typing answers into a homework workbook, as a student would."""

import json

import openpyxl


def fill_in(blank, returned, answers, edit=lambda book: None):
    """Save a copy of a workbook, with a dict of answers on each tab."""
    book = openpyxl.load_workbook(blank)
    for tab, own in zip(book, answers, strict=False):
        for name, cells in cells_of(tab).items():
            if name in own:
                values = own[name] if isinstance(own[name], list) else [own[name]]
                for cell, value in zip(cells, values, strict=False):
                    cell.value = value
    edit(book)
    returned.parent.mkdir(parents=True, exist_ok=True)
    book.save(returned)
    return returned


def cells_of(tab):
    """The cells of each column and of each result, by name."""
    tags = {cell.value: cell.column for cell in tab[1][1:] if cell.value}
    rows = [cell.row for cell in tab["A"] if cell.value == "row"]
    cells = {name: [tab.cell(row, column) for row in rows] for name, column in tags.items()}
    for cell in tab["A"][1:]:
        if str(cell.value).startswith("{"):
            cells |= {n: [tab.cell(cell.row, tags[t])] for n, t in json.loads(cell.value).items()}
    return cells
