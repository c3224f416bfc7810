"""What `derive` does with the full equations: its columns, its LaTeX, and the terms that the limits drop."""

import re
from pathlib import Path

import numpy as np
import pytest
import sympy
from support.program import read_group, screenmap, survey
from theories.backgrounds import as_columns, galileon
from theories.models import LAGRANGIANS, MODELS, written

from screenmap.derive import equations
from screenmap.derive.command import main

GALILEON = MODELS / "cubic_galileon.yaml"
STEP = 1e-4  # in ln a
AROUND_Z_1 = f"z: {np.expm1(np.log(2) + STEP * np.array([1, 0, -1])).tolist()}\n"
LIGHT = "K: X + X^2/5 - 2\nG3: X * (1 + phi)/4\nG4: 1/2 + phi^2/10\nstart: {z: 3, phi: 0.3, phi_dot: 1}\n"
HEAVY = "K: 9.3 * sqrt(1e-6 * (1 - phi)) - 2.1\nG4: phi/2\nstart: {z: 3, minimum_near: 1 - 1e-6}\n"


def with_coefficients(path):
    assert main([str(path), "--coefficients", "-o", "table.csv"]) == 0
    return as_columns(Path("table.csv").read_text())


@pytest.mark.parametrize("lagrangian", [LIGHT, HEAVY], ids=["integrated", "on the minimum"])
def test_the_columns_follow_the_background(lagrangian):
    """Against the paper's forms in the γ's, with each rate from the neighbouring rows."""
    table = with_coefficients(written(f"{lagrangian}Omega_m0: 0.3\n{AROUND_Z_1}"))
    assert list(table)[-300:] == list(equations.coefficients())
    row = {name: values[1] for name, values in table.items()}
    rate = {name: (values[2] - values[0]) / (2 * STEP) for name, values in table.items()}
    B, M, K, h1 = row["alpha_B"], row["alpha_M"], row["alpha_K"], rate["E"] / row["E"]
    expected = {
        "A1_Phi": 6 - K - 6 * B,
        "B5_QQ": (B + M) / 2,
        "C2_QPsi": -2 * (rate["alpha_M"] + M * (3 + M)),
        "A2_PsiQ": -3 * (rate["alpha_B"] + B * M - 2 * M + h1 * row["A6_QQ"]),
        "D2_Q": -rate["alpha_K"] - K * (3 + M),
        "D4_Q": row["Gamma"] + B * (B + 4 * M) / 2,
        "D6_QQ": row["kappa_minus"],
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-9 * M**2)


def test_a_campaign_reads_a_table_with_coefficients_as_it_does_one_without():
    table = with_coefficients(GALILEON)
    np.testing.assert_allclose(table["D12_QQ"], 2 * galileon(table["z"])["braiding_smg"], rtol=1e-6)
    lines = Path("table.csv").read_text().splitlines()
    Path("plain.csv").write_text("\n".join(line.rsplit(",", 300)[0] for line in lines))
    full, plain = (
        read_group(survey(f"parameters: {{delta_c: 200}}\ntables: [{name}.csv]", name))
        for name in ("table", "plain")
    )
    np.testing.assert_equal(full, plain)
    assert "coefficients of the full equations: 300" in screenmap("check", "table.yaml").stdout
    for name in ("E1_Q", "A_Q", "A1_QQQ", "A1_", "A1"):
        Path("table.csv").write_text(f"alpha_B,{name}\n1,1\n")
        assert f"unknown column '{name}'" in screenmap("check", "table.yaml", expect=2).stderr


def test_the_limits_keep_just_the_terms_of_the_papers_effective_equations():
    terms = equations.limits()
    assert len(terms) == 154
    assert {name for name, term in terms.items() if term.dropped_by is None} == {
        *("A3_Psi", "A3_Q", "C4_Phi", "C4_Psi", "C4_Q", "D4_Phi", "D4_Psi", "D4_Q"),
        *("D1_Q", "D1_QQ", "D6_QQ", "D7_QQ", "D12_QQ"),
    }
    assert terms["D10_QQ"].dropped_by == terms["A1_Phi"].dropped_by == "quasi-static"
    assert terms["D6_PhiQ"].dropped_by == terms["A4_PsiPsi"].dropped_by == "weak-field"


def test_the_sizes_of_terms_in_a_top_hat_are_their_closed_forms():
    """Brans–Dicke is linear, so Φ, Ψ and Q are multiples of one potential, U = U₀ (3 − x²)/2 inside."""
    omega, delta_c, R, probe = 15, 200, 2, 0.5
    background = "Omega_m0: 0.3\nstart: {z: 1, phi: 1, phi_dot: 0.1}\nz: [0, 0.5]"
    model = written(f"K: {omega} * X/phi - 2.1\nG4: phi/2\n{background}")
    row = {name: values[1] for name, values in with_coefficients(model).items()}
    terms = equations.limits(model, at={"z": 0.5}, delta_c=delta_c, R=R, probe=probe, epsilon=1e-4)
    beta, eta = 1 / (2 * omega + 3), row["E"] * R / 2997.92458
    U0 = row["Omega_m"] * delta_c * eta**2 / 2
    Phi, Psi, Q = 1 + beta, 1 - beta, 2 * beta / row["alpha_M"]  # in magnitude, over U
    # The means of U, |∇²U| and (∇U)² inside the probe, in units of H.
    U, laplacian, gradient2 = U0 * (1.5 - 0.3 * probe**2), 3 * U0 / eta**2, 0.6 * (U0 * probe / eta) ** 2
    energy, scalar = 2 * Psi * laplacian, 2 * row["alpha_M"] * Psi * laplacian
    expected = {
        "A3_Psi": 1,
        "A3_Q": beta / Psi,
        "A1_Phi": row["A1_Phi"] * Phi * U / energy,
        "A4_PsiPsi": 8 * Psi**2 * U * laplacian / energy,
        "A5_PsiPsi": 3 * Psi**2 * gradient2 / energy,
        "B2_Psi": 2 * Psi * 0.75 * U0 * probe / eta / energy,
        "C4_Q": 2 * beta / Phi,
        "C3_Psi": 3 * 2 * Psi * U / (2 * Phi * laplacian),
        "C8_PhiPhi": Phi**2 * gradient2 / (2 * Phi * laplacian),
        "D3_Q": row["alpha_K"] * Q * U / scalar,
    }
    assert {name: terms[name].size for name in expected} == pytest.approx(expected, rel=1e-3)
    assert terms["D1_Q"].dropped_by == "quasi-static"  # this mass is of Hubble size


def test_the_size_of_the_vainshtein_term_is_its_share_of_the_source(capsys):
    assert main([str(GALILEON), "--limits", "delta_c=200", "R=2", "probe=0.5"]) == 0
    shown = capsys.readouterr().out
    sizes = {name: float(size) for name, size in re.findall(r"(\w+_\w+) +(\d\.\de[-+]\d+)", shown)}
    # Q′ is a fraction of its linear value, and ∇²Φ is the source's times 1 + F₅/F_N.
    fraction = 2 / (1 + np.sqrt(1 + 1.89776 * 200))
    assert sizes["D12_QQ"] == pytest.approx((1 - fraction) / (1 + 0.93789 * fraction), abs=0.006)
    assert max(map(len, shown.splitlines())) <= 80
    assert not list(Path().iterdir())


def read_back(latex):
    """A formula in the α's and γ's, as SymPy reads its LaTeX once that is turned into plain text."""
    text = re.sub(r"\\(d+ot)\{\\?(\w+)\}(?:_\{(?:\\mathrm\{(m)\}|(\w+))\})?", r" \2_\3\4_\1 ", latex)
    text = text.replace("{M_*^2}", " M_star2 ").replace("__", "_")
    text = re.sub(r"\\(\w+)_\{(\w+)\}", r" \1_\2 ", text)
    text = re.sub(r"\\big[lr]|\\cdot", " ", text)
    text = (
        re.sub(r"\^\{(\d+)\}", r"**\1", text).replace("}{", ")/(").replace(r"\frac{", "((").replace("}", "))")
    )
    names = {name: sympy.Symbol(name) for name in re.findall(r"[A-Za-z]\w*", text)}
    return sympy.parse_expr(re.sub(r"(?<=[\w)])\s+(?=[\w(])", "*", text).replace("\n", " "), names)


def test_the_latex_holds_the_eight_equations_and_every_coefficient():
    assert main(["--latex", "all.tex"]) == 0
    document = Path("all.tex").read_text()
    assert document.isascii()
    assert document.count("{") == document.count("}")
    assert len(re.findall(r"\\formula\{\\tilde", document)) == 8
    assert r"- \frac{1}{2 H^{2} a^{4}} D^{(ab)}_{12} \,{\cdot}\, \mathcal{D}_{ij} Y^a \partial^i" in document
    found = re.findall(r"\\formula\{([A-D])_\{(\d+)\}\^\{([^}]*)\} = (.*?)\}\n(?=\\)", document, re.DOTALL)
    formulas = {f"{a}{n}_" + re.sub(r"\W", "", fields): text for a, n, fields, text in found}
    expected = {name: f for name, f in equations.coefficients(basis="gammas").items() if f != 0}
    assert formulas.keys() == expected.keys()
    for name, text in formulas.items():
        assert sympy.expand(read_back(text) - expected[name]) == 0, name


def test_formulas_of_a_model_need_no_background(capsys):
    model = str(written("K: -X\nG3: c * X\nconstants: {c: 1}"))
    assert main([model, "--symbolic", "--coefficients", "--variable", "delta_phi", "--latex", "m.tex"]) == 0
    assert "A3_Q = c*phi_dot^2\n" in capsys.readouterr().out
    assert r"\formula{A_{3}^{\delta\phi} = c \dot{\phi}^{2}}" in Path("m.tex").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--latex a.tex --basis betas", "invalid choice"),
        ("--coefficients", "no model is given"),
        ("--limits delta_c=200", "no model is given"),
        ("bare.yaml --coefficients", "needs a background"),
        ("bare.yaml --limits delta_c=200", "need a background"),
        ("model.yaml --coefficients --variable v_X", "--variable applies only to formulas"),
        ("model.yaml --basis alphas", "--basis applies only to formulas"),
        ("model.yaml --latex model.yaml --force", "would replace the input model.yaml"),
        ("model.yaml --latex bare.yaml", "name another with --latex"),
        ("model.yaml --latex t.csv -o t.csv", "would replace the table"),
        ("model.yaml --at z=1", "only to a solved point"),
        ("model.yaml --limits delta_c", "takes NAME=VALUE"),
        ("model.yaml --limits delta_c=1 --at z=high", "not a number"),
        ("model.yaml --limits delta_c=1 --at z=9", "at most the start's z"),
        ("model.yaml --limits delta_c=1 --at c=1", "neither z nor a constant"),
        ("model.yaml --limits delta_c=1 Gamma=2", "the model sets Gamma"),
        ("model.yaml --limits delta_c=1 delta_inf=3", "leave out delta_inf"),
    ],
)
def test_a_bad_command_is_refused_with_its_cause(words, message, capsys):
    written("K: X - 2.1\nOmega_m0: 0.3\nstart: {z: 1, phi: 0, phi_dot: 0.1}")
    Path("bare.yaml").write_text("K: X")
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err
    assert {path.name for path in Path().iterdir()} == {"model.yaml", "bare.yaml"}


def test_each_constant_has_a_symbol_of_its_own_in_plain_tex():
    assert main([str(LAGRANGIANS / "latex_greek.yaml"), "--latex", "greek.tex"]) == 0
    greek = Path("greek.tex").read_text(encoding="ascii")
    assert r"\Lambda" in greek
    assert "GREEK" not in greek
    assert main([str(LAGRANGIANS / "latex_same_symbol.yaml"), "--latex", "same.tex"]) == 0
    K = re.search(
        r"\\formula\{K = (.*?)\}\n\\formula", Path("same.tex").read_text(encoding="ascii"), re.DOTALL
    )[1]
    for symbol in (
        r"\mathtt{V0}",
        r"\mathtt{V\_0}",
        r"\mathtt{K\_XX}",
        r"\mathtt{G3\_X}",
        r"\rho_{m0}",
        "M_{star}",
    ):
        assert K.count(symbol) == 1
