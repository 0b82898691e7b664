"""The .dde language: what it means, and what it says about mistakes."""
import cmath
import math
import re
import subprocess
from pathlib import Path

from harness import SOURCE, answer, assert_near, ddec, require

TIGHT = ("--rtol", 1e-11, "--atol", 1e-13)


def final(model, end, *options):
    states = answer(model, "--simulate", end, *TIGHT, *options)["simulation"]["state"]
    return {name: column[-1] for name, column in states.items()}


def test_values_of_expressions():
    """Each is worked out twice: when the model is loaded, and by the compiled code."""
    table = {
        "-Z^2": -4, "Z^3^Z": 512, "Z**-1": 0.5, "1/Z/Z": 0.25, "8 - Z - 1": 5, "Z*-3": -6,
        "[Z + 1]*{Z - 4}": -6, "1 + Z > Z": 1, "not Z > 3 and Z != 2 or Z <= 2": 1,
        "if(Z == 2, 5, 6)": 5, "mod(-Z, 3)": 1, "min(Z, 1, 3)": 1, "max(Z, -1)": 2,
        "heaviside(Z - 2)": 1, "sign(1 - Z)": -1, "floor(-Z/3)": -1, "ceil(Z/3)": 1,
        "ln(Z)": math.log(2), "log10(50*Z)": 2, "e^Z": math.exp(2), "gamma(Z + 3)": 24,
        "atan2(Z, -Z)": 0.75 * math.pi, "erf(Z)": math.erf(2), "1/(Z*inf)": 0, "Z^(-3)": 0.125,
        "sum(i in 1..3, j in 1..i, i*j*Z)": 50, "sum(i in 1..0, Z)": 0, "1.5e-3*Z + .5": 0.503,
        "Z²·π − ½": 4 * math.pi - 0.5, "Z⁻¹ ≤ 1": 1, "Z^13": 8192, "--Z": 2}
    for two in "2", "x":
        lines = [f"output o{k} = {text.replace('Z', two)}" for k, text in enumerate(table)]
        model = "\n".join(["x' = 0", "init x = 2", *lines])
        outputs = answer(model, "--simulate", 1)["simulation"]["output"]
        assert_near([column[0] for column in outputs.values()], list(table.values()), 1e-15)


def test_no_word_is_reserved():
    for word in ("param let history init guess output at every when for in from and or not sum "
                 "integral table if exp e pi inf int y1").split():
        model = f"{word}' = -{word}(t - 1)*a\nparam a = 2\ninit {word} = 1"
        assert_near(final(model, 1), {word: -1})
        assert_near(final(f"x' = 1 + {word}*x\nparam {word} = 0\ninit x = 1", 1), {"x": 2})


def test_ways_to_continue_and_end_a_statement():
    model = ("param a = 1,\n  b = 2;\ndx/dt = (a\n # why\n + b) *\n 2\n\n - 1,\n"
             "dy(t)/dt = x'; init x(0) = 0, y = 1")
    assert_near(final(model, 1), {"x": 5, "y": 6})


def test_functions_and_delayed_names():
    model = ("let f(n) = if(n <= 1, 1, n*f(n - 1))\nlet past(u) = u(t - 1)\nlet clock = t + x\n"
             "x' = 0\ny' = f(4) + past(clock)\nhistory x = t, y = 0")
    assert_near(final(model, 1), {"y": 23})


def test_indexed_models():
    model = ("param N = 3, edge = 2, k[i] = i for i in 1..N\nx[0]' = 0\n"
             "x[i]' = k[i] + if(i < N, x[i + 1] - x[i + 1], 0) for i in 1..N\n"
             "y[i, j]' = if(j < edge, k[j + 2], 0) for i in 1..2, j in i..2\n"
             "init x = 1, y = 0\ninit x[2] = 5")
    want = {"x[0]": 1, "x[1]": 2, "x[2]": 7, "x[3]": 4, "y[1,1]": 3, "y[1,2]": 0, "y[2,2]": 0}
    assert list(final(model, 1)) == list(want)
    assert_near(final(model, 1), want)
    assert_near(final(model, 1, "--set", "N=4,k=7", "--set", "k[4]=0"), {"x[1]": 8, "x[4]": 1})


def test_spellings_of_infinite_kernels():
    """With x = exp(t/2) for ever, each integral is exp(t/2) times a Laplace transform."""
    table = {
        "integral(s in 0..inf, a^n*s^(n-1)*exp(-a*s)/gamma(n)*x(t - s))": 0.8**3,
        "integral(s in 0..inf, exp(-s/a)/a*x(t - s))": 0.5,
        "integral(s in 0..inf, x(t - s)*(a*s)^2/e^(a*s))": 8 / 2.5**3,
        "integral(s in 0..inf, (exp(-s) - (1 + s)*exp(-a*s))*x(t - s))": 1 / 1.5 - 0.4 - 0.16,
        "integral(s in 0..inf, exp(-s)*x(t - s)^2/x)": 0.5,
        "integral(s in 0..inf, 2^(-s)*sqrt(x(t - s))*sqrt(x))": 1 / (math.log(2) + 0.25),
        "integral(s in a..inf, (s - a)*exp(a - s)*x(t - s))": math.exp(-1) / 1.5**2,
        "integral(s in -inf..t, exp(-a*(t - s))*x(s))": 0.4,
        "integral(s in -inf..0, exp(a*s)*x(t + s))": 0.4,
        "integral(s in t - a..t, x(s))": 2 * (1 - math.exp(-1)),
        "x*integral(s in 0..inf, s*exp(-a*s))": 0.25,
        "M(t - a)": math.exp(-1) / 1.5}
    for text, factor in table.items():
        model = ("param a = 2, n = 3\nlet M = integral(s in 0..inf, exp(-s)*x(t - s))\n"
                 f"x' = x/2\ny' = {text}\nhistory x = exp(t/2), y = 0")
        assert_near(final(model, 3), {"y": 2 * factor * (math.exp(1.5) - 1)}, 1e-8)
        assert list(final(model, 1)) == ["x", "y"]


def test_roots_with_a_gamma_kernel():
    model = "x' = -integral(s in 0..inf, s^2*exp(-3*s)*sinh(x(t - s)))\nguess x = 0"
    for root in answer(model, "--roots", 2)["roots"]:
        z = complex(*root)
        assert cmath.isclose(z, -2 / (z + 3)**3, rel_tol=1e-9)


def test_messages():
    table = [
        ("param tau1 = 1\nx' = -x(t - tua1)", "2:13", "did you mean 'tau1'"),
        ("param r = 1\nx' = rx", "2:6", "'r*x'"),
        ("x' = 2x", "1:7", "2*x"),
        ("x' = (1 - x)(2 - x)", "1:13", ")*("),
        ("param r = 1\nx' = r(1 - x)", "2:6", "r*(1 - x)"),
        ("param r = 1\nx' = r[1 - x]", "2:6", "r*[1 - x]"),
        ("param a = 0,5\nx' = a", "1:13", "0.5"),
        ("x' = x(t - 0,5)", "1:6", "0.5"),
        ("x' = 1,5*x", "1:8", "1.5"),
        ("param K = 1,000\nx' = K", "1:13", "1000"),
        ("x' = x*(1 - x\ny' = 1", "1:8", "never closed"),
        ("x' = (x]", "1:8", "expected ')'"),
        ("x' = x +\ny' = 1", "1:9", "expected a value"),
        ("r = 1\nx' = r", "1:1", "param r = 1"),
        ("x' = 1\nx(0) = 2", "2:1", "init x = 2"),
        ("parm a = 1\nx' = a", "1:1", "'param'"),
        ("param a = 1 b = 2\nx' = a*b", "1:13", "comma"),
        ("x'' = -x", "1:3", "second derivative"),
        ("x' = 1 % note", "1:8", "comments start with #"),
        ("x' = √x", "1:6", "sqrt"),
        ("x' = 2₁", "1:7", "U+2081"),
        ("x' = if(0 < x < 1, 1, 0)", "1:15", "a < b and b < c"),
        ("x' = gamma*x", "1:6", "param gamma"),
        ("x' = sin(x, 1)", "1:6", "takes 1 argument"),
        ("x' = 1e999", "1:6", "too large"),
        ("param t = 1\nx' = 1", "1:7", "the time"),
        ("x' = 1\nx' = 2", "2:1", "1:1: note"),
        ("param a = b, b = a\nx' = a", "1:18", "circular"),
        ("x' = x'", "1:6", "circular"),
        ("param a = x\nx' = a", "1:11", "let a"),
        ("param a = sqrt(-1)\nx' = a", "1:11", "not a number"),
        ("param a = -1\nx' = x(t - a)", "2:6", "future"),
        ("x' = integral(s in 0..1, x(t + s))", "1:26", "future"),
        ("x' = 1\nhistory x = x", "2:13", "cannot depend on a state"),
        ("xa' = 1\nhistory xb = 1", "2:9", "did you mean 'xa'"),
        ("x[i]' = x[i + 1] for i in 1..3", "1:9", "no x[4]"),
        ("x[i]' = x[i/2] for i in 1..3", "1:11", "whole number"),
        ("x' = 1 for i in 1..3", "1:12", "not an index"),
        ("x' = 1\nevery 0: x = 0", "2:7", "positive"),
        ("x' = 1\nwhen x == 1: x = 0", "2:6", "> or <"),
        ("x' = 1\nat 1 x = 0", "2:6", "':'"),
        ("param a = 1\nx' = a\nat 1: a = 0", "3:7", "a' = 0"),
        ("x' = integral(s in 0..inf, exp(-s^2)*x(t - s))", "1:6", "gamma kernel"),
        ("x' = integral(s in 0..inf, sqrt(s)*exp(-s)*x(t - s))", "1:6", "whole order"),
        ("x' = integral(s in 0..inf, heaviside(s - 1)*exp(-s)*x(t - s))", "1:6", "gamma kernel"),
        ("x' = integral(s in 0..inf, exp(-s)*x(t - 2*s))", "1:6", "gamma kernel"),
        ("x' = integral(s in 0..inf, exp(s)*x(t - s))", "1:6", "converge"),
        ("x' = integral(s in 0..1, integral(r in 0..s, x(t - r)))", "1:6", "inside"),
        ("x' = 1\nx(t) = 2", "2:1", "history x = 2"),
        ("x' = 1\nhistory x = 1 for t <= 0", "2:21", "leave out the times"),
        ("x' = x[t - 1]", "1:6", "x(t - 1)"),
        ("x' = sin^2(x)", "1:11", "sin(...)^2"),
        ("ẋ = 1", "1:1", "prime"),
        ("x[i]' = -x[i]", "1:3", "for i in 1..N"),
        ("param β = 1\nx' = beta", "2:6", "did you mean 'β'"),
        ("# nothing", "1:1", "no equation")]
    for model, place, words in table:
        text = ddec(model, "--check", status=1).stderr
        assert text.count("error:") == 1 and f":{place}: error" in text and words in text, text


def test_several_errors_in_order_with_carets():
    text = ddec("α' = -α·bb\nparam b = 2 +\ny' = 3y + b", "--check", status=1).stderr
    assert re.findall(r":(\d+:\d+): error", text) == ["1:9", "2:14", "3:7"], text
    assert "    1 | α' = -α·bb\n      |         ^~\n" in text


def test_a_state_used_as_a_factor_gets_a_warning():
    assert "x*(1 - x)" in ddec("x' = x(1 - x)", "--check").stderr
    assert "x*(1 - x(t - 1)/2)" in ddec("x' = x(1 - x(t - 1)/2)", "--check").stderr
    assert "x(t - tau)" in ddec("param tau = 1\nx' = -x(tau)", "--check").stderr
    assert not ddec("y' = y*y(log(y) - 1) + y(t - y(t - 1))", "--check").stderr


def test_a_power_of_the_models_own_e_gets_a_warning():
    assert "exp(" in ddec("param e = 0.5, d = 1\nx' = e*e^(-d)*x", "--check").stderr
    assert not ddec("param e = 0.5\nx' = e^2*x", "--check").stderr
    assert not ddec("param d = 1\nx' = e^(-d)*x", "--check").stderr


def test_hints_for_habits_from_print():
    for text, hint in (("param K = 1,000,000\nx' = K", "1e6"), ("x' = 2x10^-3", "2e-3"),
                       ("param tau = 1\nx' = -x_tau", "x(t - tau)"),
                       ("x' = -x(T - 1)", "the time is written t"),
                       ("v[i]' = 1 for i in 1..2\nwhen v[i] > 1 for i in 1..2: v[i] = 0",
                        "ends the statement")):
        run = ddec(text, "--check", status=1)
        assert hint in run.stderr and "warning" not in run.stderr, run.stderr


def test_mistakes_in_options_are_wrong_usage():
    for option, text, words in [("--set", "tau3=1", "tau2"), ("--set", "tau2=1,5", "1.5"),
                                ("--set", "x=1", "--history"), ("--at", "y=1", "no state"),
                                ("--set", "tau2=2*tau2", "circular"), ("--set", "tau2", "'='")]:
        run = ddec("param tau2 = 1\nx' = -x(t - tau2)", "--equilibria", option, text, status=2)
        assert words in run.stderr, run.stderr


def test_emitted_model_reads_back():
    seeds = [*(SOURCE / "examples").glob("*.dde"), *(SOURCE / "tests/fuzz/seeds").glob("*/*de")]
    for path in seeds:
        text = ddec(path, "--emit", "dde").stdout
        assert ddec(text, "--emit", "dde").stdout.strip() == text.strip()
        assert ddec(text, "--emit", "c").stdout == ddec(path, "--emit", "c").stdout, path


def test_emitted_model_has_the_options_applied():
    model = "param a = 1, b = 5, k[i] = i*a for i in 1..2\nx' = b + k[1] + k[2]\ninit x = 9"
    options = ("--set", "b=2*a,k[2]=7", "--history", "x=1")
    text = ddec(model, "--emit", "dde", *options).stdout
    assert_near(final(text, 1, "--set", "a=2"), {"x": 14})
    assert_near(final(model, 1, *options, "--set", "a=2"), {"x": 14})


def test_emitted_c_compiles_alone_and_computes():
    require("cc")
    model = "param int = 2, τ = 1, σ = 3\ny1' = int*y1*gamma(y1(t - τ))/σ"
    Path("main.c").write_text(ddec(model, "--emit", "c").stdout + """
        #include <stdio.h>
        int main(void) {
            double out[ENTRIES];
            dde_jacobian(0, (double[]){3, 1}, dde_constants, out);
            printf("%.17g %.17g", out[0], out[1]);
        }""", encoding="utf-8")
    subprocess.run(["cc", "-std=c99", "-Wall", "-Wextra", "-Werror", "main.c", "-lm"], check=True)
    printed = subprocess.run(["./a.out"], capture_output=True, check=True).stdout.split()
    assert_near(list(map(float, printed)), [2 / 3, -2 * 0.5772156649015329], 1e-13)


def test_emitted_latex_compiles_whatever_the_names():
    model = ("param τ₁ = 1e-7, _a__b_ = 2, été = 1, 数 = 1, input = 1, k_max[i] = i for i in 1..2\n"
             "x' = τ₁*x(t - 1)/(_a__b_ + x) + été*数^2^input*k_max[2]^2\n")
    model += (SOURCE / "tests/fuzz/seeds/dde/integrals.dde").read_text().split("\n")[2]
    text = ddec(model, "--emit", "latex").stdout
    assert text.isascii() and "\\input" not in text and "\\tau _{1}" in text
    assert "\\frac{\\partial x'}{\\partial x(t - 1)}" in text
    require("pdflatex")
    Path("model.tex").write_text(text)
    subprocess.run(["pdflatex", "-halt-on-error", "model.tex"], check=True, capture_output=True)
