"""Small synthetic plants for the reports' tests."""

from datetime import datetime, timedelta

import valveaudit
from support import AIR, STEAM, WATER, write
from valveaudit import Settings
from valveaudit.store.stored import open_run

FORMULA = "=1+1"
MARKUP = "</script><img src=x>"
RICH = "[red]"

# WATER needs Cv 1.156 · 60 · √(0.994 / 2) = 48.9, which is 44 % of its rated 110.
TODAY = [
    WATER | {"tag": "FINE-1", "case": "normal", "area": "North", "service": "Cooling"},
    WATER | {"tag": "TIGHT-1", "case": "normal", "area": "South", "rated_cv": 55},
    WATER | {"tag": "SMALL-1", "case": "normal", "area": "North", "rated_cv": 45},
    WATER | {"tag": "SMALL-2", "case": "min", "area": "South", "rated_cv": 25, "flow": "9 m3/h"},
    WATER | {"tag": "SMALL-2", "case": "max", "area": "South", "rated_cv": 25},
    WATER | {"tag": "WAIVED-1", "case": "normal", "area": "North", "rated_cv": 10},
    WATER | {"tag": "BLIND-1", "case": "normal", "area": "North", "rated_cv": None},
    WATER | {"tag": "BROKEN-1", "case": "normal", "area": "North", "flow": "@SUM(A1)"},
    WATER | {"tag": None, "case": "normal"},
    WATER | {"tag": "BOILING-1", "case": "normal", "area": "South", "p2": "300 kPaa"},
    AIR | {"tag": FORMULA, "case": RICH, "area": MARKUP, "service": MARKUP, "rated_cv": 28},
    STEAM | {"tag": MARKUP, "case": "normal", "service": RICH},
]
_BEFORE = {
    ("SMALL-1", "normal"): {"rated_cv": 110},
    ("SMALL-2", "max"): {"flow": "50 m3/h"},
    ("FINE-1", "normal"): {"rated_cv": 50},
}
YESTERDAY = [row | _BEFORE.get((row["tag"], row["case"]), {}) for row in TODAY]
WAIVERS = """tag,code,reason,expiry
WAIVED-1,UNDERSIZED,<b>Trim on order</b>,2026-06-01
TIGHT-1,LOW_MARGIN,Accepted for a year,2025-12-31
FINE-1,NOISE,Lagged,2027-01-01
"""


def publish(folder, rows, **settings):
    folder.mkdir(exist_ok=True)
    valveaudit.run([write(folder / "plant.csv", *rows)], folder / "out", Settings(**settings))
    return open_run(folder / "out")


def two_nights(folder):
    history, waivers = folder / "history", folder / "waivers.csv"
    waivers.write_text(WAIVERS)
    publish(folder, YESTERDAY, history=history, as_of="2026-01-01", report=False)
    return publish(folder, TODAY, history=history, as_of="2026-01-02", waivers=waivers)


def readings(folder, **settings):
    """Ten hours. From 03:00 to 05:00 the flow is too much for the valve, most of all at 04:00."""
    flows = [60, 60, 60, 150, 160, 60, 60, 60, 60, 60, 60]
    start = datetime(2026, 1, 1)
    rows = [
        WATER | {"tag": "V-1", "timestamp": start + timedelta(hours=i), "flow": f"{flow} m3/h"}
        for i, flow in enumerate(flows)
    ]
    return publish(folder, rows, **settings)
