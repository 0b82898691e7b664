"""Files as people save them, tables, XPPAUT models, and the limits on size."""
import math
import os
import resource
from pathlib import Path

from harness import SANITIZED, answer, assert_near, ddec

LOGISTIC = "# modèle\nparam µ = 1, tau = 1\nx' = µ*x*(1 - x(t - tau))\nguess x = 1\n"


def saved(name, content):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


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


def read_table(content, status=0):
    saved("a folder/w.csv", content)
    model = saved("a folder/model.dde", 'param W = table("w.csv")\n'
                  "x[i, j]' = 0 for i in 1..2, j in 1..2\n"
                  "init x[i, j] = W[i, j] for i in 1..2, j in 1..2")
    if status:
        return ddec(model, "--check", status=status).stderr
    return [column[0] for column in answer(model, "--simulate", 1)["simulation"]["state"].values()]


def test_tables_as_people_save_them():
    for content in ["0.5,-2\n3,4e-3\n", "0,5;-2\r\n3;0,004", "0.5\t-2\n3\t0.004\t\n",
                    "0,5\t-2\n3\t0,004", " 0.5  −2\n 3 0.004", '"0,5","-2"\n"3","0,004"',
                    "Weights, by patch\n\nfrom,to\n0.5,-2\n,\n3,0.004\n\n", "sep=|\n0.5|-2\n3|.004",
                    '"","V1","V2"\n"1",0.5,-2\n"2",3,0.004', ",0,1\n0,0.5,-2\n1,3,0.004",
                    "name,a,b\na,0.5,-2\nb,3,0.004", "# note\n,0.5,-2,\n,3,0.004,",
                    "0.5,-2\n3,0.004".encode("utf-16")]:
        assert read_table(content) == [0.5, -2, 3, 0.004], content


def test_tables_that_are_unclear():
    for content, words in [("1,2,3\n4,5", "w.csv:2:3: error: this row has 2"),
                           ("#DIV/0!,2\n3,4\n5,6", "'#DIV/0!' is not a number"),
                           ("a,b,c\n,1,2\n,3,4", "empty"),
                           ("1,O\n3,4\n5,6", "'O' is not a number"),
                           ("l,2\n3,4\n5,6", "'l' is not a number"),
                           ("NA,NA\n3,4\n5,6", "'NA' is not a number"),
                           ("1,,2\n3,4,5", "empty"), (",2\n3,4", "empty"),
                           ("1,234\t2\n3\t4", "thousands"), ("1.234;0,5\n3;4", "thousands"),
                           ("5%,2\n3,4", "percent"), ("a,b\n", "no numbers"),
                           ("1,2\n", "no W[2,1]")]:
        assert words in read_table(content, status=1), content


def test_a_table_that_is_a_pipe_does_not_hang():
    os.mkfifo("w.csv")
    ddec("param W = table(\"w.csv\")\nx' = W[1]", "--check", status=1)


def simulate_ode(text, end=1):
    run = answer(saved("model.ode", text), "--simulate", end, "--rtol", 1e-11, "--atol", 1e-13)
    run = run["simulation"]
    return {name: column[-1] for name, column in {**run["state"], **run["output"]}.items()}


def test_xppaut_model():
    path = saved("model.ODE", "# logistic\np r=1 TAU=1\nnumber one=1\n!k=2*one\nf(u)=k/2-u\n"
                 "dX/dt=r*x*\\\n f(delay(x,tau))\nx(0)=0.8\n@ delay=10\nd\nnotes")
    assert_near(first_hopf(path, "Tau"), math.pi / 2)
    assert_near(first_hopf(ddec(path, "--emit", "dde").stdout), math.pi / 2)


def test_xppaut_precedence():
    """The expected values are what XPPAUT 6.11 prints."""
    table = {"a^b^a": 64, "-a^2": -4, "1+a>b": 1, "a*b>4": 0, "a^b>1": 1, "1+1&0": 1, "0|1-1": 0,
             "mod(-1,b)": 2, "heav(0)": 1, "not(0)+1": 2, "flr(-1.5)": -2,
             "if(a<b)then(5)else(6)": 5}
    lines = [f"aux o{k}={text}" for k, text in enumerate(table)]
    assert list(simulate_ode("\n".join(["par a=2,b=3", "x'=0", *lines])).values())[1:] == list(
        table.values())


def test_xppaut_histories_arrays_and_events():
    assert_near(simulate_ode("x'=delay(x,1)\ny'=delay(y,1)\nz'=delay(z,1)\ninit x=1\ny(0)=2\n"
                             "z(0)=3+t\ninit z=5"), {"x": 1, "y": 4, "z": 7.5})
    assert_near(simulate_ode("u[1..3]'=[j*2]\n%[1..2]\nv[j]'=u[j+1]\ninit v[j]=[j]\n%\n"
                             "aux all=sum(0,2)of(shift(u[1],i'))"), {"v1": 3, "v2": 5, "all": 12})
    assert_near(simulate_ode("u'=0\nv'=0\nglobal 1 t-0.25 {u=u+1;v=u+1}\nglobal -1 {.5-t} {u=7}"),
                {"u": 7, "v": 2})


def test_xppaut_features_are_refused_by_name_and_line():
    for line, name in [("wiener w", "noise"), ("y'=ran(1)", "noise"), ("bdry x-1", "boundary"),
                       ("y(t)=int{exp(-t)#x}", "Volterra"), ("y(t+1)=y", "difference"),
                       ("@ meth=discrete", "difference"), ("table f f.tab", "table"),
                       ("par a=1/3", "plain number"), ("par a=0,5", "0.5")]:
        text = ddec(saved("model.ode", f"x'=1\n{line}\n"), "--check", status=1).stderr
        assert text.startswith("model.ode:2:") and name in text, text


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


def test_row_numbers_in_a_table():
    model = 'param W = table("w.txt")\nx\' = W[2, 1] + 10*W[3, 3] - x'
    Path("w.txt").write_text("V1 V2 V3\n1 1 2 3\n2 4 5 6\n3 7 8 9\n")
    assert_near(answer(model)["equilibria"][0]["state"]["x"], 94)
    Path("w.txt").write_text("id,a,b,c\n1,1,2,3\n2,4,5,6\n3,7,8,9\n")
    assert "only numbers the rows" in ddec(model, "--check").stderr


def test_an_xppaut_function_of_time():
    Path("a.ode").write_text("g(t)=2*t\nx'=g(t)\ndone\n")
    assert_near(answer(Path("a.ode"), "--simulate", 3)["simulation"]["state"]["x"][-1], 9)
