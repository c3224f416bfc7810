"""`screenmap sensitivity`: which inputs matter to an output."""

from __future__ import annotations

import argparse
import json
import math
import sys
import textwrap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from screenmap import results
from screenmap._core import InputError
from screenmap.counts import counted
from screenmap.files import Paths
from screenmap.program import add_point_options, at_of, exit_code_of
from screenmap.reduction.axes import columns_along, is_legible, steps_at, varied_dims
from screenmap.reduction.blocks import Place
from screenmap.reduction.quantities import (
    NUMBER,
    SOLVED,
    Quantity,
    Readings,
    Without,
    caveat_bits,
    caveat_words,
    output,
)
from screenmap.reduction.variance import explain_variance

# If one point holds more of the variance than this, the shares say where that point is, and little else.
DOMINANT_POINT = 0.05
BAR_LENGTH = 40


def _logarithm(quantity: Quantity) -> Quantity:
    def read(place: Place) -> Readings:
        readings = quantity.read(place)
        size = np.abs(np.zeros(readings.category.size) if readings.number is None else readings.number)
        with np.errstate(divide="ignore"):
            return Readings(np.where(size == 0, SOLVED, readings.category), readings.left_out, np.log(size))

    if not quantity.is_number:
        raise InputError("a code has no logarithm: leave out --log.")
    return replace(quantity, read=read)


def _viability(data: xr.Dataset, without: int) -> Quantity:
    """1 or 0 at each point where the output `viable` is defined."""
    code = output(data, "viable", without)
    yes, no = map(code.names.index, ("true", "false"))

    def read(place: Place) -> Readings:
        readings = code.read(place)
        category = np.where(np.isin(readings.category, [yes, no]), NUMBER, readings.category)
        return Readings(category, readings.left_out, (readings.category == yes).astype(float))

    return replace(code, read=read, is_number=True)


def sensitivity(
    source: Paths | xr.Dataset,
    of: str,
    at: Mapping[str, float | str] | None = None,
    *,
    without: Without = None,
    log: bool = False,
) -> dict[str, Any]:
    """What `screenmap sensitivity --json` prints. Its `shares` are Var(E[of | input]) / Var(of)."""
    data = source if isinstance(source, xr.Dataset) else results.open(source)
    slices = []
    for name, wanted in (at or {}).items():
        data = data.isel(steps_at(data, name, wanted))
        slices.append(f"{name}={data[name].values[0]}")
    bits = caveat_bits(without, 0)
    quantity = _viability(data, bits) if of == "viable" else output(data, of, bits)
    inputs = [name for name in columns_along(data, varied_dims(data)) if is_legible(data[name])]
    if not inputs:
        raise InputError("no input varies among these points: make one a list or a range.")
    variance = explain_variance(_logarithm(quantity) if log else quantity, inputs)
    columns = [
        [name for name in inputs if data[name].dims == (dim,)] for dim in varied_dims(data) if dim != "sobol"
    ]
    return {
        "shares": {name: None if math.isnan(share) else share for name, share in variance.shares.items()},
        "linked": [names for names in columns if len(names) > 1],
        "of": of,
        "log": log,
        "points": variance.points,
        "left_out": variance.left_out,
        "undefined": data["status"].size - variance.points - variance.left_out,
        "noise": variance.noise,
        "greatest_point_share": None if math.isnan(variance.greatest_part) else variance.greatest_part,
        "at": slices,
        "without": caveat_words(bits),
    }


def _remarks(found: dict[str, Any]) -> list[str]:
    remarks = []
    shares = [share for share in found["shares"].values() if share is not None]
    if not shares:
        remarks.append(
            f"{found['of']} {'does not vary' if found['points'] else 'is defined at no point'}, "
            "so it has no variance to share."
        )
    elif found["linked"]:
        groups = "; ".join(", ".join(names) for names in found["linked"])
        remarks.append(
            f"These inputs change together, from one row or test to the next: {groups}. "
            "One of them may only stand for the others, and their shares cannot be added."
        )
    elif sum(shares) <= 1:
        remarks.append(f"The other {1 - sum(shares):.3f} comes from inputs that act together.")
    elif sum(shares) > 1.01:
        remarks.append(
            "The shares add up to more than 1, since the inputs of these points are not independent."
        )
    if found["undefined"]:
        remarks.append(
            counted(found["undefined"], "point has no value, and is", "points have no value, and are")
            + " left out."
        )
    if found["undefined"] > found["points"] > 0:
        remarks.append(
            "An input that decides only whether there is a value gets no share: try --of status, or --of "
            "viable."
        )
    if found["left_out"]:
        subject = counted(found["left_out"], "point is", "points are")
        remarks.append(f"{subject} left out as {' or '.join(found['without'])}.")
    if found["noise"] and shares:
        remarks.append(
            f"The sample is binned, and a share under {max(found['noise'].values()):.1g} may be chance."
        )
    if (
        (found["greatest_point_share"] or 0) > DOMINANT_POINT
        and not found["log"]
        and found["points"] * DOMINANT_POINT**2 > 1
    ):
        remarks.append("A few extreme points hold most of the variance. --log takes the logarithm first.")
    return remarks


def _describe(found: dict[str, Any]) -> str:
    what = f"ln|{found['of']}|" if found["log"] else found["of"]
    where = f", at {' and '.join(found['at'])}" if found["at"] else ""
    points = counted(found["points"], "point")
    lines = [textwrap.fill(f"Shares of the variance of {what}, over {points}{where}", 80)]
    lines += [
        f"  {name:<20}{share:6.3f}  {'#' * round(BAR_LENGTH * share)}".rstrip()
        for name, share in found["shares"].items()
        if share is not None
    ]
    return "\n".join(
        [*lines, *(textwrap.fill(remark, 80, break_on_hyphens=False) for remark in _remarks(found))]
    )


def _print(options: argparse.Namespace) -> None:
    found = sensitivity(
        options.results, options.of, at_of(options.at), without=options.without, log=options.log
    )
    sys.stdout.write(f"{json.dumps(found, indent=2) if options.json else _describe(found)}\n")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="screenmap sensitivity",
        description="Rank the inputs by the share of an output's variance that each explains on its own.",
    )
    add_point_options(parser, "none")
    parser.add_argument("--of", required=True, metavar="NAME", help="a number or a code among the outputs")
    parser.add_argument("--log", action="store_true", help="take the logarithm of its size")
    parser.add_argument("--json", action="store_true", help="print JSON")
    return parser


def main() -> int:
    return exit_code_of(lambda: _print(_parser().parse_args()))


if __name__ == "__main__":
    sys.exit(main())
