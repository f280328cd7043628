"""Small synthetic tables for the reader's tests, and short ways to read them."""

import polars as pl
import xlsxwriter

from valveaudit.contracts.inputs import CASES
from valveaudit.ingest import open_frame, open_table
from valveaudit.settings import Settings

HEADER = "tag,flow [kg/h],p1 [kPaa],p2 [kPaa]"
BASE = {"tag": "FV-1", "flow": "1 kg/h", "p1": "500 kPaa", "p2": "400 kPaa"}


def saved(folder, text, name="list.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return path


def opened(path, kind=CASES, register=None, **options):
    return open_table(path, Settings(input=options), kind, register)


def batch_of(source):
    (chunk,) = source.chunks(1_000_000)
    batch = chunk.read()
    assert chunk.rows == batch.values.height
    assert chunk.keys().equals(batch.values.select(chunk.keys().columns))
    return batch


def read(folder, text, **options):
    return batch_of(opened(saved(folder, text), **options))


def read_cells(column, cells, **options):
    """A batch in which one column has these cells, and the others are sound."""
    frame = pl.DataFrame({column: cells})
    others = {name: pl.lit(cell) for name, cell in BASE.items() if name != column.split(" [")[0]}
    return batch_of(open_frame(frame.with_columns(**others), Settings(input=options)))


def faults(batch):
    return batch.faults.select("row", "column", "problem").rows()


def workbook(path, fill=None, **sheets):
    """`fill(book, sheet)` may add to the last sheet."""
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if fill:
            fill(book, sheet)
    return path
