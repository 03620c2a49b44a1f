"""A problem as three short CSV files, and ways to vary and to save it."""

import csv
import io

import openpyxl

import vmi
from by_hand import mistakes

SIMPLE = {
    "depots": "id,x,y\ndairy,0,0\n",
    "vehicles": "id,capacity\nvan,20\n",
    "customers": "id,x,y,max,demand\nnorth,0,30,12,4\neast,40,0,8,2.5\n",
    "settings": "setting,value\nperiods,3\n",
}
BARE = "id,x,y\nnorth,0,30\neast,40,0\n"


class Folder:
    """Saves `SIMPLE` with some files changed, or left out if None, and reads it."""

    def __init__(self, path):
        self.path = path / "week"
        self.path.mkdir()

    def save(self, **changes):
        for old in self.path.glob("*.csv"):
            old.unlink()
        for name, content in (SIMPLE | changes).items():
            if content is not None:
                content = content.encode() if isinstance(content, str) else content
                (self.path / f"{name}.csv").write_bytes(content)
        return self.path

    def read(self, **changes):
        return vmi.read_problem(self.save(**changes))

    def customer(self, **cells):
        """The one customer of a semicolon-separated table with these cells."""
        cells = {"id": "north", "x": "0", "y": "30"} | cells
        text = f"{';'.join(cells)}\n{';'.join(cells.values())}\n"
        return self.read(customers=text).network.customers[0]

    def errors(self, **changes):
        found = mistakes(vmi.read_problem, self.save(**changes))
        return "\n".join(str(m).replace(f"{self.path}/", "") for m in found)


def workbook(edit=None, **changes):
    """`SIMPLE` as an open workbook file, with some sheets given as rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (SIMPLE | changes).items():
        if rows is not None:
            page = book.create_sheet(name)
            for row in csv.reader(rows.splitlines()) if isinstance(rows, str) else rows:
                page.append(row)
    if edit:
        edit(book)
    file = io.BytesIO()
    book.save(file)
    file.seek(0)
    return file


def demands(problem):
    return {
        (customer.id, product): stock.demand
        for customer in problem.network.customers
        for product, stock in customer.stock.items()
    }
