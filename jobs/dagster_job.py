"""The nightly job as a Dagster asset:  dagster dev -f jobs/dagster_job.py"""

from pathlib import Path

import dagster as dg

import valveaudit


@dg.asset
def valve_audit() -> dg.MaterializeResult:
    settings = valveaudit.Settings.from_toml(Path(__file__).with_name("nightly.toml"))
    counts = valveaudit.run(settings=settings).manifest["counts"]
    return dg.MaterializeResult(metadata={"tags": counts["tags"], **counts["unwaived_by_severity"]})


defs = dg.Definitions(
    assets=[valve_audit],
    schedules=[dg.ScheduleDefinition("nightly", target=valve_audit, cron_schedule="15 2 * * *")],
)
