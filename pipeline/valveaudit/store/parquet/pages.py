"""One column of a row group: pages of values, and before them a dictionary if its text repeats."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

from valveaudit.bits import packed_bits
from valveaudit.distinct import distinct_cells, glance, positions_in
from valveaudit.store.parquet import thrift

PLAIN, RLE, RLE_DICTIONARY = 0, 3, 8
_DATA_PAGE, _DICTIONARY_PAGE = 0, 2
_FEW_WORDS = 30
_TEXT_PAGE_ROWS = 32_768  # keeps long messages in the processor's cache
_LENGTH_BYTES = 4
_TRIAL_BYTES = 16_384
_WORTH_COMPRESSING = 0.9

Octets = NDArray[np.uint8]
_Buffer = bytes | NDArray[Any]


class Page(NamedTuple):
    header: bytes
    body: list[Octets]
    plain_size: int


class ColumnChunk(NamedTuple):
    dictionary: Page | None
    data: list[Page]
    is_compressed: bool = True

    @property
    def pages(self) -> list[Page]:
        return [self.dictionary, *self.data] if self.dictionary else self.data


def empty_chunk(rows: int) -> ColumnChunk:
    return ColumnChunk(None, [_data_page(rows, PLAIN, _with_length(_run(0, rows)))])


def column_chunk(column: pl.Series) -> ColumnChunk:
    """For a column with at least one value."""
    rows = column.len()
    if coded := _coded(column):
        words, codes = coded
        details: thrift.Struct = {7: {1: words.len(), 2: PLAIN}}
        dictionary = _page(_DICTIONARY_PAGE, details, [_plain(words)])
        indices = _indices(codes, words.len())
        return ColumnChunk(
            dictionary, [_data_page(rows, RLE_DICTIONARY, _levels(column) + indices)]
        )
    if column.dtype == pl.String:
        stretches = (column.slice(at, _TEXT_PAGE_ROWS) for at in range(0, rows, _TEXT_PAGE_ROWS))
        pages = [_data_page(s.len(), PLAIN, [*_levels(s), _plain(_present(s))]) for s in stretches]
        return ColumnChunk(None, pages)
    values = _plain(_present(column))
    shrinks = _shrinks(values.view(np.uint8))
    return ColumnChunk(
        None, [_data_page(rows, PLAIN, [*_levels(column), values], shrinks)], shrinks
    )


def _shrinks(octets: Octets) -> bool:
    """Computed numbers do not, and then they go to the file without being copied."""
    step = max(octets.size // 4, _TRIAL_BYTES)
    trial = np.concatenate([octets[at : at + _TRIAL_BYTES] for at in range(0, octets.size, step)])
    return _snappy(trial).size < _WORTH_COMPRESSING * trial.size


def _snappy(octets: Octets) -> Octets:
    return np.frombuffer(pa.compress(octets, "snappy", asbytes=True), np.uint8)


def _present(column: pl.Series) -> pl.Series:
    return column.drop_nulls() if column.has_nulls() else column


def _levels(column: pl.Series) -> list[_Buffer]:
    """Which rows have a value."""
    if not column.has_nulls():
        return _with_length(_run(1, column.len()))
    return _with_length(_packed(packed_bits(column.is_not_null()), column.len()))


def _data_page(rows: int, encoding: int, content: list[_Buffer], compress: bool = True) -> Page:
    return _page(_DATA_PAGE, {5: {1: rows, 2: encoding, 3: RLE, 4: RLE}}, content, compress)


def _page(kind: int, details: thrift.Struct, content: list[_Buffer], compress: bool = True) -> Page:
    plain = [np.frombuffer(each, np.uint8) for each in content]
    body = [_snappy(np.concatenate(plain))] if compress else plain
    plain_size, size = sum(map(len, plain)), sum(map(len, body))
    return Page(thrift.encode({1: kind, 2: plain_size, 3: size, **details}), body, plain_size)


def _plain(values: pl.Series) -> NDArray[Any]:
    if values.is_empty():
        return np.empty(0, np.uint8)
    if values.dtype == pl.String:
        return _length_prefixed(values)
    if values.dtype == pl.Boolean:
        return packed_bits(values)
    numbers = values.to_physical().to_numpy()
    return np.ascontiguousarray(numbers, numbers.dtype.newbyteorder("<"))


def _length_prefixed(text: pl.Series) -> Octets:
    """The texts are joined with a gap before each, and their lengths written into the gaps."""
    lengths = text.str.len_bytes().to_numpy()
    starts = np.zeros(lengths.size + 1, np.intp)
    np.cumsum(lengths + _LENGTH_BYTES, out=starts[1:])
    octets = np.empty(starts[-1], np.uint8)
    joined = text.str.join(" " * _LENGTH_BYTES).to_arrow(compat_level=pl.CompatLevel.oldest())
    octets[_LENGTH_BYTES:] = np.frombuffer(joined[0].as_buffer(), np.uint8)
    at_each_byte = np.ndarray(octets.size - _LENGTH_BYTES + 1, "<u4", octets, strides=1)
    at_each_byte[starts[:-1]] = lengths
    return octets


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


def _indices(codes: NDArray[Any], words: int) -> list[_Buffer]:
    """Whole bytes need no packing, and Snappy takes out most of the slack."""
    if words == 1:
        return [bytes([8]), *_run(0, codes.size)]
    width = np.min_scalar_type(words - 1).itemsize
    padded = np.zeros(-(-codes.size // 8) * 8, f"<u{width}")
    padded[: codes.size] = codes
    return [bytes([8 * width]), *_packed(padded, codes.size)]


# The two kinds of run in the hybrid encoding
def _run(value: int, count: int) -> list[_Buffer]:
    return [thrift.varint(count << 1) + bytes([value])]


def _packed(groups_of_eight: NDArray[Any], count: int) -> list[_Buffer]:
    return [thrift.varint(-(-count // 8) << 1 | 1), groups_of_eight]


def _with_length(pieces: list[_Buffer]) -> list[_Buffer]:
    return [sum(map(len, pieces)).to_bytes(_LENGTH_BYTES, "little"), *pieces]
