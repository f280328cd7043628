"""Row groups, and the file that they make. Field numbers are those of parquet.thrift."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

import polars as pl

from valveaudit import __version__
from valveaudit.contracts.column import COUNT, DATE, FLAG, NUMBER, TEXT, TIME
from valveaudit.store.parquet import thrift
from valveaudit.store.parquet.columns import ColumnChunk, column_chunk, empty_chunk
from valveaudit.store.parquet.pages import PLAIN, RLE, RLE_DICTIONARY
from valveaudit.store.parquet.thrift import Long

MAX_GROUP_ROWS = 500_000
MAX_GROUP_BYTES = 512 << 20  # a page must stay under 2 GB
_MAGIC = b"PAR1"
_OPTIONAL = 1
_UNCOMPRESSED, _SNAPPY = 0, 1

# The physical type; and the converted and the logical type, for older and newer readers
_TYPES: dict[pl.DataType, tuple[int, thrift.Struct]] = {
    FLAG: (0, {}),
    pl.Int32(): (1, {}),
    DATE: (1, {6: 6, 10: {6: {}}}),
    COUNT: (2, {}),
    TIME: (2, {6: 10, 10: {8: {1: True, 2: {2: {}}}}}),
    NUMBER: (5, {}),
    TEXT: (6, {6: 0, 10: {1: {}}}),
}


class RowGroup(NamedTuple):
    rows: int
    columns: list[ColumnChunk]


def row_groups(frame: pl.DataFrame) -> list[RowGroup]:
    rows = frame.height
    if rows > MAX_GROUP_ROWS or (rows > 1 and frame.estimated_size() > MAX_GROUP_BYTES):
        return [*row_groups(frame[: rows // 2]), *row_groups(frame[rows // 2 :])]
    if not rows:
        return []
    nulls, empty = frame.null_count().row(0), empty_chunk(rows)
    columns = [
        empty if n == rows else column_chunk(frame.to_series(i)) for i, n in enumerate(nulls)
    ]
    return [RowGroup(rows, columns)]


class Sink(Protocol):
    def writelines(self, pieces: Iterable[bytes | memoryview], /) -> None: ...


class ParquetFile:
    """`schema` has plain text where the row groups may have had coded text."""

    def __init__(self, file: Sink, schema: pl.Schema) -> None:
        self._file = file
        self._columns = [(name, *_TYPES[dtype]) for name, dtype in schema.items()]
        self._groups: list[thrift.Value] = []
        self._rows = 0
        self._size = len(_MAGIC)
        file.writelines([_MAGIC])

    def append(self, group: RowGroup) -> None:
        self._file.writelines(
            piece for chunk in group.columns for page in chunk.pages for piece in page.pieces
        )
        chunks: list[thrift.Value] = [
            self._placed(name, kind, group.rows, chunk)
            for (name, kind, _), chunk in zip(self._columns, group.columns, strict=True)
        ]
        size = sum(map(_plain_size, group.columns))
        self._groups.append(thrift.encode({1: chunks, 2: Long(size), 3: Long(group.rows)}))
        self._rows += group.rows

    def _placed(self, name: str, kind: int, rows: int, chunk: ColumnChunk) -> thrift.Struct:
        starts = []
        for page in chunk.pages:
            starts.append(Long(self._size))
            self._size += sum(map(len, page.pieces))
        metadata: thrift.Struct = {
            1: kind,
            2: [PLAIN, RLE, RLE_DICTIONARY] if chunk.dictionary else [PLAIN, RLE],
            3: [name],
            4: _SNAPPY if chunk.is_compressed else _UNCOMPRESSED,
            5: Long(rows),
            6: Long(_plain_size(chunk)),
            7: Long(self._size - starts[0]),
            9: starts[1 if chunk.dictionary else 0],
        }
        return {2: Long(0), 3: metadata | {11: starts[0]} if chunk.dictionary else metadata}

    def finish(self, metadata: Mapping[str, str]) -> None:
        schema: list[thrift.Value] = [{4: "schema", 5: len(self._columns)}]
        for name, kind, meaning in self._columns:
            schema.append({1: kind, 3: _OPTIONAL, 4: name, **meaning})
        footer = thrift.encode(
            {
                1: 1,
                2: schema,
                3: Long(self._rows),
                4: self._groups,
                5: [{1: key, 2: value} for key, value in metadata.items()],
                6: f"valveaudit version {__version__}",
            }
        )
        self._file.writelines([footer, len(footer).to_bytes(4, "little"), _MAGIC])


def _plain_size(chunk: ColumnChunk) -> int:
    return sum(len(page.header) + page.plain_size for page in chunk.pages)
