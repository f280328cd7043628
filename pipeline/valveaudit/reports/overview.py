"""How the plant stands: the figures at the top of the report and of the workbook."""

from collections import Counter
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

import polars as pl
from polars import col as c

from valveaudit.reports import ranking
from valveaudit.reports.quantities import input_label
from valveaudit.reports.ranking import Worklist
from valveaudit.reports.wording import NO_AREA, Manifest, counted, is_readings, row_noun
from valveaudit.store.stored import StoredRun

MAX_AREAS = 100
NAMED = 4  # files, columns or checks named in one line

_COUNTS = {
    **{name: (~c.waived & (c.severity == name)).sum() for name in ("error", "warning", "info")},
    "waived": c.waived.sum(),
    "valves": c.tag.n_unique(),
}


@dataclass(frozen=True)
class Overview:
    headline: str
    provenance: str
    by_kind: list[dict[str, Any]]
    by_area: list[dict[str, Any]]
    """Both have `key`, `name`, the open findings by severity, `waived` and `valves`."""
    areas_left_out: int
    quality: list[tuple[str, str]]


def overview(run: StoredRun, ranked: Worklist) -> Overview:
    by_area = _tally(ranked.findings, c.area.fill_null(NO_AREA), c.area.fill_null(NO_AREA))
    return Overview(
        headline=_headline(ranked.valves.drop_nulls("tag")),
        provenance=_provenance(run.manifest),
        by_kind=_tally(ranked.findings, c.code, ranking.KIND).to_dicts(),
        by_area=by_area.head(MAX_AREAS).to_dicts(),
        areas_left_out=max(0, by_area.height - MAX_AREAS),
        quality=_quality(run, ranked),
    )


def _tally(findings: pl.DataFrame, key: pl.Expr, name: pl.Expr) -> pl.DataFrame:
    counts = findings.group_by(key=key, name=name).agg(**_COUNTS)
    return counts.sort("error", "warning", "info", "name", descending=[True, True, True, False])


def _headline(valves: pl.DataFrame) -> str:
    tiers = Counter(dict(valves["tier"].value_counts().rows()))
    rejected = int((valves["status"] == "rejected").sum())
    incomplete = int((valves["status"] == "incomplete").sum())
    total = counted(valves.height, "valve")
    errors = tiers[ranking.ERROR]
    sentences = [
        f"{errors:,} of {total} {'has' if errors == 1 else 'have'} an open error."
        if errors
        else f"No open errors found in {total}."
    ]
    if warned := tiers[ranking.WARNING]:
        more = " more" if errors else ""
        sentences.append(f"{warned:,}{more} {'has' if warned == 1 else 'have'} warnings.")
    if rejected + incomplete:
        sentences.append(f"{rejected + incomplete:,} could not be fully checked.")
    return " ".join(sentences)


def _provenance(manifest: Manifest) -> str:
    paths = [each["path"] for each in manifest["inputs"] if each["role"] == "input"]
    names = ", ".join(PurePosixPath(path).name for path in paths[:NAMED])
    more = f" and {len(paths) - NAMED:,} more" if len(paths) > NAMED else ""
    rows = counted(manifest["counts"]["rows_in"], row_noun(manifest))
    text = f"{rows} from {names}{more} · method {manifest['settings']['method']}"
    return text.encode(errors="backslashreplace").decode()  # a file name need not be Unicode


def _quality(run: StoredRun, ranked: Worklist) -> list[tuple[str, str]]:
    counts = run.manifest["counts"]
    rejected, rows = counts["rows_by_status"]["rejected"], counts["rows_in"]
    faults = ranked.findings.filter(c.code == "INVALID_INPUT")["column"].drop_nulls()
    untagged = ranked.valves.filter(c.tag.is_null())
    lines = {
        "Rejected": f"{rejected:,} of {counted(rows, row_noun(run.manifest))}"
        + (", kept in rejected.csv" if rejected else ""),
        "Faulty columns": _most(Counter(dict(faults.value_counts().rows()))),
    }
    if is_readings(run.manifest):
        lines["Without a tag"] = "some readings" if untagged.height else ""
        lines |= _time_quality(ranked.valves)
    else:
        lines["Without a tag"] = counted(untagged["cases"][0], "row") if untagged.height else ""
        lines["Not checked"] = _most(_listed(run, "not_checked")) or "nothing"
        assumed = _listed(run, "assumed")
        lines["Assumed"] = _most(Counter({input_label(n): k for n, k in assumed.items()}))
    return [(label, text) for label, text in lines.items() if text]


def _time_quality(valves: pl.DataFrame) -> dict[str, str]:
    columns = {
        "Time covered": "hours",
        "Without flow": "hours_shutdown",
        "Sensor dropouts": "hours_dropout",
        "Long gaps": "hours_gap",
    }
    return {label: f"{valves[name].sum():,.1f} valve-hours" for label, name in columns.items()}


def _listed(run: StoredRun, column: str) -> Counter[str]:
    """How many cases name each item in a comma-separated column."""
    rows: Counter[str] = Counter()
    for names, count in run.scan("results").group_by(column).len().collect().drop_nulls().rows():
        rows.update(dict.fromkeys(filter(None, names.split(",")), count))
    return rows


def _most(counts: Counter[str]) -> str:
    ordered = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    named = ", ".join(f"{name} ({count:,})" for name, count in ordered[:NAMED])
    return named + (f" and {len(ordered) - NAMED} more" if len(ordered) > NAMED else "")
