"""One column of a row group, in the encoding that is cheapest for its values."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from valveaudit.distinct import (
    distinct_cells,
    glance,
    numbered_by_hash,
    positions_in,
    repeated_hashes,
)
from valveaudit.runs import Runs, runs_of
from valveaudit.store.parquet import pages
from valveaudit.store.parquet.pages import PLAIN, RLE_DICTIONARY, Content, Page, data_page, plain

_FEW_WORDS = 30
_MOSTLY_DISTINCT = 0.98
_TEXT_PAGE_ROWS = 32_768  # keeps long messages in the processor's cache
_TRIAL_ROWS = 1024
_TRIAL_BYTES = 16_384
_WORTH_COMPRESSING = 0.9


class ColumnChunk(NamedTuple):
    dictionary: Page | None
    data: list[Page]
    is_compressed: bool = True

    @property
    def pages(self) -> list[Page]:
        return [self.dictionary, *self.data] if self.dictionary else self.data


def empty_chunk(rows: int) -> ColumnChunk:
    return ColumnChunk(None, [data_page(pl.Series(dtype=pl.Null).clear(rows), PLAIN, [])])


def column_chunk(column: pl.Series) -> ColumnChunk:
    """For a column with at least one value."""
    if isinstance(column.dtype, pl.Enum):
        return _coded(column, column.dtype.categories, _present(column.to_physical()).to_numpy())
    if isinstance(column.dtype, pl.Categorical):
        return _coded(column, *_categories_in_use(_present(column)))
    if column.dtype == pl.String:
        return _text(column)
    values = plain(_present(column))
    # By their bits, since 0.0 equals -0.0
    if values.itemsize == 8 and (runs := _worthwhile_runs(values.view(np.int64))):
        words = values.take(runs.starts)
        turns = pages.indices_in_turn(runs.lengths)
        return _with_dictionary(column, words.size, words, turns, _shrinks(words))
    shrinks = _shrinks(values)
    return ColumnChunk(None, [data_page(column, PLAIN, [values], shrinks)], shrinks)


def _text(column: pl.Series) -> ColumnChunk:
    values = _present(column)
    seen = glance(values)
    variety = seen.n_unique()
    if variety <= _FEW_WORDS:
        words = distinct_cells(values)
        return _coded(column, words, positions_in(values, words.to_list()).to_numpy())
    # Repeats among so few cells show that the column has far fewer words than rows.
    if variety < seen.len() * _MOSTLY_DISTINCT and (numbered := numbered_by_hash(values)):
        return _coded(column, *numbered)
    if runs := _worthwhile_runs(values):
        words = values.gather(runs.starts.astype(np.uint32))
        # A word must not come twice: pyarrow would misread it as a category.
        if not repeated_hashes(words.hash()).size:
            turns = pages.indices_in_turn(runs.lengths)
            return _with_dictionary(column, words.len(), plain(words), turns)
    stretches = (column.slice(at, _TEXT_PAGE_ROWS) for at in range(0, len(column), _TEXT_PAGE_ROWS))
    return ColumnChunk(None, [data_page(s, PLAIN, [plain(_present(s))]) for s in stretches])


def _worthwhile_runs(values: pl.Series | NDArray[Any]) -> Runs | None:
    """If values come at least twice in a row on average. Most columns fail a short trial."""
    for tried in (values[len(values) // 2 :][:_TRIAL_ROWS], values):
        runs = runs_of(tried, pages.LONGEST_RUN)
        if 2 * runs.starts.size > len(tried):
            return None
    return runs


def _coded(column: pl.Series, words: pl.Series, codes: NDArray[Any]) -> ColumnChunk:
    return _with_dictionary(column, words.len(), plain(words), pages.indices(codes, words.len()))


def _with_dictionary(
    column: pl.Series, count: int, words: NDArray[Any], indices: Content, compress: bool = True
) -> ColumnChunk:
    dictionary = pages.dictionary_page(count, words, compress)
    return ColumnChunk(dictionary, [data_page(column, RLE_DICTIONARY, indices, compress)], compress)


def _categories_in_use(values: pl.Series) -> tuple[pl.Series, NDArray[Any]]:
    """The categories of a process hold the words of its other runs too."""
    codes = values.to_physical().to_numpy()
    if codes.min() == codes.max():
        return values.head(1).cast(pl.String), codes
    example = np.full(codes.max() + 1, -1)
    example[codes] = np.arange(codes.size)
    in_use = example >= 0
    return values.gather(example[in_use]).cast(pl.String), (np.cumsum(in_use) - 1).take(codes)


def _shrinks(values: NDArray[Any]) -> bool:
    """Computed numbers do not, and then they go to the file without being copied."""
    octets = values.view(np.uint8)
    step = max(octets.size // 4, _TRIAL_BYTES)
    trial = np.concatenate([octets[at : at + _TRIAL_BYTES] for at in range(0, octets.size, step)])
    return pages.snappy(trial).size < _WORTH_COMPRESSING * trial.size


def _present(column: pl.Series) -> pl.Series:
    return column.drop_nulls() if column.has_nulls() else column
