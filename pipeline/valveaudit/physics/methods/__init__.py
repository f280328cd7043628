"""The makers' own sizing formulas, one module each. Method iec is the rest of `physics`.

A module has `COVERS`, the rows that it can size, and `size`, which returns `cv_required` and
whatever else it replaces of the IEC answer.
"""

from typing import Protocol

import polars as pl

from valveaudit.physics.methods import ckd, fci, masoneilan, tomoe


class MakerMethod(Protocol):
    COVERS: pl.Expr

    def size(self, cases: pl.LazyFrame) -> pl.LazyFrame: ...


MAKERS: dict[str, MakerMethod] = {"tomoe": tomoe, "masoneilan": masoneilan, "fci": fci, "ckd": ckd}
