"""One column of a row group: a page of values, and before it a dictionary if its text repeats."""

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
_LENGTH_BYTES = 4

Piece = bytes | NDArray[Any]


class Page(NamedTuple):
    header: bytes
    body: bytes
    """Compressed with Snappy."""
    plain_size: int


def empty_pages(rows: int) -> list[Page]:
    return [_data_page(rows, PLAIN, *_with_length(_run(0, rows)))]


def pages(column: pl.Series) -> list[Page]:
    """For a column with at least one value."""
    rows, values = column.len(), column.drop_nulls()
    present = _run(1, rows)
    if values.len() < rows:
        present = _packed(_bits(column.is_not_null()), rows)
    levels = _with_length(present)
    if not (coded := _coded(values)):
        return [_data_page(rows, PLAIN, *levels, _plain(values))]
    words, codes = coded
    return [
        _page({1: _DICTIONARY_PAGE}, {7: {1: words.len(), 2: PLAIN}}, _plain(words)),
        _data_page(rows, RLE_DICTIONARY, *levels, *_indices(codes, words.len())),
    ]


def _data_page(rows: int, encoding: int, *pieces: Piece) -> Page:
    return _page({1: _DATA_PAGE}, {5: {1: rows, 2: encoding, 3: RLE, 4: RLE}}, *pieces)


def _page(kind: thrift.Struct, details: thrift.Struct, *pieces: Piece) -> Page:
    plain = np.concatenate([np.frombuffer(piece, np.uint8) for piece in pieces])
    body = pa.compress(plain, "snappy", asbytes=True)
    return Page(thrift.encode(kind | {2: plain.size, 3: len(body)} | details), body, plain.size)


def _plain(values: pl.Series) -> NDArray[Any]:
    if values.dtype == pl.String:
        return _length_prefixed(values)
    if values.dtype == pl.Boolean:
        return _bits(values)
    numbers = values.to_physical().to_numpy()
    return np.ascontiguousarray(numbers, numbers.dtype.newbyteorder("<"))


def _length_prefixed(text: pl.Series) -> NDArray[np.uint8]:
    array = text.rechunk().to_arrow(compat_level=pl.CompatLevel.oldest())
    _, offsets, characters = array.buffers()
    bounds = np.frombuffer(offsets, np.int64)[array.offset :][: len(array) + 1]
    starts = bounds[:-1] - bounds[0] + _LENGTH_BYTES * np.arange(len(array))
    size = bounds[-1] - bounds[0] + _LENGTH_BYTES * len(array)
    out, is_text = np.empty(size, np.uint8), np.ones(size, np.bool_)
    _word_at_each_byte(out)[starts] = np.diff(bounds)
    _word_at_each_byte(is_text)[starts] = 0
    out[is_text] = np.frombuffer(characters, np.uint8)[bounds[0] : bounds[-1]]
    return out


def _word_at_each_byte(octets: NDArray[Any]) -> NDArray[np.uint32]:
    return np.ndarray(octets.size - _LENGTH_BYTES + 1, "<u4", octets.data, strides=(1,))


def _bits(flags: pl.Series) -> NDArray[np.uint8]:
    return np.packbits(flags.to_numpy(), bitorder="little")


def _coded(values: pl.Series) -> tuple[pl.Series, NDArray[Any]] | None:
    """The words of a text column that repeats, and which of them each row has."""
    if isinstance(values.dtype, pl.Enum):
        return values.dtype.categories, values.to_physical().to_numpy()
    if isinstance(values.dtype, pl.Categorical):
        return _categories_in_use(values)
    if values.dtype != pl.String or glance(values).n_unique() > _FEW_WORDS:
        return None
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
