"""The docs and the exported schemas keep up with the code."""

import runpy

import pandera.polars as pa

from support import AIR, ROOT, WATER, audit
from valveaudit import settings
from valveaudit.contracts.vocabulary import CODES
from valveaudit.rules.coverage import CHECKS


def test_generated_files_are_current():
    generated = runpy.run_path(str(ROOT / "data/scripts/generate_reference.py"))["files"]()
    stale = [name for name, text in generated.items() if (ROOT / name).read_text("utf-8") != text]
    assert not stale, "run `make reference`"


def test_a_consumer_can_validate_with_the_exported_schemas():
    done = audit(WATER | {"rated_cv": 10}, AIR, WATER | {"fl": 2})
    for name in ("results", "exceptions", "tags"):
        schema = pa.DataFrameSchema.from_json((ROOT / f"schemas/v1/{name}.json").read_text("utf-8"))
        assert schema.validate(getattr(done, name)).height


def test_every_code_check_and_setting_is_documented():
    findings = (ROOT / "docs/findings.md").read_text("utf-8")
    assert [name for name in (*CODES, *CHECKS) if f"`{name}`" not in findings] == []
    text = findings + "".join(
        (ROOT / f"docs/{p}.md").read_text("utf-8") for p in ("settings", "reading")
    )
    sections = (
        settings.Settings,
        settings.Input,
        settings.Limits,
        settings.Gates,
        settings.Readings,
    )
    assert [key for section in sections for key in section.model_fields if key not in text] == []
