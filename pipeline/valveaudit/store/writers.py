"""Parquet with its data dictionary, and CSV that is safe to open in Excel."""

import json
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from valveaudit.contracts.outputs import FORMAT_VERSION, PUBLISHED

FORMAT_KEY = "valveaudit.format_version"
ROW_GROUP = 250_000
# Text in which few values repeat gains nothing from a dictionary.
_UNIQUE_TEXT = ("tag", "message", "remedy", "recommendation")
_FILTERED_ON = ("tag", "timestamp", "status")


def open_parquet(path: Path, name: str, like: pl.DataFrame) -> pq.ParquetWriter:
    columns = PUBLISHED.get(name, {})
    fields = [
        field.with_metadata({"description": column.description, "unit": column.unit})
        if (column := columns.get(field.name))
        else field
        for field in _arrow(like.clear()).schema
    ]
    # Field metadata reaches Arrow readers only, so the file's own metadata repeats it.
    described = {n: {"description": c.description, "unit": c.unit} for n, c in columns.items()}
    metadata = {FORMAT_KEY: str(FORMAT_VERSION), "valveaudit.columns": json.dumps(described)}
    text = [n for n, dtype in like.schema.items() if dtype == pl.String]
    return pq.ParquetWriter(
        path,
        pa.schema(fields, metadata),
        compression={n: "snappy" if n in text else "none" for n in like.columns},
        use_dictionary=[n for n in text if n not in _UNIQUE_TEXT],
        write_statistics=[n for n in like.columns if n in _FILTERED_ON],
    )


def _arrow(frame: pl.DataFrame) -> pa.Table:
    return frame.to_arrow(compat_level=pl.CompatLevel.oldest())


def _append(writer: pq.ParquetWriter, frame: pl.DataFrame) -> None:
    for part in frame.iter_slices(ROW_GROUP):
        writer.write_table(_arrow(part))


def write_parquet(path: Path, name: str, frame: pl.DataFrame) -> None:
    with open_parquet(path, name, frame) as writer:
        _append(writer, frame)


def excel_safe(frame: pl.DataFrame) -> pl.DataFrame:
    """An apostrophe before text that Excel would run as a formula, in cells and in headers."""

    def defused(text: pl.Expr) -> pl.Expr:
        formula = text.str.contains(r"^[=+\-@\t\r]") & ~text.str.contains(
            r"^[+-]?[\d.,]+([eE][+-]?\d+)?$"
        )
        return pl.when(formula).then("'" + text).otherwise(text)

    headers = pl.DataFrame({"name": frame.columns}).select(defused(pl.col.name)).to_series()
    cells = [
        pl.DataFrame({"cell": column}).select(defused(pl.col.cell)).to_series()
        if column.dtype == pl.String
        else column
        for column in frame
    ]
    return pl.DataFrame([column.alias(name) for column, name in zip(cells, headers, strict=True)])


def write_csv(file: BinaryIO, frame: pl.DataFrame) -> None:
    """The byte-order mark makes Excel read UTF-8."""
    first = file.tell() == 0
    text = excel_safe(frame).write_csv(
        include_header=first, line_terminator="\r\n", datetime_format="%Y-%m-%d %H:%M:%S"
    )
    file.write(text.encode("utf-8-sig" if first else "utf-8"))


class RowWriters(ExitStack):
    """Appends batches to the tables that grow with the input."""

    def __init__(self, paths: Mapping[str, Path]) -> None:
        super().__init__()
        self._paths = paths
        self._parquet: dict[str, pq.ParquetWriter] = {}

    def append(self, tables: Mapping[str, pl.DataFrame]) -> None:
        for name, frame in tables.items():
            if name == "rejected":
                with self._paths[name].open("ab") as file:
                    write_csv(file, frame)
                continue
            if name not in self._parquet:
                self._parquet[name] = self.enter_context(
                    open_parquet(self._paths[name], name, frame)
                )
            _append(self._parquet[name], frame)
