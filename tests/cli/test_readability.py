"""Text and pictures for a reader who wants the story, and a terminal that is not flooded."""
import math
import os
import pty
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from actions import polar
from harness import DDEC, answer, ddec, example, prose, require


def picture_texts(model, *arguments):
    require("gnuplot")
    ddec(model, *arguments, "--plot", "a.svg")
    return ["".join(element.itertext()).strip()
            for element in ElementTree.parse("a.svg").iter("{http://www.w3.org/2000/svg}text")]


def on_terminal(*arguments):
    reader, writer = pty.openpty()
    with subprocess.Popen([DDEC, *map(str, arguments)], stdout=writer, stderr=writer,
                          env={**os.environ, "NO_COLOR": "1"}):
        os.close(writer)
        seen = b""
        try:
            while chunk := os.read(reader, 65536):
                seen += chunk
        except OSError:  # the other end has closed
            pass
    os.close(reader)
    return seen.decode()


def test_a_cascade_into_chaos_fits_on_a_screen():
    arguments = (example("mackey-glass"), "--branch", "tau=0.3:2")
    text = ddec(*arguments).stdout
    story = " ".join(text.split("\n\n")[0].split())
    assert re.search("stable equilibrium.*stable cycle.*cascade of period doublings.*chaos", story)
    assert len(text.splitlines()) < 30 and "born by doubling" not in text
    assert "born by doubling" in ddec(*arguments, "--verbose").stdout
    assert "simulated maxima" in picture_texts(*arguments)


def test_a_torus_is_not_called_chaos():
    second = ("let q = u^2 + v^2\nu' = (p - 0.5 - q)*u - sqrt(2)*v + 0.01*x\n"
              "v' = (p - 0.5 - q)*v + sqrt(2)*u\nhistory u = 0.1, v = 0\n")
    text = prose(polar("1 - s", more=second), "--branch", "p=0:1")
    assert "torus point" in text and "never repeats" in text and "chaos" not in text


def test_a_range_of_periods_is_the_least_and_the_greatest():
    # The cycle has s = p, so its speed is 1 + p (1 - p): highest in the middle of the range.
    text = prose(polar("p - s", "1 + s*(1 - s)"), "--branch", "p=-0.2:1.2")
    assert f"period {2 * math.pi / 1.25:.3g} to {2 * math.pi / 0.76:.3g}" in text


def test_a_period_that_grows_without_bound_is_infinite():
    # theta' = p - sin(theta) on the unit circle takes 2 pi / sqrt(p^2 - 1).
    text = prose(polar("1 - s", "p - y"), "--set", "p=1.5", "--branch", "p=0.5:2")
    assert f"period {2 * math.pi / math.sqrt(3):.3g} to infinity" in text


def test_branches_are_named_by_who_lives_on_them():
    texts = picture_texts(example("rosenzweig"), "--branch", "K=0.5:5")
    assert {"extinction", "x only", "coexistence"} == {
        text.partition(": ")[2] for text in texts if ": " in text}
    assert "C1" in texts and not any(text.startswith("−") for text in texts)
    assert "extinction" not in prose(example("neurons"), "--branch", "a21=0:2.5")


def test_an_axis_that_spans_decades_is_logarithmic():
    assert {"0", "0.01", "1"} <= set(picture_texts(example("hutchinson"), "--branch", "tau=1:3"))
    assert "0.01" not in picture_texts(example("hutchinson"), "--branch", "tau=1:1.7")


def test_beside_a_picture_a_terminal_gets_a_summary():
    require("gnuplot")
    for action in ["--simulate", 50], ["--roots", 1, "--sweep", "tau=1:2:200"]:
        arguments = (example("hutchinson"), *action, "--plot", "a.svg")
        assert len(on_terminal(*arguments).splitlines()) < 10
        assert len(on_terminal(*arguments, "--csv").splitlines()) > 200
        assert len(ddec(*arguments).stdout.splitlines()) > 200


def test_work_of_unknown_length_shows_a_clock_on_a_terminal():
    Path("bin").mkdir()
    Path("bin/gnuplot").write_text("#!/bin/sh\nsleep 1.6\necho '<svg></svg>'\n")
    Path("bin/gnuplot").chmod(0o755)
    former = os.environ["PATH"]
    os.environ["PATH"] = f"{Path('bin').resolve()}:{former}"
    try:
        seen = on_terminal(example("hutchinson"), "--roots", 1, "--plot", "a.svg")
    finally:
        os.environ["PATH"] = former
    assert "drawing, 0:00:01 so far" in seen and seen.endswith("\r\033[K")


# The predator has x = m and y (1 + y) = 1 - m, so it dies out at m = 1. A second sheet with y below
# -1/2 meets that one in a fold at m = 5/4.
FEARFUL = """param m = 0.5, tau = 0.1
x' = x*((1 - x)/(1 + y) - y)
y' = y*(x(t - tau) - m)
history x = 0.5, y = 0.5"""


def test_negative_equilibria_are_left_to_json_and_verbose():
    negative = f"{-(1 + math.sqrt(3)) / 2:.10g}"
    assert min(each["state"]["y"] for each in answer(FEARFUL)["equilibria"]) < -1
    assert "Found 3 equilibria" in prose(FEARFUL) and negative not in prose(FEARFUL)
    assert negative in prose(FEARFUL, "--verbose")
    assert "y = -" not in prose(FEARFUL, "--roots", 1)
    assert "y = -" in prose(FEARFUL, "--roots", 1, "--at", "x=0.5,y=-1.4")


def test_hopf_stops_where_a_population_dies_out():
    for span in "m=0.2:2", "m=0.7:2":
        text = prose(FEARFUL, "--hopf", span)
        assert "At m = 1, y dies out: above that value" in text and "fold" not in text
        run = ddec(FEARFUL, "--hopf", span, "--json")
        assert '"fold"' in run.stdout and not run.stderr
    assert "(a fold)" in prose(FEARFUL, "--hopf", "m=0.2:2", "--verbose")


def test_a_chart_has_no_region_or_curve_of_a_negative_equilibrium():
    box = ("--chart", "m=0.3:1.5,tau=0:8")
    text = prose(FEARFUL, *box)
    assert not re.search(r"\d/\(|negative|fold", text)
    assert f"{100 * 0.5 / 1.2:.3f} it does not exist" in text
    assert "/(" in prose(FEARFUL, *box, "--verbose")
    assert not any("(" in label for label in picture_texts(FEARFUL, *box))


def test_a_chart_of_all_equilibria_says_who_survives_where():
    # y invades x where b < 1, and x invades y where a < 1.
    arguments = (example("competition"), "--chart", "a=0.5:2.5,b=0.5:1.5", "--all")
    text = prose(*arguments)
    for outcome in ("coexistence (12.5%", "x only (12.5%", " y only (37.5%",
                    "x only or y only (37.5%"):
        assert outcome in text
    assert "bistable" in text and "This is for the equilibrium" not in text
    assert {"coexistence", "x only", "y only", "x only or y only"} <= set(picture_texts(*arguments))
    bistable = "param a = 1, b = 0\nx' = b + a*x - x^3\nhistory x = -1"
    text = prose(bistable, "--chart", "a=-1:1,b=-1:1", "--all")
    # Three equilibria where 27 b^2 < 4 a^3.
    assert f"2 stable equilibria ({100 * 2 / (5 * math.sqrt(27)):.3g}%" in text


def test_a_state_is_shown_as_zero_only_where_it_is():
    def table(rate, span):
        return ddec(f"param p = 1\nx' = {rate}\n", "--branch", f"p={span}").stdout

    assert re.search(r"x = \S+ to 1\n", table("1 - p*x", "-1:1"))
    assert "x = 0 to 2\n" in table("(p - 0.3)*x - x^3", "0:4.3")
    assert "x = 0 to 1\n" in table("p - x", "0:1")
    assert "x = 1e-06 to 1\n" in table("p - x", "1e-6:1")
