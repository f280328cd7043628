"""The words and number formats that all reports share. Imports nothing heavy."""

from collections.abc import Iterator, Mapping
from typing import Any

Manifest = Mapping[str, Any]

# Most urgent first
STATUS_ORDER = ("error", "rejected", "warning", "incomplete", "ok")
NO_TAG = "(no tag)"
NO_AREA = "(no area)"

CHANGE_LABELS = {
    "new": "new",
    "worse": "worse",
    "better": "better",
    "resolved": "resolved",
    "unverified": "not checked again",
    "tag_added": "valves added",
    "tag_removed": "valves removed",
}
_KINDS = {"NON_TURBULENT": "Non-turbulent", "SHUTOFF": "Shut-off"}


def kind(code: str) -> str:
    return _KINDS.get(code, code.replace("_", " ").capitalize())


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(value: float) -> str:
    """Five significant figures: one more than the messages, so that a hand check closes."""
    rounded = float(f"{value:.5g}")
    return f"{rounded:.0f}" if 1e4 <= abs(rounded) < 1e9 else f"{rounded + 0:.5g}"


def is_readings(manifest: Manifest) -> bool:
    return bool(manifest["kind"] == "readings")


def row_noun(manifest: Manifest) -> str:
    return "reading" if is_readings(manifest) else "case"


def compared_with(manifest: Manifest) -> str | None:
    """None without a history, and on its first date, when everything would be new."""
    return manifest["changes"]["compared_with"] if manifest["changes"] else None


def idle_waivers(manifest: Manifest) -> Iterator[dict[str, Any]]:
    """The waivers that cover nothing, each with its `state`."""
    for state in ("expired", "unused"):
        for waiver in manifest["waivers"][state] if manifest["waivers"] else ():
            yield {"state": state, **waiver}
