"""Which valves come first, and within a valve which findings."""

from typing import NamedTuple

import polars as pl
from polars import col as c

from valveaudit.contracts.constants import ZERO_CELSIUS
from valveaudit.contracts.vocabulary import CODES
from valveaudit.reports.wording import Manifest, compared_with, is_readings, kind
from valveaudit.store.stored import StoredRun

ERROR, REJECTED, WARNING, INCOMPLETE, WAIVED, INFO, CLEAN = range(7)
KIND = c.code.replace({code: kind(code) for code in CODES})

_FINDING_KEY = ["tag", "case", "code", "column"]
_TIER = (
    pl.when(c.waived)
    .then(WAIVED)
    .when(c.code == "INVALID_INPUT")
    .then(REJECTED)
    .otherwise(c.severity.replace_strict({"error": ERROR, "warning": WARNING, "info": INFO}))
)
# As a share of the limit. Ten decibels more sound twice as loud, and °C has no true zero.
_EXCESS = (
    pl.when(c.unit == "dB(A)")
    .then(2 ** ((c.value - c.limit) / 10) - 1)
    .when(c.unit == "degC")
    .then((c.value - c.limit).abs() / (c.limit + ZERO_CELSIUS))
    .when(c.limit != 0)
    .then(((c.value - c.limit) / c.limit).abs())
    # An error without a number, such as "no Cv passes this bore", is beyond measure.
    .fill_null(pl.when(c.severity == "error").then(float("inf")).otherwise(0.0))
)
# A waiver leaves a valve's stored status as it is.
_STATUS_WAIVED = ((c.status == "error") & (c.open_errors == 0)) | (
    (c.status == "warning") & (c.open_warnings == 0)
)


class Worklist(NamedTuple):
    valves: pl.DataFrame
    """`tags`, worst first, with `rank`. Rows without a tag form one valve whose tag is null."""
    findings: pl.DataFrame
    """`exceptions` in the same order, with their valve's `rank` and their own `trend`."""


def rank_rule(manifest: Manifest) -> str:
    measure = (
        "longest-lasting finding" if is_readings(manifest) else "finding furthest past its limit"
    )
    return (
        "Ranked by open errors, rejected rows, open warnings, incomplete checks, waived findings, "
        f"then information; within each, by the number of kinds of finding, then the {measure}."
    )


def worklist(run: StoredRun) -> Worklist:
    findings = worst_first(_with_trend(run))
    valves = (
        pl.concat([run.scan("tags").collect(), _untagged(findings)], how="diagonal_relaxed")
        .join(_digest(findings), on="tag", how="left", nulls_equal=True)
        .join(_unchecked(run), on="tag", how="left")
    )
    valves = (
        _with_tier(valves)
        .with_columns(status_waived=_STATUS_WAIVED)
        .sort(
            ["tier", "kinds_in_tier", "duration_h", "excess", "tag"],
            descending=[False, True, True, True, False],
            nulls_last=True,
        )
        .with_row_index("rank", offset=1)
    )
    findings = findings.join(
        valves.select("tag", "rank"), on="tag", nulls_equal=True, maintain_order="left"
    )
    return Worklist(valves, findings.sort("rank", maintain_order=True))


def worst_first(findings: pl.DataFrame) -> pl.DataFrame:
    return findings.with_columns(tier=_TIER, excess=_EXCESS).sort(
        ["tier", "duration_h", "excess"],
        descending=[False, True, True],
        nulls_last=True,
        maintain_order=True,
    )


def _with_trend(run: StoredRun) -> pl.DataFrame:
    findings = run.scan("exceptions")
    if not compared_with(run.manifest):
        return findings.with_columns(trend=pl.lit(None, pl.String)).collect()
    moved = run.scan("changes").filter(c.change.is_in(["worse", "better"]))
    moved = moved.select(*_FINDING_KEY, trend="change").unique(_FINDING_KEY)
    return (
        findings.join(moved, on=_FINDING_KEY, how="left", nulls_equal=True, maintain_order="left")
        .with_columns(trend=pl.when(c.change == "new").then(c.change).otherwise(c.trend))
        .collect()
    )


def _untagged(findings: pl.DataFrame) -> pl.DataFrame:
    return (
        findings.filter(c.tag.is_null())
        .group_by("tag")
        .agg(cases=pl.struct("source_file", "source_row").n_unique())
        .with_columns(status=pl.lit("rejected"), rejected_cases=c.cases)
    )


def _digest(findings: pl.DataFrame) -> pl.DataFrame:
    """For each valve its leading finding, and what else it has."""
    counts = findings.select(
        "tag",
        findings=pl.lit(1, pl.Int64),
        open_errors=~c.waived & (c.severity == "error"),
        open_warnings=~c.waived & (c.severity == "warning"),
        new=c.trend == "new",
        worse=c.trend == "worse",
    )
    kinds = (
        findings.lazy()
        .unique(["tag", "code"], keep="first", maintain_order=True)
        .with_columns(kinds=KIND, kinds_in_tier=c.tier == c.tier.min().over("tag"))
        .group_by("tag")
        .agg(
            c("tier", "excess", "duration_h", "message", "remedy").first(),
            c.case.first().alias("leading_case"),
            c.kinds.str.join(", "),
            c.kinds_in_tier.sum(),
        )
    )
    return kinds.join(counts.lazy().group_by("tag").sum(), on="tag", nulls_equal=True).collect()


def _unchecked(run: StoredRun) -> pl.DataFrame:
    """The checks that lacked data. Readings are too many to go through again."""
    if is_readings(run.manifest):
        return pl.DataFrame(schema={"tag": pl.String, "not_checked": pl.String})
    return (
        run.scan("results")
        .filter(c.status != "ok", c.not_checked != "")
        .select("tag", c.not_checked.str.split(","))
        .explode("not_checked")
        .unique()
        .group_by("tag")
        .agg(c.not_checked.sort().str.join(", "))
        .with_columns(c.not_checked.str.replace_all("_", " "))
        .collect()
    )


def _with_tier(valves: pl.DataFrame) -> pl.DataFrame:
    """A valve that could not be judged outranks its own waived findings and information."""
    by_status = (
        pl.when(c.status == "rejected")
        .then(REJECTED)
        .when((c.status == "incomplete") | c.not_checked.is_not_null())
        .then(INCOMPLETE)
        .otherwise(CLEAN)
    )
    finding_leads = (c.tier <= by_status).fill_null(False)
    unjudged = (
        pl.when(by_status == REJECTED)
        .then(pl.lit("Rows were rejected: see rejected.csv."))
        .when(by_status == INCOMPLETE)
        .then(
            ("Not checked, for lack of data: " + c.not_checked + ".").fill_null(
                "Not fully checked: data is lacking, or the valve never flowed."
            )
        )
    )
    return valves.with_columns(
        pl.when(finding_leads).then(c("excess", "duration_h", "kinds_in_tier")),
        pl.when(finding_leads).then(c("remedy", "leading_case")),
        c("findings", "open_errors", "open_warnings", "new", "worse", "waived").fill_null(0),
        message=pl.when(finding_leads).then(c.message).otherwise(unjudged),
        tier=pl.min_horizontal(c.tier, by_status),
    )
