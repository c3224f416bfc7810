"""Sobol samples of the families of formula_cases.json, from voids to the Sun, held to formula_reference.py.

    python formula_stress.py PROGRAM FOLDER POINTS CHECKED [FAMILY ...]

It solves about POINTS points in all, and compares CHECKED points of each campaign that has no host and no
hsw void. It exits with 1 if a point has failed or differs.
"""

import json
import re
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import h5py
import numpy as np


def span(low, high, scale="log"):
    return {"from": low, "to": high, "scale": scale}


def scalar(V, A, start, **more):
    return {"V": V, "A": A, "minimum_near": start, **more}


CONFORMAL, QUADRATIC = "exp(beta*phi/Mpl)", "1 + A2*phi^2/2"
BETA = span(0.1, 10)
WELLS = {"mu2": span(1e4, 1e8), "v": span(1e-7, 1e-5), "A2": span(1e5, 1e7)}
FAMILIES = {
    "hu_sawicki": ({"f": "R - 6*(1 - Omega_m0)*R^n/(R^n + Rc^n)"}, {"n": 1, "Rc": span(1e-6, 1e-2)}),
    "starobinsky": ({"f": "R - 6*(1 - Omega_m0)*(1 - (1 + R^2/Rc^2)^(-n))"}, {"n": 2, "Rc": span(0.05, 1)}),
    "exponential_fR": ({"f": "R - 6*(1 - Omega_m0)*(1 - exp(-R/Rc))"}, {"Rc": span(0.4, 1.2)}),
    "R_squared": ({"f": "R + alpha*R^2"}, {"alpha": span(1e-12, 1e-5)}),
    "quartic": (scalar("lam*phi^4/24", CONFORMAL, -1), {"lam": span(1e14, 1e24), "beta": BETA}),
    "exp_chameleon": (
        scalar("Lambda^4*exp((Lambda/phi)^n)", CONFORMAL, "Lambda", units="eV"),
        {"Lambda": span(1e-3, 1e3), "n": span(0.5, 4), "beta": BETA},
    ),
    "linear_coupling": (
        scalar("Lambda^5/phi", "1 + beta*phi/Mpl", "Lambda", units="eV"),
        {"Lambda": span(1e-3, 1e2), "beta": BETA},
    ),
    "dilaton": (
        scalar("2.1*exp(-lam*phi)", QUADRATIC, 1e-6),
        {"lam": span(0.01, 10), "A2": span(1e4, 1e10)},
    ),
    "coleman_weinberg": (scalar("mu2*phi^4*(log(phi^2/v^2) - 1/2)/(4*v^2)", QUADRATIC, "v"), WELLS),
    "symmetron": (scalar("mu2*(phi^4/(4*v^2) - phi^2/2)", QUADRATIC, "v"), WELLS),
    "symmetron_2_6": (scalar("mu2*(phi^6/(6*v^4) - phi^2/2)", QUADRATIC, "v"), WELLS),
    "shifted_wall": (
        scalar("V0/sqrt(phi - 1)", CONFORMAL, "1 + 1e-6"),
        {"V0": span(1e-11, 1e-7), "beta": BETA},
    ),
    "running_kinetic": (
        scalar("mu2*phi^2/2", CONFORMAL, 0, K="(1 + (phi/v)^2)*X"),
        {"v": span(1e-7, 1e-4), "mu2": span(1e4, 1e8), "beta": BETA},
    ),
    "cubic": (
        scalar("mu2*phi^2/2 + g*phi^3/3", CONFORMAL, 0),
        {"mu2": span(1e6, 1e8), "g": span(1e9, 1e12), "beta": 1},
    ),
    "arctan": (
        {"K": "X + Ks*(X - Xs*atan(X/Xs))", "A": CONFORMAL},
        {"Ks": span(10, 1e4), "Xs": span(0.1, 1e3), "beta": span(0.01, 1)},
    ),
    "power_kinetic": ({"K": "X + K0*X^3", "A": CONFORMAL}, {"K0": span(0.01, 100), "beta": span(0.01, 1)}),
}
SUN = {"delta_c": span(1e28, 1e31), "R": span(1e-15, 1e-13), "epsilon": 1e-4, "probe": 1.6}
OBJECTS = {
    "top_hat": {
        "delta_c": span(1, 1e5),
        "R": span(0.05, 5),
        "probe": span(0.5, 3),
        "z": span(0, 1, "linear"),
    },
    "nfw": {
        "source": "nfw",
        "delta_c": span(200, 2000),
        "R": span(0.1, 2),
        "probe": span(0.2, 2),
        "extent": 1,
    },
    "void": {"delta_c": span(-1, -0.1, "linear"), "R": span(2, 40), "probe": span(0.5, 1.5)},
    "star": SUN | {"delta_inf": span(1, 1e6)},
    "hsw": {"source": "hsw", "delta_c": span(-0.9, -0.1, "linear"), "R": span(5, 40)},
    "hosted": SUN | {"host_M200c": span(1e10, 1e14), "host_position": span(0.02, 2)},
}
# The reference's own error is added to this.
RELATIVE = 2e-5


def campaign_of(family, kind, count):
    theory, constants = FAMILIES[family]
    parameters = constants | OBJECTS[kind]
    if "V" not in theory and "f" not in theory:
        if kind == "hosted":
            return None
        parameters.pop("delta_inf", None)
    return {"theory": theory, "parameters": parameters, "sobol": {"count": count}, "profiles": False}


def read(path, campaign):
    """The inputs, the status and the force of each point."""
    with h5py.File(path) as file:
        points = file["points"]
        words = points["status"].attrs["flag_meanings"].split()
        columns = {
            name: points[name][()].ravel()
            for name, value in campaign["parameters"].items()
            if isinstance(value, dict)
        }
        statuses, forces = points["status"][()].ravel(), points["force_ratio"][()].ravel()
    return [
        (
            campaign["parameters"] | {name: float(column[i]) for name, column in columns.items()},
            words[status],
            forces[i],
        )
        for i, status in enumerate(statuses)
    ]


def command_for(theory, inputs):
    return f"solve 'theory={json.dumps(theory)}' " + " ".join(
        f"{name}={value}" for name, value in inputs.items()
    )


def differences(theory, points):
    from formula_reference import solve

    for inputs, status, force in points:
        expected = solve(theory, inputs)
        if status != expected["status"] or (
            status == "solved"
            and not abs(force - expected["force_ratio"])
            <= (RELATIVE + 3 * expected["error"]) * abs(expected["force_ratio"]) + 1e3 * expected["floor"]
        ):
            yield f"{status} {force}, but the reference has {expected}: {command_for(theory, inputs)}"


def main(program, folder, total, checked, *families):
    Path(folder).mkdir(parents=True, exist_ok=True)
    names = [name for name in FAMILIES if not families or any(re.fullmatch(each, name) for each in families)]
    count = int(np.ceil(float(total) / (len(names) * len(OBJECTS))))
    tally, faults = Counter(), 0
    for family in names:
        for kind in OBJECTS:
            if (campaign := campaign_of(family, kind, count)) is None:
                continue
            path = Path(folder, f"{family}-{kind}.yaml")
            path.write_text(json.dumps(campaign))
            start = time.perf_counter()
            subprocess.run(
                [program, "run", path, "-o", path.with_suffix(".h5"), "--force"],
                capture_output=True,
                check=False,
            )
            seconds = time.perf_counter() - start
            points = read(path.with_suffix(".h5"), campaign)
            statuses = Counter(status for _, status, _ in points)
            tally += statuses
            print(f"{family} {kind}: {dict(statuses)} in {seconds:.1f} s", flush=True)
            found = [
                f"failed: {command_for(campaign['theory'], inputs)}"
                for inputs, status, _ in points
                if status == "failed"
            ][:1]
            if kind not in ("hsw", "hosted") and int(checked):
                found += differences(campaign["theory"], points[-int(checked) :])
                tally["compared"] += min(int(checked), len(points))
            faults += len(found)
            print(*(f"    {line}\n" for line in found), sep="", end="", flush=True)
    print(dict(tally))
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 4 else __doc__)
