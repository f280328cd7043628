import pytest

from reports import plants
from valveaudit.reports.files import write_reports
from valveaudit.store.stored import StoredRun


@pytest.fixture(scope="session")
def plant(tmp_path_factory):
    return plants.two_nights(tmp_path_factory.mktemp("plant"))


@pytest.fixture(scope="session")
def replay(tmp_path_factory):
    return plants.readings(tmp_path_factory.mktemp("replay"))


@pytest.fixture(scope="session")
def us_plant(tmp_path_factory):
    return plants.publish(tmp_path_factory.mktemp("us"), plants.TODAY, display_units="us")


@pytest.fixture
def redrawn(tmp_path):
    """Draws a run's reports again, into another folder."""

    def redraw(run):
        drawn = ("report.html", "exceptions.xlsx", "exceptions.csv")
        copy = StoredRun(run.manifest, lambda n: tmp_path / n if n in drawn else run.locate(n))
        write_reports(copy)
        return copy

    return redraw
