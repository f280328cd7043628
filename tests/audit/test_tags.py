"""`tags` against a plain loop over `results` and `exceptions`, however the list is ordered."""

import random
from collections import Counter, defaultdict

import pytest

from support import AIR, WATER, audit


def plant(layout):
    draw, rows = random.Random(1), []
    for tag in range(60):
        cases = 40 if layout == "one long" and tag == 7 else draw.randint(1, 4)
        for case in range(cases):
            flow = draw.choice(["0 kg/h", "lots", "900 kg/h", "900 kg/h", "4000 kg/h", "90 t/h"])
            rows.append(
                (WATER if tag % 2 else AIR)
                | {"tag": f"V-{tag}" if tag % 17 else None, "case": f"c{case}", "flow": flow}
                | {"area": draw.choice([None, None, "North", "South"])}
            )
    if layout == "shuffled":
        draw.shuffle(rows)
    if layout == "one strays":
        rows.append(rows.pop(10))
    return rows


@pytest.mark.parametrize("batch_rows", [50, 1000])
@pytest.mark.parametrize("layout", ["together", "one strays", "one long", "shuffled"])
def test_tags_sum_up_their_rows(layout, batch_rows):
    done = audit(*plant(layout), batch_rows=batch_rows)
    rows_of = defaultdict(list)
    for row in done.results.drop_nulls("tag").to_dicts():
        rows_of[row["tag"]].append(row)
    findings = Counter(done.exceptions["tag", "severity"].rows())

    assert done.tags["tag"].to_list() == list(rows_of)
    for tag in done.tags.to_dicts():
        rows = rows_of[tag["tag"]]
        known = {name: [row[name] for row in rows if row[name] is not None] for name in rows[0]}
        demands = {
            row["case"]: float("inf") if row["cv_required"] is None else row["cv_required"]
            for row in rows
            if row["status"] != "rejected"
        }
        expected = {
            "area": next(iter(known["area"]), None),
            "cases": len(rows),
            "rejected_cases": known["status"].count("rejected"),
            "cv_required_min": min(filter(None, known["cv_required"]), default=None),
            "cv_required_max": max(known["cv_required"], default=None),
            "noise_max_dba": max(known["noise_dba"], default=None),
            "governing_case": max(demands, key=demands.get, default=None),
            **{f"{each}s": findings[tag["tag"], each] for each in ("error", "warning", "info")},
        }
        assert {name: tag[name] for name in expected} == expected
        for worst in ("rejected", "error"):
            if worst in known["status"]:
                assert tag["status"] == worst
                break
