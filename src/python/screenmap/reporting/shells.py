"""The answers of a survey under `evolve: shells`, whose objects grow from seeds."""

from __future__ import annotations

import numpy as np

from screenmap.plot import style
from screenmap.plot.shells import THRESHOLDS, found_in, obstacle_to_growth, suits_thresholds
from screenmap.reduction.quantities import NUMBER, caveat_bits, output
from screenmap.reporting.survey import Answer, Survey, listed, shares_of, span

FATES = {
    "survives": "The object reaches its redshift.",
    "folded": "The field's branch ends on the way, which rules the theory out.",
    "unstable": "The theory is unstable on the way, which rules it out.",
    "crossed": "Two shells meet, as they do in general relativity too.",
    "collapsed": "The marked shell reaches the centre.",
}


def _range_of(survey: Survey, of: str) -> list[float]:
    """The least and the greatest number of the points that are not left out; empty if there is none."""
    ends = []
    for _, readings in output(survey.data, of, caveat_bits(survey.without, 0)):
        numbers = np.asarray(readings.number)[(readings.category == NUMBER) & (readings.left_out == 0)]
        ends += [numbers.min(), numbers.max()] if numbers.size else []
    return [min(ends), max(ends)] if ends else []


def linear_thresholds(survey: Survey, answer: Answer) -> None:
    names = found_in(survey.data, *THRESHOLDS)
    if not names:
        answer.sentences = [
            "No point has a threshold. To ask for them, give the campaign find: both, or a negative delta_c."
        ]
        return
    answer.sentences = [
        f"The survey gives {listed(names)}. Each is a linear contrast by the theory's own growth, so use it "
        "only with that theory's own σ(M)."
    ]
    answer.header = ["threshold", "range"]
    answer.rows = [[name, span(_range_of(survey, name), ".4g")] for name in names]
    answer.notes.append(
        "For the convention of ReACT, multiply by growth_gr/growth. A threshold depends on the shape of the "
        "seed, so quote that too."
    )
    answer.commands.append(survey.command("export") + " > points.csv")
    if suits_thresholds(survey.selection):
        survey.add_figure(answer, "The thresholds against the size of the seed", kind="thresholds")
    elif survey.selection.axes:
        survey.add_figure(answer, "A threshold across the survey", of=names[0])


def deepest_voids(survey: Survey, answer: Answer) -> None:
    if not found_in(survey.data, "delta_deepest"):
        answer.sentences = ["No point has a deepest void. To ask for it, give find: lin_deepest."]
        return
    answer.sentences = [
        "The deepest void that has neither folded nor crossed has a mean contrast of "
        f"{span(_range_of(survey, 'delta_deepest'), '.3g')}."
    ]
    if survey.selection.axes:
        survey.add_figure(answer, "The deepest void that survives", of="delta_deepest")


def fates(survey: Survey, answer: Answer) -> None:
    shares = shares_of(survey, "history")
    if not shares.keys() & FATES:
        answer.sentences = ["No object was followed. To ask for one, give seed_amplitude or delta_c."]
        return
    answer.sentences = [f"The object survives at {style.percent(shares.get('survives', 0))} of the points."]
    answer.header = ["history", "share", "meaning"]
    answer.rows = [[name, style.percent(share), FATES.get(name, "")] for name, share in shares.items()]
    if len(shares) > 1:
        survey.add_figure(answer, "What becomes of the object", of="history")
    if "survives" in shares and not obstacle_to_growth(survey.data):
        survey.add_figure(answer, "A profile growing through time", kind="growth")
