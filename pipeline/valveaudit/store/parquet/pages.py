"""One column of a row group: pages of values, and before them a dictionary if its text repeats."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

from valveaudit.distinct import distinct_cells, glance, positions_in
from valveaudit.store.parquet import thrift

PLAIN, RLE, RLE_DICTIONARY = 0, 3, 8
_DATA_PAGE, _DICTIONARY_PAGE = 0, 2
_FEW_WORDS = 30
_TEXT_PAGE_ROWS = 32_768  # keeps long messages in the processor's cache
_LENGTH_BYTES = 4

Piece = bytes | NDArray[Any]


class Page(NamedTuple):
    header: bytes
    body: NDArray[np.uint8]
    """Compressed with Snappy."""
    plain_size: int


class Chunk(NamedTuple):
    dictionary: Page | None
    data: list[Page]

    @property
    def pages(self) -> list[Page]:
        return [self.dictionary, *self.data] if self.dictionary else self.data


def empty_chunk(rows: int) -> Chunk:
    return Chunk(None, [_data_page(rows, PLAIN, *_with_length(_run(0, rows)))])


def column_chunk(column: pl.Series) -> Chunk:
    """For a column with at least one value."""
    if coded := _coded(column):
        words, codes = coded
        dictionary = _page({1: _DICTIONARY_PAGE}, {7: {1: words.len(), 2: PLAIN}}, _plain(words))
        indices = _indices(codes, words.len())
        return Chunk(
            dictionary, [_data_page(column.len(), RLE_DICTIONARY, *_levels(column), *indices)]
        )
    step = _TEXT_PAGE_ROWS if column.dtype == pl.String else column.len()
    stretches = (column.slice(start, step) for start in range(0, column.len(), step))
    return Chunk(
        None, [_data_page(s.len(), PLAIN, *_levels(s), _plain(_present(s))) for s in stretches]
    )


def _present(column: pl.Series) -> pl.Series:
    return column.drop_nulls() if column.has_nulls() else column


def _levels(column: pl.Series) -> list[Piece]:
    """Which rows have a value."""
    if not column.has_nulls():
        return _with_length(_run(1, column.len()))
    return _with_length(_packed(_bits(column.is_not_null()), column.len()))


def _data_page(rows: int, encoding: int, *pieces: Piece) -> Page:
    return _page({1: _DATA_PAGE}, {5: {1: rows, 2: encoding, 3: RLE, 4: RLE}}, *pieces)


def _page(kind: thrift.Struct, details: thrift.Struct, *pieces: Piece) -> Page:
    plain = np.concatenate([np.frombuffer(piece, np.uint8) for piece in pieces])
    body = np.frombuffer(pa.compress(plain, "snappy", asbytes=True), np.uint8)
    return Page(thrift.encode(kind | {2: plain.size, 3: len(body)} | details), body, plain.size)


def _plain(values: pl.Series) -> NDArray[Any]:
    if values.is_empty():
        return np.empty(0, np.uint8)
    if values.dtype == pl.String:
        return _length_prefixed(values)
    if values.dtype == pl.Boolean:
        return _bits(values)
    numbers = values.to_physical().to_numpy()
    return np.ascontiguousarray(numbers, numbers.dtype.newbyteorder("<"))


def _length_prefixed(text: pl.Series) -> NDArray[np.uint8]:
    """Lengths and texts are put in turn into one Arrow array, whose bytes are the encoding."""
    rows, lengths = text.len(), text.str.len_bytes().to_numpy().astype("<u4")
    prefixes = pa.Array.from_buffers(pa.binary(_LENGTH_BYTES), rows, [None, pa.py_buffer(lengths)])
    both = pl.concat([pl.Series(prefixes), text.cast(pl.Binary)], rechunk=True)
    in_turn = np.arange(2 * rows, dtype=np.uint32).reshape(2, rows).T.ravel()
    array = both[pl.Series(in_turn)].to_arrow(compat_level=pl.CompatLevel.oldest())
    return np.frombuffer(array.buffers()[2], np.uint8, int(lengths.sum()) + _LENGTH_BYTES * rows)


def _bits(flags: pl.Series) -> NDArray[np.uint8]:
    return np.packbits(flags.to_numpy(), bitorder="little")


def _coded(column: pl.Series) -> tuple[pl.Series, NDArray[Any]] | None:
    """The words of a text column that repeats, and which of them each value is."""
    if isinstance(column.dtype, pl.Enum):
        return column.dtype.categories, _present(column.to_physical()).to_numpy()
    if isinstance(column.dtype, pl.Categorical):
        return _categories_in_use(_present(column))
    if column.dtype != pl.String or glance(column).n_unique() > _FEW_WORDS:
        return None
    values = _present(column)
    words = distinct_cells(values)
    return words, positions_in(values, words.to_list()).to_numpy()


def _categories_in_use(values: pl.Series) -> tuple[pl.Series, NDArray[Any]]:
    """The categories of a process hold the words of its other runs too."""
    codes = values.to_physical().to_numpy()
    if codes.min() == codes.max():
        return values.head(1).cast(pl.String), codes
    example = np.full(codes.max() + 1, -1)
    example[codes] = np.arange(codes.size)
    in_use = example >= 0
    return values.gather(example[in_use]).cast(pl.String), (np.cumsum(in_use) - 1).take(codes)


def _indices(codes: NDArray[Any], words: int) -> list[Piece]:
    """Whole bytes need no packing, and Snappy takes out most of the slack."""
    if words == 1:
        return [bytes([8]), *_run(0, codes.size)]
    width = np.min_scalar_type(words - 1).itemsize
    padded = np.zeros(-(-codes.size // 8) * 8, f"<u{width}")
    padded[: codes.size] = codes
    return [bytes([8 * width]), *_packed(padded, codes.size)]


# The two kinds of run in the hybrid encoding
def _run(value: int, count: int) -> list[Piece]:
    return [thrift.varint(count << 1) + bytes([value])]


def _packed(groups_of_eight: NDArray[Any], count: int) -> list[Piece]:
    return [thrift.varint(-(-count // 8) << 1 | 1), groups_of_eight]


def _with_length(pieces: list[Piece]) -> list[Piece]:
    return [sum(map(len, pieces)).to_bytes(_LENGTH_BYTES, "little"), *pieces]
