"""Holds a table that `screenmap export` wrote against exact_reference.py, and lists the points that differ.

python crosscheck.py THEORY RESULTS.csv
"""

import csv
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from reference import exact_reference

TOLERANCE = 2e-5
END_TOLERANCE = 1e-4
# The reference is believed where two of its meshes agree to this.
SETTLED = 2e-6
# Its Newton iteration does not look at a symmetron's field below exp(-70).
FAINTEST_SYMMETRON = np.exp(-70)


def judge(theory, row):
    """Returns 'agree', 'unsettled' where the reference has no answer to believe, or what differs."""
    case = exact_reference.parse(
        {name: text for name, text in row.items() if text != "nan"} | {"theory": theory}
    )
    try:
        with np.errstate(all="ignore"):
            expected = exact_reference.solve(case, (row.get("probe", 2),))
    except ValueError as refusal:
        if "negative mass squared" in str(refusal):
            return "agree" if row["status"] == "invalid" else f"status {row['status']}, not invalid"
        return "unsettled"
    except (RuntimeError, np.linalg.LinAlgError):
        return "unsettled"
    if row["status"] != expected["status"]:
        return f"status {row['status']}, not {expected['status']}"
    if "delta_crit" in expected:
        found, right, allowed = (
            row["delta_crit"],
            expected["delta_crit"],
            END_TOLERANCE * abs(expected["delta_crit"]),
        )
    elif expected["status"] == "solved":
        is_faint = theory == "symmetron" and 0 < expected["field_ambient"] < FAINTEST_SYMMETRON
        if is_faint or not expected["error"][0] < SETTLED:
            return "unsettled"
        found, right = row["force_ratio"], expected["force_ratio"][0]
        allowed = TOLERANCE * abs(right) + expected["floor"][0]
        charge, right_charge = float(row.get("charge_ratio") or "nan"), expected.get("charge_ratio", np.nan)
        if expected.get("charge_error", 1) < SETTLED and abs(charge / right_charge - 1) > TOLERANCE:
            return f"charge_ratio {charge}, not {right_charge}"
    else:
        return "agree"
    return "agree" if abs(float(found) - right) <= allowed else f"{found}, not {right}"


def compare(theory, path):
    """Counts the points that agree, differ and are unsettled."""
    counts = Counter()
    with Path(path).open(newline="") as table:
        for row in csv.DictReader(table):
            verdict = judge(theory, row)
            if verdict not in ("agree", "unsettled"):
                print(f"point {row['point']}: {verdict}", flush=True)
                verdict = "differ"
            counts[verdict] += 1
    return counts


if __name__ == "__main__":
    found = compare(*sys.argv[1:])
    print(f"{found['agree']} agree, {found['differ']} differ; {found['unsettled']} unsettled")
    sys.exit(found["differ"] > 0 or found["agree"] == 0)
