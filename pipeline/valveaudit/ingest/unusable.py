"""How a table was understood, and the error for one that cannot be used as it stands."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from valveaudit.errors import InputError
from valveaudit.ingest.headers import HeaderReader
from valveaudit.ingest.layout import Layout

Description = dict[str, Any]
Suggestions = dict[str, dict[str, str]]
"""Settings that would help, by TOML section and key."""


class UnusableTableError(InputError):
    """`description` is as much of `Source.describe()` as was known when the table was refused."""

    def __init__(self, message: str, description: Description | None = None) -> None:
        super().__init__(message)
        self.description = description or {}


def describe_layout(layout: Layout, reader: HeaderReader, units: Mapping[str, str]) -> Description:
    provided = set(layout.columns)
    near = {
        field.header: [name for name in reader.near_misses(field.header) if name not in provided]
        for field in layout.having("carried")
        if field.header and not field.ignored
    }
    return {
        "columns": [
            {
                "header": field.header,
                "role": "ignored" if field.ignored else field.role,
                "column": field.column or None,
                "unit": field.unit or (units.get(field.column) if field.role == "value" else None),
                "case": field.case,
            }
            for field in layout.fields
            if field.role != "dropped"
        ],
        "near_misses": {header: names for header, names in near.items() if names},
    }


def settings_snippet(
    descriptions: Iterable[Description], suggestions: Suggestions | None = None
) -> str:
    """TOML to paste into a job file. Each line is a proposal, for its reader to confirm."""
    sections: Suggestions = {"input": {}, "input.columns": {}}
    for description in descriptions:
        for header, names in description.get("near_misses", {}).items():
            sections["input.columns"][header] = names[0]
    for section, entries in (suggestions or {}).items():
        sections.setdefault(section, {}).update(entries)
    lines = []
    for section, entries in sections.items():
        if entries:
            lines.append(f"[{section}]")
            lines += [f"{_toml_key(key)} = {_toml(value)}" for key, value in entries.items()]
    return "\n".join(lines)


def refusal(
    name: str, reasons: list[str], description: Description, suggestions: Suggestions
) -> UnusableTableError:
    lines = [f"{name}: {reasons[0]}", *(reason[0].upper() + reason[1:] for reason in reasons[1:])]
    for header, names in description["near_misses"].items():
        lines.append(f"The header '{header}' was not used. It may mean {' or '.join(names)}.")
    if snippet := settings_snippet([description], suggestions):
        lines += ["Settings to check and paste into the file given with --config:", snippet]
    return UnusableTableError("\n".join(lines), description)


def _toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _toml_key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _toml(key)
