"""Random voids and haloes, followed shell by shell in every named theory.

    python shells_stress.py PROGRAM FOLDER POINTS SEED [PATTERN]

It solves about POINTS points in all, and exits with 1 if one has failed. Of those that are resolved,
one in `REFINED` is solved again at the least shell_tolerance, and the greatest changes are listed.
PATTERN picks campaigns by name.
"""

import json
import re
import resource
import subprocess
import sys
from collections import Counter
from pathlib import Path

import h5py
import numpy as np


def span(low, high, scale="log"):
    return {"from": low, "to": high, "scale": scale}


def even(low, high):
    return span(low, high, "linear")


THEORIES = {
    "hu_sawicki": {"f_R0": span(1e-9, 1e-3), "n": span(0.3, 4)},
    "chameleon": {"beta": span(0.01, 30), "Lambda": span(1e-3, 1e3), "n": span(0.5, 4)},
    "symmetron": {"beta": span(0.1, 5), "a_ssb": even(0.1, 1.3), "range": span(0.1, 10)},
    "ndgp": {"H0_rc": span(0.05, 50)},
    "kmouflage": {"beta": span(0.01, 1), "K0": span(0.01, 1000), "m": [2, 3, 4, 5]},
    "brans_dicke": {"omega": span(1, 1e5)},
    "propto_omega": {"c_B": even(-0.5, 2), "c_M": even(-0.1, 1)},
    "propto_scale": {"c_B": even(0, 2), "c_M": even(-0.1, 1), "power": even(1, 3)},
}
WITH_MASS = ("hu_sawicki", "chameleon", "symmetron")
EVERY_SEED = {"z": even(0, 2), "Omega_m0": even(0.2, 0.4), "seed_slope": span(0.3, 3)}
VOID, HALO = {"R_lagrangian": span(0.5, 50)}, {"M_lagrangian": span(1e9, 1e16)}
OBJECTS = {
    "void": VOID | {"seed_amplitude": even(-10, -0.1)},
    "halo": HALO | {"seed_amplitude": span(0.3, 6)},
    "given_void": {"R": span(1, 60), "delta_c": even(-0.95, -0.05)},
    "given_halo": {"R": span(0.1, 10), "delta_c": span(0.1, 180)},
    "collapse": HALO | {"find": "lin_collapse"},
    "deepest": VOID | {"find": "lin_deepest"},
    "void_in_surroundings": VOID | {"seed_amplitude": even(-8, -0.1), "delta_inf": even(-0.8, 3)},
    "collapse_in_surroundings": HALO | {"find": "lin_collapse", "delta_inf": even(-0.8, 3)},
}
REFINED = 20
# The outputs whose error is relative, and those for which it counts against 1 at least.
RELATIVE = ("growth", "lin_mean", "lin_collapse", "lin_deepest", "delta_deepest", "delta_mean", "velocity")
AGAINST_ONE = ("delta_ridge", "force_ratio", "z_stop", "x_stop")


def campaigns(total, seed):
    pairs = [(t, o) for t in THEORIES for o in OBJECTS if t in WITH_MASS or "delta_inf" not in OBJECTS[o]]
    for number, (theory, kind) in enumerate(pairs):
        parameters = THEORIES[theory] | EVERY_SEED | OBJECTS[kind]
        listed = np.prod([len(value) for value in parameters.values() if isinstance(value, list)])
        sobol = {"count": int(np.ceil(total / len(pairs) / listed)), "seed": seed * len(pairs) + number}
        yield (
            f"{theory}-{kind}",
            {"theory": theory, "evolve": "shells", "parameters": parameters, "sobol": sobol},
        )


def run(program, path, campaign):
    """Every column of the results, with codes as words, and the processor's seconds."""
    path.write_text(json.dumps(campaign))
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    results = path.with_suffix(".h5")
    results.unlink(missing_ok=True)
    done = subprocess.run([program, "run", path, "-o", results], capture_output=True, text=True, check=False)
    if not results.exists():
        sys.exit(done.stderr)
    with h5py.File(results) as file:
        columns = {name: column[()].ravel() for name, column in file["points"].items()}
        for name in ("status", "history"):
            words = [*file["points"][name].attrs["flag_meanings"].split(), "none"]
            columns[name] = np.array(words)[columns[name]]
    return columns, resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def command_for(campaign, columns, row):
    inputs = {
        name: columns[name][row] if isinstance(value, dict | list) else value
        for name, value in campaign["parameters"].items()
    }
    words = " ".join(f"{name}={value}" for name, value in inputs.items())
    return f"solve evolve=shells theory={campaign['theory']} {words}"


def refine(program, path, campaign, columns):
    """The greatest change of each of some points at the least tolerance, with what changed and where."""
    varied = [name for name, value in campaign["parameters"].items() if isinstance(value, dict | list)]
    rows = np.flatnonzero(~(columns["shell_error"] > 1e-3))[::REFINED]
    table = path.with_suffix(".csv")
    values = np.column_stack([columns[name][rows] for name in varied])
    np.savetxt(table, values, delimiter=",", header=",".join(varied), comments="")
    fixed = {name: value for name, value in campaign["parameters"].items() if name not in varied}
    again = {"parameters": fixed, "tables": [table.name], "solver": {"shell_tolerance": 1e-4}}
    fine, _ = run(program, path, {"theory": campaign["theory"], "evolve": "shells"} | again)
    for place, row in enumerate(rows):
        changes = {name: np.inf for name in ("status", "history") if fine[name][place] != columns[name][row]}
        for name in (*RELATIVE, *AGAINST_ONE):
            ours, theirs = columns[name][row], fine[name][place]
            change = abs(ours - theirs) / max(abs(theirs), name in AGAINST_ONE, 1e-300)
            changes[name] = np.inf if np.isnan(ours) != np.isnan(theirs) else np.nan_to_num(change)
        name = max(changes, key=changes.get)
        yield changes[name], name, command_for(campaign, columns, row)


def main(program, folder, total, seed, pattern=""):
    Path(folder).mkdir(parents=True, exist_ok=True)
    statuses, changes = Counter(), []
    for name, campaign in campaigns(float(total), int(seed)):
        if not re.search(pattern, name):
            continue
        columns, seconds = run(program, Path(folder, f"{name}.yaml"), campaign)
        is_unresolved = columns["shell_error"] > 1e-3
        statuses += Counter(map(str, columns["status"])) + Counter(unresolved_shells=int(is_unresolved.sum()))
        fates = Counter(
            map(str, np.where(columns["status"] == "solved", columns["history"], columns["status"]))
        )
        each = 1e3 * seconds / columns["status"].size
        print(f"{name}: {dict(fates)}, {is_unresolved.sum()} unresolved, {each:.1f} ms a point", flush=True)
        for row in np.flatnonzero(columns["status"] == "failed")[:3]:
            print(f"    failed: {command_for(campaign, columns, row)}", flush=True)
        changes += refine(program, Path(folder, f"{name}-refined.yaml"), campaign, columns)
    changes.sort(reverse=True)
    within = sum(change <= 1e-3 for change, _, _ in changes)
    print(f"Of {len(changes)} points solved again, {within} change by under 1e-3. The greatest changes:")
    for change, name, command in changes[:8]:
        print(f"    {change:.1e} in {name}: {command}")
    print(dict(statuses))
    return int(statuses["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 4 else __doc__)
