"""Parquet with its data dictionary, and CSV that is safe to open in Excel."""

import base64
import json
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Full, Queue
from typing import BinaryIO

import polars as pl
import pyarrow as pa
from polars.io.plugins import register_io_source

from valveaudit.contracts.outputs import FORMAT_VERSION, PUBLISHED
from valveaudit.frames import plain_text

FORMAT_KEY = "valveaudit.format_version"
ROW_GROUP = 125_000


def write_parquet(path: Path, name: str, rows: pl.LazyFrame) -> None:
    try:
        rows.sink_parquet(
            path,
            compression="snappy",
            statistics=False,
            row_group_size=ROW_GROUP,
            data_page_size=4 << 20,
            metadata=_metadata(name, rows.collect_schema()),
        )
    except pl.exceptions.ComputeError as error:
        # polars reports a full disk as a fault of the Parquet format.
        raise OSError(f"{path.name} could not be written ({error})") from error


def _metadata(name: str, schema: pl.Schema) -> dict[str, str]:
    """Coded text is written faster than plain, but is declared as the plain text that it is."""
    columns = PUBLISHED.get(name, {})
    described = {n: {"description": c.description, "unit": c.unit} for n, c in columns.items()}
    plain = plain_text(schema.to_frame()).to_arrow(compat_level=pl.CompatLevel.oldest()).schema
    # Field metadata reaches Arrow readers only, so the file's own metadata repeats it.
    ours = {FORMAT_KEY: str(FORMAT_VERSION), "valveaudit.columns": json.dumps(described)}
    arrow = pa.schema([field.with_metadata(described.get(field.name, {})) for field in plain], ours)
    return {"ARROW:schema": base64.b64encode(arrow.serialize()).decode(), **ours}


class _ParquetStream(ThreadPoolExecutor):
    """One Parquet file from frames that arrive one by one. polars pulls, so a queue feeds it."""

    def __init__(self, path: Path, name: str, schema: pl.Schema) -> None:
        super().__init__(max_workers=1)
        self._frames: Queue[pl.DataFrame | None] = Queue(maxsize=1)
        rows = register_io_source(self._pull, schema=schema)
        self._written = self.submit(write_parquet, path, name, rows)

    def _pull(self, *_pushdowns: object) -> Iterator[pl.DataFrame]:
        while (frame := self._frames.get()) is not None:
            yield frame

    def push(self, frame: pl.DataFrame | None) -> None:
        while not self._written.done():
            with suppress(Full):
                return self._frames.put(frame, timeout=0.1)
        with suppress(Full):  # release a reader that the failed writer left waiting
            self._frames.put_nowait(None)
        self._written.result()

    def __exit__(self, *error: object) -> None:
        with ExitStack() as stack:
            stack.callback(self.shutdown)
            self.push(None)
            self._written.result()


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
    """Appends batches to the tables that grow with the input."""

    def __init__(self, paths: Mapping[str, Path]) -> None:
        super().__init__()
        self._paths = paths
        self._streams: dict[str, _ParquetStream] = {}

    def append(self, tables: Mapping[str, pl.DataFrame]) -> None:
        for name, frame in tables.items():
            if name == "rejected":
                with self._paths[name].open("ab") as file:
                    write_csv(file, frame)
                continue
            if name not in self._streams:
                stream = _ParquetStream(self._paths[name], name, frame.schema)
                self._streams[name] = self.enter_context(stream)
            self._streams[name].push(frame)
