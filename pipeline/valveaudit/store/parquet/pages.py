"""The bytes of pages: values, dictionary indices, and which rows have a value."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

from valveaudit.bits import packed_bits
from valveaudit.store.parquet import thrift

PLAIN, RLE, RLE_DICTIONARY = 0, 3, 8
LONGEST_RUN = 63  # whose length takes one byte
_DATA_PAGE, _DICTIONARY_PAGE = 0, 2
_LENGTH_BYTES = 4

Octets = NDArray[np.uint8]
Content = list[bytes | NDArray[Any]]


class Page(NamedTuple):
    header: bytes
    body: list[Octets]
    plain_size: int

    @property
    def pieces(self) -> list[bytes | memoryview]:
        return [self.header, *(octets.data for octets in self.body)]


def data_page(column: pl.Series, encoding: int, values: Content, compress: bool = True) -> Page:
    details: thrift.Struct = {5: {1: column.len(), 2: encoding, 3: RLE, 4: RLE}}
    return _page(_DATA_PAGE, details, _levels(column) + values, compress)


def dictionary_page(count: int, words: NDArray[Any], compress: bool) -> Page:
    return _page(_DICTIONARY_PAGE, {7: {1: count, 2: PLAIN}}, [words], compress)


def snappy(octets: Octets) -> Octets:
    return np.frombuffer(pa.compress(octets, "snappy", asbytes=True), np.uint8)


def _page(kind: int, details: thrift.Struct, content: Content, compress: bool) -> Page:
    pieces = [np.frombuffer(each, np.uint8) for each in content]
    body = [snappy(np.concatenate(pieces))] if compress else pieces
    plain_size, size = sum(map(len, pieces)), sum(map(len, body))
    return Page(thrift.encode({1: kind, 2: plain_size, 3: size, **details}), body, plain_size)


def _levels(column: pl.Series) -> Content:
    """Which rows have a value."""
    rows, nulls = column.len(), column.null_count()
    if nulls in (0, rows):
        runs = _run(0 if nulls else 1, rows)
    else:
        runs = _packed(packed_bits(column.is_not_null()), rows)
    return [sum(map(len, runs)).to_bytes(_LENGTH_BYTES, "little"), *runs]


def plain(values: pl.Series) -> NDArray[Any]:
    """For values without nulls."""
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
    joined = text.str.join(" " * _LENGTH_BYTES).to_arrow(compat_level=pl.CompatLevel.newest())
    octets[_LENGTH_BYTES:] = np.frombuffer(joined[0].as_buffer(), np.uint8)
    at_each_byte = np.ndarray(octets.size - _LENGTH_BYTES + 1, "<u4", octets, strides=1)
    at_each_byte[starts[:-1]] = lengths
    return octets


def indices(codes: NDArray[Any], words: int) -> Content:
    """Whole bytes need no packing, and Snappy takes out most of the slack."""
    if words == 1:
        return [bytes([8]), *_run(0, codes.size)]
    width = np.min_scalar_type(words - 1).itemsize
    padded = np.zeros(-(-codes.size // 8) * 8, f"<u{width}")
    padded[: codes.size] = codes
    return [bytes([8 * width]), *_packed(padded, codes.size)]


def indices_in_turn(lengths: NDArray[np.intp]) -> Content:
    """Each word in its turn, so many times: a byte for the length, then three for the index."""
    runs = np.arange(lengths.size, dtype=np.uint32) << 8 | lengths.astype(np.uint32) << 1
    return [bytes([24]), runs.astype("<u4", copy=False)]


# The two kinds of run in the hybrid encoding
def _run(value: int, count: int) -> Content:
    return [thrift.varint(count << 1) + bytes([value])]


def _packed(groups_of_eight: NDArray[Any], count: int) -> Content:
    return [thrift.varint(-(-count // 8) << 1 | 1), groups_of_eight]
