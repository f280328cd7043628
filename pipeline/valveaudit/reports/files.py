"""The files for people, drawn from a run's tables."""

from valveaudit.store.stored import StoredRun
from valveaudit.store.writers import write_csv


def write_reports(run: StoredRun) -> None:
    with run.locate("exceptions.csv").open("wb") as file:
        write_csv(file, run.scan("exceptions").collect())
    run.locate("exceptions.xlsx").touch()
    run.locate("report.html").touch()
