"""Columns that the steps after the outlet do not need. Dropping them cuts a batch's memory."""

import polars as pl

from valveaudit.audit.context import Context
from valveaudit.frames import without

_SPENT = {
    *("fluid_index", "typed_density", "table_z", "liquid_density", "gas_density"),
    *("vapor_density", "f_gamma", "superheat", "kinematic_viscosity", "sound_speed"),
    *("pipe_in_id", "inlet_size", "inlet_nominal", "inlet_wall", "outlet_nominal", "outlet_wall"),
    *("inlet_ratio", "outlet_ratio", "ki", "sum_k", "fitting_loss", "inlet_loss"),
    *("x", "outlet_sound_speed"),
}


def without_spent(cases: pl.DataFrame, context: Context) -> pl.DataFrame:
    """The calculation sheet shows them, and trying a catalogue's valves sizes the rows again."""
    if context.keep_workings or context.catalog.curves:
        return cases
    return without(cases, _SPENT)
