"""Travel from the inherent characteristic."""

import polars as pl
from polars import col as c

from valveaudit.physics.symbols import ln

OPENING = c.cv_required / c.rated_cv

# Travel h for relative Cv φ. Only the first two are standard (IEC 60534-2-4).
_INVERSES = {
    "linear": OPENING,
    "equal_percentage": (1 + ln(OPENING) / ln(c.rangeability)).clip(0),  # φ = R^(h - 1)
    "modified_linear": OPENING.sqrt(),  # φ = h²
    "quick_opening": OPENING**2,  # φ = √h
}

TRAVEL_PCT = 100 * pl.coalesce(
    pl.when(c.characteristic == name).then(travel) for name, travel in _INVERSES.items()
)
