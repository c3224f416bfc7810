"""A script that was written against the Python package of release 2, which holds all of release 1's.

It is never changed. tests/data/release-2-python-answers.txt is what it printed with that release.
"""

import subprocess
import sys
from pathlib import Path

from matplotlib.figure import Figure

import screenmap
from screenmap import plot

Path("grid.yaml").write_text(
    "parameters: {alpha_B: [0.5, 1], delta_c: {from: 1e3, to: 1e6, count: 7, scale: log}, probe: 30}\n"
    "solver: {tolerance: 1e-8}\n"
)
subprocess.run([sys.argv[1], "run", "grid.yaml"], check=True, capture_output=True)

one = screenmap.solve(
    x=[0.5, 3], theory="hu_sawicki", f_R0=1e-5, M200c="1e14 Msun", source="nfw", tolerance=1e-8
)
print("status", one.status)
print("force_ratio", one["force_ratio"])
print("flux", one.profile["flux"][1])
print("R", one.inputs["R"])
print("viable", one.outputs["viable"])
print("appendix", screenmap.solve(A=1, F=10, S=5, tolerance=1e-8).Q_center)

many = screenmap.solve_many(x=[2], threads=2, alpha_B=[0.5, 1], delta_c=[[-1], [100]], tolerance=1e-8)
print("statuses", ",".join(screenmap.words(many.status).values.ravel()))
print("slope_profile", float(many.slope_profile[1, 1, 0]))

with screenmap.open("grid.h5") as results:
    print("r_star", float(results.r_star.sel(alpha_B=1).isel(delta_c=-1)))
    print("Gamma", results.attrs["Gamma"])
    print("Q", float(results.Q[0, 0, 10]))
    for draw in (plot.draw, plot.profiles, plot.scaling, plot.parameter_map):
        print(draw.__name__, isinstance(draw(results), Figure))

print("exponent", round(screenmap.fit("grid.h5", vary="delta_c")[0]["exponent"], 3))
print("theories", screenmap.verdict("grid.h5", over="all", at={"alpha_B": 1})["theories"])
try:
    screenmap.solve(delta_c=-2)
except screenmap.InputError as error:
    print("refused", isinstance(error, ValueError))
