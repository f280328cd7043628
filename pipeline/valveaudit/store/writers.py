"""Parquet with its data dictionary, and CSV that is safe to open in Excel."""

import base64
import json
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import BinaryIO, NamedTuple

import polars as pl
import pyarrow as pa

from valveaudit.contracts.outputs import FORMAT_VERSION, PUBLISHED
from valveaudit.errors import RunError
from valveaudit.frames import plain_text
from valveaudit.store.parquet import ParquetFile, RowGroup, Sink, row_groups

FORMAT_KEY = "valveaudit.format_version"
SLICE_ROWS = 300_000
_ENCODERS = 2  # more would wait for the GIL


class EncodedRows(NamedTuple):
    """Rows that need only be copied into their Parquet file."""

    schema: pl.Schema
    groups: list[RowGroup]


Part = EncodedRows | pl.DataFrame
Create = Callable[[Path], AbstractContextManager[Sink]]


def plain_file(path: Path) -> BinaryIO:
    return path.open("wb")


def part_of(name: str, rows: pl.DataFrame) -> Part:
    """The costly half of writing, which any thread or machine can do."""
    if name == "rejected":
        return rows
    return EncodedRows(plain_text(rows.clear()).schema, row_groups(rows))


def write_parquet(path: Path, name: str, frames: Iterable[pl.DataFrame]) -> None:
    with RowWriters({name: path}) as writers:
        for frame in frames:
            writers.append({name: part_of(name, frame)})


def write_tables(
    tables: Mapping[str, pl.DataFrame], paths: Mapping[str, Path], create: Create
) -> None:
    """In slices, so that some are encoded side by side while others go to disk."""

    def encoded(name: str, start: int) -> dict[str, Part]:
        return {name: part_of(name, tables[name].slice(start, SLICE_ROWS))}

    with ThreadPoolExecutor(_ENCODERS) as pool, RowWriters(paths, create) as writers:
        slices = [
            pool.submit(encoded, name, start)
            for name, table in tables.items()
            for start in range(0, max(table.height, 1), SLICE_ROWS)
        ]
        for each in slices:
            writers.append(each.result())


def _metadata(name: str, schema: pl.Schema) -> dict[str, str]:
    columns = PUBLISHED.get(name, {})
    described = {n: {"description": c.description, "unit": c.unit} for n, c in columns.items()}
    plain = schema.to_frame().to_arrow(compat_level=pl.CompatLevel.oldest()).schema
    # Field metadata reaches Arrow readers only, so the file's own metadata repeats it.
    ours = {FORMAT_KEY: str(FORMAT_VERSION), "valveaudit.columns": json.dumps(described)}
    arrow = pa.schema([field.with_metadata(described.get(field.name, {})) for field in plain], ours)
    return {"ARROW:schema": base64.b64encode(arrow.serialize()).decode(), **ours}


def _defused(text: pl.Series) -> pl.Series:
    formula = text.str.contains(r"^[=+\-@\t\r]")
    number = text.str.contains(r"^[+-]?[\d.,]+([eE][+-]?\d+)?$")
    return ("'" + text).zip_with((formula & ~number).fill_null(False), text)


def excel_safe(frame: pl.DataFrame) -> pl.DataFrame:
    """An apostrophe before text that Excel would run as a formula, in cells and in headers."""
    cells = (_defused(column) if column.dtype == pl.String else column for column in frame)
    headers = _defused(pl.Series(frame.columns))
    return pl.DataFrame([column.alias(name) for column, name in zip(cells, headers, strict=True)])


def write_csv(file: BinaryIO, frame: pl.DataFrame) -> None:
    """The byte-order mark makes Excel read UTF-8."""
    first = file.tell() == 0
    text = excel_safe(frame).write_csv(
        include_header=first, line_terminator="\r\n", datetime_format="%Y-%m-%d %H:%M:%S"
    )
    file.write(text.encode("utf-8-sig" if first else "utf-8"))


class RowWriters(ExitStack):
    """Appends parts to their tables. `create` opens the Parquet files."""

    def __init__(self, paths: Mapping[str, Path], create: Create = plain_file) -> None:
        super().__init__()
        self._paths, self._create = paths, create
        self._csv_files: dict[str, BinaryIO] = {}
        self._tables: dict[str, tuple[ParquetFile, pl.Schema]] = {}

    def append(self, parts: Mapping[str, Part]) -> None:
        for name, part in parts.items():
            if isinstance(part, EncodedRows):
                self._append_groups(name, part)
            else:
                self._append_csv(name, part)

    def _append_csv(self, name: str, rows: pl.DataFrame) -> None:
        if name not in self._csv_files:
            self._csv_files[name] = self.enter_context(plain_file(self._paths[name]))
        write_csv(self._csv_files[name], rows)

    def _append_groups(self, name: str, part: EncodedRows) -> None:
        if name not in self._tables:
            table = ParquetFile(self.enter_context(self._create(self._paths[name])), part.schema)
            self.callback(table.finish, _metadata(name, part.schema))
            self._tables[name] = table, part.schema
        table, schema = self._tables[name]
        if part.schema != schema:
            raise RunError(
                f"Two batches of '{name}' differ in their columns, so nothing was published. "
                "This is a fault in valveaudit; please report it with the input."
            )
        for group in part.groups:
            table.append(group)
