"""From the merged summary to validated tables, and the same for a table in memory."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from valveaudit.audit import duty, merge
from valveaudit.audit.context import Summary
from valveaudit.audit.references import register_tags
from valveaudit.contracts.schemas import finite_and_valid
from valveaudit.engines.local import LocalEngine
from valveaudit.flows.plan import Plan, surveyed
from valveaudit.frames import plain_text
from valveaudit.store.waivers import apply_waivers


@dataclass(frozen=True)
class Conclusion:
    exceptions: pl.DataFrame
    tags: pl.DataFrame
    waivers: dict[str, Any] | None
    coverage: pl.DataFrame | None
    """Which checks ran, if there is a history to compare with."""


def conclude(plan: Plan, summary: Summary, duties: pl.DataFrame | None) -> Conclusion:
    register = register_tags(plan.register) if plan.register else None
    findings, valves = merge.judge_valves(summary, duties, register, plan.context)
    exceptions, waivers = merge.exceptions_table(findings, plan.context), None
    if plan.waivers is not None:
        exceptions, waivers = apply_waivers(plain_text(exceptions), plan.waivers, plan.as_of)
    tags = merge.tags_table(valves, exceptions, summary.candidates, plan.context)
    coverage = summary.coverage
    if plan.context.is_readings and plan.context.keep_coverage:
        coverage = merge.duty_coverage(valves, plan.context.settings.readings)
    return Conclusion(
        finite_and_valid("exceptions", exceptions),
        finite_and_valid("tags", tags),
        waivers,
        coverage,
    )


def in_memory(plan: Plan) -> tuple[pl.DataFrame, Conclusion]:
    context, tasks = plan.context, surveyed(plan).tasks
    outcomes = list(LocalEngine().map(lambda task: task.audit(context), tasks))
    summary = merge.merged([outcome.summary for outcome in outcomes], context.is_readings)
    timelines = [outcome.timeline for outcome in outcomes if outcome.timeline is not None]
    duties = duty.measure([pl.concat(timelines)], context.settings.readings) if timelines else None
    results = pl.concat(outcome.rows["results"] for outcome in outcomes)
    return results, conclude(plan, summary, duties)
