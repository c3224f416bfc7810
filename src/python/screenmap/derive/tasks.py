"""What `screenmap derive` does for a request: its table, formulas, LaTeX and limits."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from screenmap.counts import counted
from screenmap.derive import equations, report
from screenmap.derive.coefficient_values import coefficient_values
from screenmap.derive.model import Cosmology, Model, read_model
from screenmap.derive.request import Request
from screenmap.derive.table import Columns, History, as_csv, no_columns, scan
from screenmap.derive.term_sizes import solved_terms
from screenmap.derive.terminal import Progress, say, show, warn
from screenmap.output_files import whole_file

CLOSURE_TOLERANCE = 1e-4


def _which(history: History, scanned: Sequence[str]) -> str:
    return ", ".join(f"{name} = {history.constants[name]:.12g}" for name in scanned) or "the model"


def _warn_of_oscillations(histories: Sequence[History], scanned: Sequence[str]) -> None:
    ringing = [history for history in histories if any(epoch.oscillates for epoch in history.epochs)]
    if ringing:
        others = f" and {len(ringing) - 1} more" if len(ringing) > 1 else ""
        warn(
            f"warning: in {_which(ringing[0], scanned)}{others}, a heavy field oscillates, so a row holds "
            "only one instant of it: start it on its minimum, as 'minimum_near' does."
        )


def _regular_histories(
    model: Model, cosmology: Cosmology, scanned: Sequence[str], columns: Columns
) -> list[History]:
    regular = []
    progress = Progress(model.count)
    try:
        progress.show()
        for history in scan(model, cosmology, columns):
            progress.finish_model()
            if history.failure:
                progress.clear()
                warn(f"left out {_which(history, scanned)}: {history.failure}.")
            else:
                regular.append(history)
            progress.show()
    finally:
        progress.clear()
    return regular


def _write_table(model: Model, cosmology: Cosmology, output: Path, columns: Columns) -> None:
    scanned = [name for name, values in model.constants.items() if len(values) > 1]
    histories = _regular_histories(model, cosmology, scanned, columns)
    rows = [epoch.row for history in histories for epoch in history.epochs]
    show(report.operators(model.lagrangian, rows))
    if not histories:
        raise RuntimeError(
            "no model has a regular background, so no table: change the start or the constants."
        )
    show(f"\n{report.forms(histories)}\n\n{report.dropped(histories)}")
    _warn_of_oscillations(histories, scanned)
    worst = max((history.hubble_today for history in histories), key=lambda H: abs(H - 1))
    if abs(worst - 1) > CLOSURE_TOLERANCE:
        warn(
            f"warning: H(0) is {worst:.5g} H0, so Omega_m0 is not today's matter fraction: "
            "name a constant under 'tune'."
        )
    tuned = [cosmology.tuned] if cosmology.tuned else []
    with whole_file(output) as draft:
        draft.write_text(as_csv(histories, scanned + tuned), encoding="utf-8")
    show("")
    for name in tuned:
        values = sorted(history.constants[name] for history in histories)
        show(f"tuned {name}: {' to '.join(dict.fromkeys(f'{x:.8g}' for x in (values[0], values[-1])))}")
    say(f"{output}: {counted(len(rows), 'row')}, from {len(histories)} of {counted(model.count, 'model')}")
    if len(histories) < model.count or report.is_cut_off(histories):
        say("A campaign can take the model itself, as 'theory: {model: FILE}'.")
        say("It then counts every model, and solves more of them in full.")


def _show_limits(model: Model | None, point: dict[str, str], at: dict[str, float]) -> None:
    if not (model and point):
        show(report.limits(equations.limits(model)))
        return
    solved = solved_terms(model, at, point)
    where = ", ".join(f"{name} = {value:.6g}" for name, value in solved.at.items())
    say(f"at {where}, force_ratio is {solved.solution.force_ratio:.4g}")
    if solved.solution.caveats:
        say(f"caveats: {', '.join(solved.solution.caveats)}")
    say("each term out to the probe, over the largest that its equation keeps:")
    show(f"\n{report.limits(solved.terms)}")


def _show_formulas(model: Model, request: Request) -> None:
    say(report.formulas(model.lagrangian))
    if request.coefficients:
        found = equations.coefficients(model, basis=request.basis or "functions", variable=request.variable)
        say(report.assignments({name: formula for name, formula in found.items() if formula != 0}))
    show("")


def carry_out(request: Request) -> None:
    model = read_model(request.model) if request.model else None
    table = request.table_path(has_background=bool(model and model.cosmology))
    request.check_outputs(table)
    if model and request.symbolic:
        _show_formulas(model, request)
    if model and model.cosmology and table:
        columns = coefficient_values(model.lagrangian) if request.coefficients else no_columns
        _write_table(model, model.cosmology, table, columns)
    elif model and not request.replaces_table:
        show(report.operators(model.lagrangian, []))
    if request.latex:
        document = equations.latex(model, basis=request.basis, variable=request.variable)
        with whole_file(request.latex) as draft:
            draft.write_text(document, encoding="utf-8")
        say(f"{request.latex}: the equations to second order")
    if request.point is not None:
        _show_limits(model, request.point, request.at)
