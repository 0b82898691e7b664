"""Files as people save them, tables, XPPAUT models, and the limits on size."""
import json
import math
import resource
from pathlib import Path

from harness import SANITIZED, answer, assert_near, ddec, saved

LOGISTIC = "# modèle\nparam µ = 1, tau = 1\nx' = µ*x*(1 - x(t - tau))\nguess x = 1\n"


def first_hopf(path, parameter="tau", **options):
    return answer(path, "--hopf", parameter, **options)["hopf"]["points"][0]["value"]


def test_encodings_and_line_ends():
    for encoding in "utf-8-sig utf-16 utf-16-be utf-16-le utf-32 cp1252".split():
        for end in "\n", "\r\n", "\r":
            path = saved("my model.dde", LOGISTIC.replace("\n", end).encode(encoding))
            assert_near(first_hopf(path), math.pi / 2)


def test_text_from_a_word_processor():
    for old, new in [(" ", "\u00a0"), (" ", "\t"), ("-", "–"), ("'", "’"), ("*", "×"),
                     ("x", "𝑥"), ("\n", ";\u2028"), ("=", "\u200b＝"),
                     ("(1 - x(t - tau))", "[1 − x(t − tau)]")]:
        assert_near(first_hopf(saved("model.dde", LOGISTIC.replace(old, new))), math.pi / 2)


def test_pasted_numbers_draw_a_warning():
    for text, value, meant in [("1·5", 5, "1.5"), ("0·25", 0, "0.25"), ("1×10−3", 7, "1e-3"),
                               ("2.5 × 10 − 4", 21, "2.5e-4"), ("3·10-2", 28, "3e-2"),
                               ("10−3", 7, "1e-3"), ("2×105", 210, "2e5"), ("1–3", -2, "range"),
                               ("e−1", math.e - 1, "exp(")]:
        run = ddec(f"param k = {text}\nx' = k - x", "--json")
        assert run.stderr.count("warning") == 1 and meant in run.stderr, run.stderr
        assert_near(json.loads(run.stdout)["equilibria"][0]["state"]["x"], value)
    assert "1.5" in ddec("param k = 1\nx' = k - x", "--check", "--set", "k=1·5").stderr


def test_pasted_arithmetic_draws_none():
    for text in ["2·10^3", "1×10⁻³", "1.5×10^−3", "1e−3", "2 · 3", "0.5·2", "2×100", "1−2",
                 "2^10−1", "1*10-3 + 0·pi", "e − 1"]:
        assert not ddec(f"param k = {text}\nx' = k - x", "--check").stderr, text


def test_one_name_has_many_spellings():
    model = "param τ₁ = 1, e\u0301 = 1\nx' = -\u00e9*x(t - τ1)\nguess x = 0"
    assert_near(first_hopf(model, "τ₁"), math.pi / 2)


def test_files_that_are_not_text():
    for content, words in [(b"PK\3\4...", "own format"), (b"{\\rtf1 x' = 1}", "RTF"),
                           (b"x' = 1\0\0\0 and much more text", "binary"),
                           (b"\xff\xfex\0\0\xd8x\0", "damaged UTF-16")]:
        assert words in ddec(saved("model.dde", content), "--check", status=1).stderr
    assert "No such file" in ddec(Path("absent.dde"), "--check", status=1).stderr


def test_a_model_cannot_write_to_the_terminal():
    assert "\x1b" not in ddec("x' = \x1b[2J", "--check", status=1).stderr


def capped():
    resource.setrlimit(resource.RLIMIT_CPU, (300, 300) if SANITIZED else (20, 20))
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


def test_limits_refuse_under_a_cap():
    doubling = "".join(f"let f{k + 1}(u) = f{k}(f{k}(u))\n" for k in range(60))
    chain = "".join(f"let a{k} = a{k + 1} + 1\n" for k in range(5000))
    for model in ["x' = " + "(" * 10**5 + "x" + ")" * 10**5, "x' = " + "-" * 10**5 + "x",
                  "x' = " + "x^" * 10**5 + "x", "x' = " + "x+" * 1100000 + "x",
                  "x' = " + "a" * 1000, "#" * (33 << 20), "x[i]' = 1 for i in 1..1e8",
                  "x[i, j]' = 1 for i in 1..1e5, j in 1..1e5",
                  "x' = sum(i in 1..9e5, j in 1..9e5, 0)", "let f(u) = f(u) + f(u)\nx' = f(x)",
                  "let f0(u) = sin(u)\n" + doubling + "x' = f60(x)",
                  "x' = a0\nlet a5000 = 1\n" + chain,
                  "let m = sum(j in 1..5e4, x[j])\nx[i]' = sin(m*i) for i in 1..5e4"]:
        text = ddec(model, "--check", status=1, preexec_fn=capped).stderr
        assert "limit" in text and len(text) < 2000, text
    for model in ["x[0..999999]'=" + "1+" * 100 + "1", "x'=" + "(" * 10**5,
                  "x'=sum(0,99999)of(sum(0,99999)of(1))",
                  "x'=1\nglobal 1 x {" + "x=x*x;" * 80 + "}"]:
        run = ddec(saved("model.ode", model), "--check", status=1, preexec_fn=capped)
        assert "limit" in run.stderr, run.stderr


def test_large_models_below_the_limits():
    chain = "".join(f"let a{k + 1} = sin(a{k})\n" for k in range(20000))
    for model in ["x' = " + " + ".join(f"x(t - {k})" for k in range(50000)),
                  "x' = " + "sin(" * 400 + "x" + ")" * 400,
                  "let c = sum(j in 1..1500, cos(x[j](t - 1)))\n"
                  "x[i]' = tanh(c*sin(x[i]))/2 for i in 1..1500",
                  "let a0 = x\n" + chain + "x' = a20000",
                  "x[i]' = x[mod(i, 10000) + 1](t - 1) - x[i]^3 for i in 1..10000"]:
        ddec(model, "--check", preexec_fn=capped)
