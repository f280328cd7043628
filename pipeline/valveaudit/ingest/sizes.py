"""Sizes as they are written: 4", 1-1/2", DN100, NPS 4, 100A."""

import re

import polars as pl

from valveaudit.distinct import distinct, positions_in
from valveaudit.ingest.cells import Fault, as_text
from valveaudit.ingest.numbers import Numbers, read_numbers
from valveaudit.ingest.words import fold

_PREFIXED = re.compile(r"(dn|nps|[øφ⌀])[\s.-]*([0-9].*)", re.DOTALL)
_FRACTION = re.compile(r"(?:([0-9]{1,2})[\s.・_-]+)?([0-9]{1,2})/(2|4|8|16|32)(?![0-9])(.*)")


def read_sizes(cells: pl.Series, decimal: str | None) -> Numbers:
    if cells.dtype.is_numeric():
        return read_numbers(cells, decimal)
    text = as_text(cells)
    known = distinct(text)
    plain = pl.Series([*(_as_number(each, decimal) for each in known), None], dtype=pl.String)
    values, units, faults = read_numbers(plain, decimal)
    positions = positions_in(text, known)
    return Numbers(
        values.gather(positions),
        None if units is None else units.gather(positions),
        [
            Fault(positions.is_in(rows.implode()).arg_true(), problem)
            for rows, problem in faults
            if rows.len()
        ],
    )


def _as_number(typed: str, decimal: str | None) -> str:
    """The size as a number followed by its unit; anything else as it is."""
    # Folding alone would turn 1½ into 11/2.
    text = fold(re.sub("(?=[¼-¾⅛-⅞])", " ", typed)).replace("⁄", "/")
    unit = ""
    if prefixed := _PREFIXED.fullmatch(text):
        unit, text = prefixed[1] if prefixed[1] in ("dn", "nps") else "", prefixed[2]
    fraction = _FRACTION.fullmatch(text)
    if fraction and int(fraction[2]) < int(fraction[3]):
        inches = int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
        number = f"{inches:.5f}".replace(".", decimal or ".")
        return f"{number} {fraction[4].strip() or unit or 'in'}"
    if not prefixed:
        return typed
    return f"{text} {unit}" if text[-1].isdigit() else text
