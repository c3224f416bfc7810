import pytest
import sympy

from screenmap.derive.expressions import ExpressionError, parse_expression

X, phi, slope = sympy.symbols("X phi slope", real=True)
SYMBOLS = {"X": X, "phi": phi, "lambda": slope}


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("-X^2 + 1/2", -(X**2) + sympy.Rational(1, 2)),
        ("2^3^2 * X**2", 512 * X**2),
        ("−φ² × X", -(phi**2) * X),
        ("X¹² * 10⁻² + 2^phi²", X**12 / 100 + 2 ** (phi**2)),
        ("exp(-lambda * phi)", sympy.exp(-slope * phi)),
        ("010 * X + 1d-2 + .5", 10 * X + sympy.Rational(51, 100)),
        ("ln(X)\n + pi", sympy.log(X) + sympy.pi),
    ],
)
def test_formulas_mean_what_they_do_on_paper(text, meaning):
    assert parse_expression(text, SYMBOLS) == meaning


@pytest.mark.parametrize(
    "text",
    [
        *("open(X)", "X.real", "X[0]", "X if X else X", "'X'", "X; X", "()", "exp(*X)", "exp(**X)", "exp"),
        *("2 X", "2(X)", "(X", "0,5 * X", "1/0", "X/0", "sqrt(-1)", "log(0)", "1e999", "nan", "inf"),
        *("X²^3", "X² ³", "X⁻", "X²⁻¹", "²", "X²2"),
        *("9^9^9^9", "X^1e9", "exp(exp(exp(exp(9))))", "exp(1e300 * log(2))", "((9^99)^99)^99"),
        *("(" * 400 + "X" + ")" * 400, "-" * 900 + "X", "X+" * 600 + "X"),
    ],
    ids=lambda text: text[:24],
)
def test_anything_but_bounded_mathematics_is_refused(text):
    with pytest.raises(ExpressionError):
        parse_expression(text, SYMBOLS)
