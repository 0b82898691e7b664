"""--report: its contents against closed forms, and that both notations are well formed."""
import cmath
import math
import os
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from harness import answer, assert_near, ddec, example, require

AWKWARD = r"""
# 100% <script>alert(1)</script> & \input{/nowhere} \end{flushleft} $x_1^2$ ^^5c Müller 捕食者 ą
param τ1 = 1, r_max = 1, ёж = 1, Größe = 2
α_1' = r_max*α_1*(ёж - α_1(t - τ1)/Größe)
history α_1 = 1
"""


def report(model, name, *arguments, **options):
    ddec(model, *arguments, "--report", name, **options)
    return Path(name).read_text(encoding="utf-8")


def bare(latex):
    return re.sub(r"[{}\s]|\\,", "", latex)


def page_text(html):
    """Fails unless the body, with its MathML and SVG, is well formed."""
    body = ElementTree.fromstring(html[html.index("<body>"):html.index("</html>")])
    assert not [element for element in body.iter() if element.tag.endswith("script")]
    return " ".join("".join(body.itertext()).split())


def compile_latex(name):
    require("pdflatex")
    run = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", name],
                         capture_output=True, errors="replace", check=False)
    assert run.returncode == 0, run.stdout[-2000:]
    assert "Missing character" not in Path(name).with_suffix(".log").read_text(errors="replace")


def number_after(latex, label):
    found = re.search(re.escape(label) + r"&?=(?:\\beginpmatrix)?([-+0-9.i]+)", bare(latex))
    return complex(found[1].replace("i", "j"))


def test_the_standard_cases_of_a_paper():
    latex = report(example("holling-tanner"), "a.tex")
    assert (r"\lambda^2-\frac29\lambda+\frac13\lambdae^-\lambda\tau_1+2\lambdae^-\lambda\tau_2"
            r"+\frac23e^-\lambda(\tau_1+\tau_2)") in bare(latex)
    one, two = r"$\tau _{1}$", r"$\tau _{2}$"
    assert re.findall(r"\\section\{(.*)\}", latex) == [
        "The model", "Equilibria", "The linearisation", f"No delay: {one} = 0, {two} = 0",
        "The normal form at a Hopf point", f"The delay {one} alone: {two} = 0",
        f"The delay {two} alone: {one} = 0", f"Equal delays: {one} = {two}",
        f"The delay {one} with {two} = 0.68", f"The plane of {one} and {two}", "Conclusion",
        "To reproduce this report"]
    critical = [float(value) for value in re.findall(r"The normal form at .* = ([0-9.]+)", latex)]
    assert_near(critical[:3], [4.147348, 0.722570, 0.722488], rtol=1e-6)
    compile_latex("a.tex")


def test_the_reduction_is_that_of_hassard():
    # For u' = -u(t - tau) (1 + u) at tau = pi/2, with q = 1 and omega = 1.
    latex = report(example("hutchinson"), "a.tex", "--hopf", "tau")
    p = 1 / (1 + 1j * math.pi / 2)
    g20, g02, e1 = 2j * p, -2j * p, 2j / (2j - 1)

    def w20(theta):
        return (1j * g20 * cmath.exp(1j * theta) + 1j * g02.conjugate() / 3 * cmath.exp(-1j * theta)
                + e1 * cmath.exp(2j * theta))

    g21 = -p * (w20(-math.pi / 2) + 1j * w20(0))
    for label, want in (("p^T", p), ("g_20", g20), ("g_02", g02), ("E_1", e1), ("W_20(0)", w20(0)),
                        ("g_21", g21)):
        assert_near(number_after(latex, label), want, rtol=1e-6)
    assert "The check against true orbits" in latex and latex.count("A small disturbance at") == 2


def test_the_page_is_whole_and_offline():
    require("gnuplot")
    html = report(example("stage-structured"), "it's.html", "--hopf", "tau1=0:3",
                  "--set", "tau2=1.5")
    text = page_text(html)
    assert "the bifurcation is subcritical" in text and html.count("<svg") == 3
    assert text.endswith("--hopf tau1=0:3 --set tau2=1.5 --report 'it'\\''s.html'")
    assert not re.search(r"""(src|href)=["'](?!#|data:)""", html)


def test_names_and_comments_stay_text():
    assert AWKWARD.split("\n")[1] in page_text(report(AWKWARD, "a.html"))
    assert "[U+6355]" in report(AWKWARD, "a.tex")
    compile_latex("a.tex")


def test_every_kind_of_figure_compiles():
    latex = report(example("stage-structured"), "a.tex", "--roots", 5, "--simulate", 50, "--json",
                   "--chart", "tau1=0:3,tau2=0:3")
    assert latex.count(r"\begin{tikzpicture}") == 3
    compile_latex("a.tex")
    assert r"\pC" in report(example("hutchinson"), "b.tex", "--roots", 1, "--sweep",
                            "r=1:2:5,tau=0:2:4").split(r"\begin{document}")[1]
    compile_latex("b.tex")


def test_the_standard_cases_take_a_distributed_delay():
    model = "param tau = 2\nx' = x*(1 - integral(s in 0..tau, x(t - s))/tau)"
    latex = report(model, "a.tex")
    assert rf"normal form at $\tau $ = {math.pi**2 / 2:.7g}" in latex


def test_a_page_without_gnuplot_says_so():
    run = ddec(example("hutchinson"), "--report", "a.html", env=dict(os.environ, PATH="/nowhere"))
    assert "lacks figures" in run.stderr
    assert "Figure 1 is missing" in page_text(Path("a.html").read_text(encoding="utf-8"))


def test_bad_destinations_are_refused():
    assert "pdflatex" in ddec(example("hutchinson"), "--report", "a.pdf", status=2).stderr
    assert "a.tex" in ddec(example("hutchinson"), "--report", "nowhere/a.tex", status=1).stderr


def test_a_report_has_no_advice_on_flags():
    ddec(example("holling-tanner"), "--hopf", "tau2", "--report", "a.tex")
    body = Path("a.tex").read_text(encoding="utf-8")
    assert "The list stops at" in body
    assert "FROM:TO" not in body and "can choose the other" not in body


def test_no_latex_is_left_in_the_formulas_of_a_page():
    require("gnuplot")
    ddec(example("holling-tanner"), "--hopf", "tau2", "--report", "a.html")
    formulas = re.findall(r"<math.*?</math>", Path("a.html").read_text(encoding="utf-8"), re.S)
    assert len(formulas) > 5 and not [formula for formula in formulas if "\\" in formula]


def test_a_page_sets_names_as_symbols_and_gives_the_normal_form_once():
    require("gnuplot")
    html = report(example("holling-tanner"), "a.html", "--hopf", "tau2")
    outside_code = page_text(re.sub(r"<pre>.*?</pre>", "", html, flags=re.S))
    assert "tau" not in outside_code and "τ₂" in outside_code
    g21 = answer(example("holling-tanner"), "--hopf", "tau2")["hopf"]["points"][0]["g21"]
    assert outside_code.count(f"{abs(g21[1]):.7g}") == 1
