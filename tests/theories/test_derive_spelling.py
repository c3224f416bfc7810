"""Model files as people first write them. At z = 0, α_M = φ̇ G4′/G4."""

from pathlib import Path

import pytest
from support import program
from theories.models import table_of, written

import screenmap
from screenmap.derive.command import main

INPUTS = program.ROOT / "tests/data/inputs"


def test_constants_may_differ_only_in_case():
    assert table_of(INPUTS / "case_clash.yaml")["alpha_M"] == pytest.approx([0.2 / 10], rel=1e-6)


@pytest.mark.parametrize("table", ["table.csv", "[{label_m: 1, label_M: 2, alpha_B: 1}]"])
def test_labels_that_differ_only_in_case_stay_apart(table):
    Path("table.csv").write_text("label_m,label_M,alpha_B\n1,2,1\n")
    results = screenmap.open(program.survey(f"tables: [{table}]\nparameters: {{delta_c: 1}}"))
    assert (float(results.label_m.item()), float(results.label_M.item())) == (1, 2)


def test_a_constant_may_be_a_fraction():
    assert table_of(INPUTS / "fraction.yaml")["alpha_M"] == pytest.approx([0.2 / 6], rel=1e-6)


def test_a_number_may_be_any_formula_that_has_one_reading():
    results = screenmap.open(program.survey("parameters: {delta_c: 1, alpha_B: [-1/6, 1/sqrt(4), 10^-2]}"))
    assert list(results.alpha_B.values) == [-1 / 6, 0.5, 0.01]
    for text in ("1-5", "1·5", "1/0", "sqrt(-1)", "2*x"):
        assert "not a number" in program.screenmap("solve", "delta_c=1", f"alpha_B={text}", expect=2).stderr


def test_mathematica_gets_advice_that_works(capsys):
    text = (INPUTS / "mathematica.yaml").read_text()
    for wrong, right in ((" Exp[-phi/2]", "*exp(-phi/2)"), ("E^", "exp")):
        assert main([str(written(text))]) == 2
        assert "exp(...)" in capsys.readouterr().err
        text = text.replace(wrong, right)
    assert table_of(written(text))["alpha_M"] == pytest.approx([0.2 / 4], rel=1e-6)


def test_superscripts_are_one_exponent():
    text = (INPUTS / "fraction.yaml").read_text().replace("(1 + xi*phi)", "exp(10²⁴ / 10^25 * phi)")
    assert table_of(written(text))["alpha_M"] == pytest.approx([0.2 / 10], rel=1e-6)
