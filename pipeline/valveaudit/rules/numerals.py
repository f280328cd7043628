"""Numbers as text, to four significant figures."""

from functools import cache, partial

import numpy as np
import polars as pl

from valveaudit.frames import Floats

FIGURES = 4
_SMALLEST = 10 ** (FIGURES - 1)
_DECADES = range(-3, 6)
_SCALES = np.array([10.0 ** (FIGURES - 1 - decade) for decade in _DECADES])


def numeral(value: pl.Expr, round_up: bool = False) -> pl.Expr:
    spell = partial(_spelled, round_up=round_up)
    return value.cast(pl.Float64).map_batches(spell, pl.String, is_elementwise=True)


def _spelled(values: pl.Series, round_up: bool) -> pl.Series:
    """Formatting is slow, so the usual numbers  are looked up instead."""
    if values.len() > 1 and not values.has_nulls() and values.min() == values.nan_max():  # a limit
        return _spelled(values.head(1), round_up).new_from_index(0, values.len())
    numbers = np.asarray(values.to_numpy())
    with np.errstate(all="ignore"):
        decade = np.floor(np.log10(np.abs(numbers)))
        usual = (numbers > 0) & (decade >= _DECADES[0]) & (decade <= _DECADES[-1])
        position = np.where(usual, decade - _DECADES[0], 0).astype(np.intp)
        scale = _SCALES[position]
        scale[~usual] = 10 ** (FIGURES - 1 - decade[~usual])
        digits = (np.ceil if round_up else np.rint)(numbers * scale)
        unusual = np.where(numbers[~usual] == 0, 0, digits[~usual] / scale[~usual])
    index = np.where(usual, position * 9 * _SMALLEST + digits - _SMALLEST, 0).astype(np.uint32)
    texts = _table().gather(pl.Series(index))
    return texts if usual.all() else texts.scatter(np.flatnonzero(~usual), _formatted(unusual))


def _formatted(numbers: Floats) -> pl.Series:
    known = pl.Series(np.where(np.isfinite(numbers), numbers, np.nan), nan_to_null=True)
    return known.round_sig_figs(FIGURES).cast(pl.String).str.strip_suffix(".0")


@cache
def _table() -> pl.Series:
    """Every number of four figures in the usual decades, and the one that follows."""
    numbers = np.arange(_SMALLEST, 10 * _SMALLEST) / _SCALES[:, None]
    return _formatted(np.append(numbers, 10.0**_DECADES.stop))
