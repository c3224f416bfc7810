"""The four questions of a survey, each answered by a few sentences, figures, a table and their commands."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from screenmap import program
from screenmap._core import InputError, code_outputs
from screenmap.counts import counted
from screenmap.influence import sensitivity
from screenmap.plot import style
from screenmap.plot.choice import count_inputs, suits_exclusion
from screenmap.plot.laws import screening_radius
from screenmap.plot.regions import obstacle
from screenmap.plot.selection import Selection
from screenmap.plot.voids import count_limits_of_edge, has_voids, keep_deepest_voids, limit_name
from screenmap.reduction.axes import explaining_missing_outputs
from screenmap.reduction.blocks import read
from screenmap.reduction.quantities import NUMBER, caveat_bits, has_shells, only_voids, output, varied_input
from screenmap.reduction.tally import chain_weights
from screenmap.reporting import shells
from screenmap.reporting.survey import Answer, Survey, listed, shares_of, span

# A table of the report is short. Its command gives the rest.
MOST_ROWS = 8
# An input with less of the variance than this is not worth naming as a cause.
LEAST_NAMED_SHARE = 0.02
IDLE = ("none", "not solved", "no evolved profile", "left out")


def mechanisms(survey: Survey, answer: Answer) -> None:
    shares = shares_of(survey, "mechanism")
    if "no evolved profile" in shares and shares.keys() <= {*IDLE} - {"none"}:
        answer.sentences = ["No object here survives to its redshift or was asked to, so none has a field."]
        return
    whole = "the points" if chain_weights(survey.data) is None else "the chain's weight"
    screened = sum(share for name, share in shares.items() if name not in IDLE)
    acting = [f"{name} for {style.percent(share)}" for name, share in shares.items() if name not in IDLE]
    answer.sentences = [
        f"A mechanism acts at the probe for {style.percent(screened)} of {whole}: {listed(acting)}."
        if acting
        else "No mechanism screens the force at the probe, at any point that is solved."
    ]
    answer.header = ["mechanism", f"share of {whole}"]
    answer.rows = [[name, style.percent(share)] for name, share in shares.items()]
    if not survey.selection.axes:
        return
    survey.add_figure(answer, "The mechanism across the survey", of="mechanism")
    ranking = sensitivity(survey.path, "mechanism", survey.at, without=survey.without)["shares"]
    # The columns of a table of objects change together, so only the object itself can be named as a cause.
    selection = survey.selection
    names = {
        name: "the object" if selection.is_objects(dim) else name
        for dim in selection.axes
        for name in selection.parameters(dim)
    }
    causes = [name for name, share in ranking.items() if name in names and (share or 0) > LEAST_NAMED_SHARE][
        :3
    ]
    if causes:
        spoken = list(dict.fromkeys(names[name] for name in causes))
        answer.sentences.append(f"Which one acts depends most on {listed(spoken)}.")
        answer.commands.append(survey.command("sensitivity", of="mechanism"))
    if along := next(
        (name for name in causes if name in survey.data.dims and survey.data[name].dtype.kind == "f"), None
    ):
        answer.commands.append(survey.command("boundary", along=along, of="mechanism"))


def scaling_laws(survey: Survey, answer: Answer) -> None:
    try:
        vary = varied_input(survey.data)
    except InputError as why:
        answer.sentences = [f"This campaign does not ask, since {why}"]
        return
    of = screening_radius(survey.data)
    summary = program.fit_summary(survey.path, vary, of=of, at=survey.at, without=survey.without)
    answer.sentences = [
        f"As {vary} varies, {summary['fitted']:,} of {counted(summary['groups'], 'curve')} "
        f"follow{'s' * (summary['fitted'] == 1)} a law {of} = A |μ|ᵖ somewhere, "
        "where μ is the mass as a length, GM/c²."
    ]
    for crossover in summary["crossovers"][:2]:
        where = f", at a mass of {span(crossover['mass'], '.2g')} M☉/h" if crossover["mu"] else ""
        answer.sentences.append(
            f"On {crossover['groups']:,} of them, {style.spoken(crossover['from'])} gives way to "
            f"{style.spoken(crossover['to'])}{where}."
        )
    if reasons := sorted(summary["no_law"].items(), key=lambda entry: -entry[1]):
        answer.sentences.append(
            f"The others have none: {listed([f'on {count:,} {why}' for why, count in reasons])}."
        )
    if any("settle" in why for why, _ in reasons):
        answer.notes.append(
            "Exponents settle only some two decades of mass from a crossover, so a wider range may show "
            "more laws."
        )
    answer.header = ["mechanism", "p", "exact p", "curves", "of those, only in a strong or truncated field"]
    answer.rows = [
        [
            style.spoken(law["mechanism"]),
            span(law["exponent"], ".3f"),
            span(law["expected_exponent"], ".3f"),
            f"{law['groups']:,}",
            f"{law['doubtful']:,}",
        ]
        for law in summary["laws"][:MOST_ROWS]
    ]
    options = {} if of == "r_star" else {"of": of}
    answer.commands.append(survey.command("fit", "--summary", **options))
    survey.add_figure(answer, "The screening radius against mass", kind="scaling")
    if of == "r_star" and summary["fitted"] and count_inputs(survey.selection, of) == 2:
        survey.add_figure(answer, "The local exponent", of="exponent")


def viability(survey: Survey, answer: Answer) -> None:
    options = {}
    try:
        census = program.verdict(survey.path, "all", survey.at, survey.without)
    except InputError:
        options = {"over": "none"}
        census = program.verdict(survey.path, "none", survey.at, survey.without)
        answer.notes.append(
            "The objects of this campaign change together with its theories, so each point counts as a "
            "theory."
        )
    counts = census["counts"]
    error = "" if census["error"] is None else f" ± {style.percent(census['error'])}"
    weighted = " by weight" * ("weight" in census["parameters"])
    spans = f" for every {listed(census['over'])}" if census["over"] else ""
    answer.sentences = [
        f"{counts['viable']:,} of {counted(census['theories'], 'theory', 'theories')} "
        f"({style.percent(census['viable_fraction'])}{error}{weighted}) "
        f"pass{'es' * (counts['viable'] == 1)}{spans}.",
        f"{counted(counts['ruled_out'], 'is', 'are')} ruled out, and "
        f"{counted(counts['undecided'], 'is', 'are')} undecided.",
    ]
    answer.notes += [
        f"Passing {name} means nothing: it does not apply." for name in census["inapplicable_tests"]
    ]
    if census["without"]:
        answer.notes.append(f"A point with the caveat {listed(census['without'], 'or')} decides nothing.")
    if census["only_default_force_limit_fraction"]:
        answer.notes.append(
            f"{style.percent(census['only_default_force_limit_fraction'])} of the theories are ruled out "
            "only by the default max_force_ratio on a void, "
            "which no measurement sets. To ask only that a void is stable, give it max_force_ratio: .inf."
        )
    answer.header = ["a theory is", "by (one may count under several)", f"share{weighted}"]
    answer.rows = [
        ["ruled out", why, style.percent(share)] for why, share in census["ruled_out_by_cause"].items()
    ][:MOST_ROWS]
    answer.rows += [["undecided", why, style.percent(share)] for why, share in census["undecided_by"].items()]
    answer.commands.append(survey.command("verdict", **options))
    if suits_exclusion(survey.selection) and not obstacle(survey.whole):
        survey.add_figure(answer, "What rules out which theories", kind="exclusion")
    elif survey.selection.axes:
        survey.add_figure(answer, "The viable theories", of="viable")


def _limits_by_operator(survey: Survey, voids: Selection, of: str) -> tuple[int, int, dict[str, list[float]]]:
    """The voids that are settled, those with a limit of 0, and the count and range for each operator."""
    quantity = only_voids(output(voids.data, of, caveat_bits(survey.without, 0)))
    words = [*code_outputs["limited_by"][1], "unknown"]
    settled = at_once = 0
    limits: dict[str, list[float]] = {}
    for place, readings in quantity:
        is_limited = (readings.category == NUMBER) & (readings.left_out == 0)
        settled += int(
            np.sum(
                is_limited
                | (readings.category == quantity.names.index("limit not reached")) & (readings.left_out == 0)
            )
        )
        numbers = read(voids.data[of], place)[is_limited]
        blamed = (
            read(voids.data["limited_by"], place)[is_limited]
            if "limited_by" in voids.data
            else np.full(numbers.size, -1)
        )
        at_once += int(np.sum(numbers == 0))
        for code in np.unique(blamed):
            own = numbers[blamed == code]
            count, least, greatest = limits.get(words[code], (0, np.inf, -np.inf))
            limits[words[code]] = [count + own.size, min(least, own.min()), max(greatest, own.max())]
    return settled, at_once, dict(sorted(limits.items(), key=lambda entry: -entry[1][0]))


def void_limits(survey: Survey, answer: Answer) -> None:
    if not has_voids(survey.data):
        answer.sentences = [
            "This campaign does not ask, since it has no void: give it an object with delta_c: -1."
        ]
        return
    voids = Selection(survey.data)
    keep_deepest_voids(voids)
    of = limit_name(voids.data)
    settled, at_once, limits = _limits_by_operator(survey, voids, of)
    limited = int(sum(count for count, _, _ in limits.values()))
    answer.sentences = [
        f"At {settled - limited:,} of {counted(settled, 'point')}, the campaign's deepest void is stable."
    ]
    if limits:
        ends = [min(each[1] for each in limits.values()), max(each[2] for each in limits.values())]
        answer.sentences.append(
            f"At the other {limited:,} it stops being stable first, at a contrast {of} of "
            f"{span(ends, '.3g')}."
        )
    answer.header = ["operator to blame", "points", of]
    answer.rows = [
        [style.spoken(name), f"{int(count):,}", span(ends, ".3g")] for name, (count, *ends) in limits.items()
    ]
    if of != "delta_stable":
        answer.notes.append(
            "This file has no delta_stable, so these are the ends of the branches, which may lie deeper."
        )
    if at_once:
        answer.notes.append(
            f"At {counted(at_once, 'point')} the limit is 0, as it is for a potential with M2 = 0. "
            "'screenmap check' names an M2 that gives one."
        )
    if of_edge := count_limits_of_edge(voids.data):
        answer.notes.append(
            f"At {counted(of_edge, 'point')} the angular coefficient Z_theta vanishes first. That limit "
            "depends on how sharp the void's edge is."
        )
    answer.commands.append(survey.command("export") + " > points.csv")
    inputs = count_inputs(voids, of)
    if inputs > 2 and limits:
        survey.add_figure(answer, "The limit of stability", of=of)
    elif inputs and limits:
        survey.add_figure(answer, "The limit of stability", kind="voids")


QUESTIONS = (
    ("mechanisms", "Which mechanism acts where?", mechanisms),
    ("scaling", "How does the screening radius scale with mass?", scaling_laws),
    ("viability", "Where is screening viable?", viability),
    ("voids", "How deep a void can each theory hold?", void_limits),
)
# A seed has no net mass for a screening radius to scale with.
QUESTIONS_OF_SHELLS = (
    QUESTIONS[0],
    ("scaling", "How do the linear thresholds vary?", shells.linear_thresholds),
    QUESTIONS[2],
    ("voids", "How deep a void can each theory hold?", shells.deepest_voids),
    ("shells", "What becomes of the voids and haloes?", shells.fates),
)


def answers_of(survey: Survey) -> Iterator[Answer]:
    for anchor, question, fill in QUESTIONS_OF_SHELLS if has_shells(survey.data) else QUESTIONS:
        answer = Answer(anchor, question)
        try:
            with explaining_missing_outputs():
                fill(survey, answer)
        except InputError as why:
            if survey.data.attrs.get("repeats_inputs", 1):
                raise
            answer.sentences.append(f"The chosen outputs do not answer this in full, since {why}")
        yield answer
