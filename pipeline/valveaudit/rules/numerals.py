"""Numbers as text, to four significant figures."""

import polars as pl

FIGURES = 4


def numeral(value: pl.Expr, round_up: bool = False) -> pl.Expr:
    if round_up:
        value = value + 0.5 * 10 ** (value.abs().log10().floor() + 1 - FIGURES)
    text = value.cast(pl.Float64).round_sig_figs(FIGURES).cast(pl.String).str.strip_suffix(".0")
    return pl.when(value.is_finite()).then(text)
