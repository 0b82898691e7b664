"""The command line and its output, whatever the action."""
import csv
import json
import math
import os
import pty
import resource
import subprocess
from pathlib import Path

from harness import DDEC, answer, assert_near, ddec, example, require

LOGISTIC = example("hutchinson")


def test_wrong_usage_names_the_fix():
    for arguments, hint in ((["--hopff", "tau"], "did you mean '--hopf'"),
                            (["-hopf", "tau"], "did you mean '--hopf'"),
                            (["hopf"], "did you mean '--hopf'"),
                            (["--hopf"], "needs an argument"),
                            (["--hopf", "tua"], "did you mean 'tau'"),
                            (["--hopf", "N"], "it is a state"),
                            (["--hopf", "tau=2:1"], "tau=1:2"),
                            (["--hopf", "tau=1"], "tau=FROM:TO"),
                            (["--hopf", "tau=0:1,5"], "0.5, not 0,5"),
                            (["--hopf", "tau=0:inf"], "finite"),
                            (["--roots", "2.5"], "whole number"),
                            (["--roots", "1", "--roots", "2"], "twice"),
                            (["--set", "r=1,", "K=2"], "commas between its parts"),
                            (["--simulate", "0:100"], "one value, not a range"),
                            (["--at", "0.5,0.7"], "needs its name"),
                            (["--roots", "1", "-o", "a.png"], "--plot a.png"),
                            (["--json", "--csv"], "not both"),
                            (["--verify"], "goes with --hopf"),
                            (["--roots", "1", "--equilibria", "--csv"], "one table"),
                            (["--equilibria", "--plot", "a.png"], "has a picture")):
        run = ddec(LOGISTIC, *arguments, status=2)
        assert hint in run.stderr and not run.stdout, (arguments, run.stderr)


def test_arguments_may_be_expressions():
    result = answer(LOGISTIC, "--set", "r=2", "--hopf=tau=1/r:max(1, 2*pi/r)")
    assert_near(result["hopf"]["range"], [0.5, math.pi])


def test_the_overview():
    result = answer(Path("-"), input="param tau = 2\nx' = 1 - x(t - tau/2)\n")
    assert_near(result, {"model": {"states": ["x"], "parameters": {"tau": 2},
                                   "delays": [{"kind": "constant", "value": 1}]},
                         "equilibria": [{"state": {"x": 1}, "stable": True}]})
    assert "depend on time" in ddec("x' = sin(t) - x\n").stdout


def test_several_actions_share_one_object():
    assert {"equilibria", "roots", "hopf"} <= set(
        answer(LOGISTIC, "--hopf", "tau", "--roots", 1, "--equilibria"))


def test_csv_holds_what_json_does():
    (row,) = csv.DictReader(ddec(LOGISTIC, "--hopf", "tau=0:2", "--csv").stdout.splitlines())
    (point,) = answer(LOGISTIC, "--hopf", "tau=0:2")["hopf"]["points"]
    assert [float(row[key]) for key in ("value", "N", "c1.re", "c1.im")] == \
        [point["value"], point["state"]["N"], *point["c1"]]
    assert ddec(LOGISTIC, "--hopf", "tau=0:1", "--csv").stdout == "value,omega,period\n"


def test_the_ending_chooses_the_format():
    assert ddec(LOGISTIC, "--roots", 1, "-o", "a b.json").stdout == ""
    assert "roots" in json.loads(Path("a b.json").read_text())
    ddec(LOGISTIC, "--roots", 1, "-o", "a.csv")
    assert Path("a.csv").read_text().startswith("re,im,period\n")


def test_a_former_result_survives_every_failure():
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
    Path("out").write_text("former")
    ddec("param tau = 1\nx' = 1 + x(t - tau)^2\n", "--hopf", "tau", "-o", "out", status=3)
    for action in ["--roots", 50], ["--simulate", 500]:
        run = ddec(LOGISTIC, *action, "-o", "out", status=1, preexec_fn=small_disk)
        assert "cannot write 'out'" in run.stderr
    assert Path("out").read_text() == "former"
    assert sorted(os.listdir()) == ["model.dde", "out"]


def test_unwritable_destinations():
    assert "No such file" in ddec(LOGISTIC, "-o", "missing/out", status=1).stderr
    assert "No space" in ddec(LOGISTIC, "-o", "/dev/full", status=1).stderr
    with open("/dev/full", "w") as full:
        assert subprocess.run([DDEC, LOGISTIC], stdout=full, stderr=subprocess.PIPE).returncode == 1
    assert "overwrite the model" in ddec("x' = -x\n", "-o", "./model.dde", status=2).stderr


def test_output_goes_through_a_link():
    Path("real").write_text("former")
    Path("link").symlink_to("real")
    ddec(LOGISTIC, "-o", "link")
    assert Path("link").is_symlink() and "States" in Path("real").read_text()


def test_colour_only_on_a_terminal():
    def on_terminal(**environment):
        reader, writer = pty.openpty()
        subprocess.run([DDEC, LOGISTIC], stdout=writer, env={"TERM": "xterm", **environment})
        return os.read(reader, 4096)
    assert b"\033[" in on_terminal()
    assert b"\033[" not in on_terminal(NO_COLOR="1")
    assert "\033" not in ddec(LOGISTIC).stdout


def test_pictures_of_roots_and_hopf_points():
    require("gnuplot")
    ddec(LOGISTIC, "--roots", 5, "--plot", "roots.svg")
    assert "Im \u03bb" in Path("roots.svg").read_text(encoding="utf-8")
    for argument in "tau", "r=1:2":
        ddec(LOGISTIC, "--hopf", argument, "--plot", "hopf.svg")
        assert "1.571" in Path("hopf.svg").read_text(encoding="utf-8")


def test_text_json_and_warnings_give_the_same_cautions():
    # x = sqrt(a) ends in a fold at a = 0, and the event is no part of the equations.
    model = "param a = 1\nx' = a - x(t - 1)^2\nhistory x = 1\nat 5: x = 2\n"
    text = ddec(model, "--hopf", "a=-1:2")
    data = ddec(model, "--hopf", "a=-1:2", "--json")
    events, fold = json.loads(data.stdout)["cautions"]
    assert (events["kind"], fold["kind"], fold["action"]) == ("model", "cut-short", "hopf")
    assert events["message"] in text.stderr and events["message"] in data.stderr
    assert fold["message"][1:] in " ".join(text.stdout.split()) and fold["message"] in data.stderr
    assert "fold" not in text.stderr and "cautions" not in answer(model, "--check")


def test_nothing_that_the_run_reads_is_replaced():
    for name in "w.csv", "w.svg", "w.tex":
        Path(name).write_text("1\n2\n")
        Path(f"link-{name}").symlink_to(name)
        model = f'param W = table("{name}")\nx\' = -W[1]*x\nhistory x = 1\n'
        flag = {"w.csv": "-o", "w.svg": "--plot", "w.tex": "--report"}[name]
        assert "table" in ddec(model, "--simulate", 1, flag, f"link-{name}", status=2).stderr
        assert Path(name).read_text() == "1\n2\n"
    with open("model.dde") as source:
        ddec(Path("-"), "-o", "model.dde", stdin=source, status=2)
    assert Path("model.dde").read_text() == model


def test_an_unwritable_picture_or_report_is_reported_before_the_work():
    require("gnuplot")
    Path("folder.html").mkdir()
    for flag, path in ("--plot", "no/a.svg"), ("--report", "no/a.tex"), ("--report", "folder.html"):
        run = ddec(LOGISTIC, "--roots", 1, flag, path, status=1)
        assert f"cannot write '{path}'" in run.stderr and not run.stdout
    assert not ddec(LOGISTIC, "--roots", 1, "--report", "a.pdf", status=2).stdout


def test_a_large_model_names_the_libraries_that_it_misses():
    Path("lib").mkdir()
    for name in "libklu.so.1", "libklu.so.2", "libarpack.so.2":
        Path("lib", name).write_text("")  # the loader finds it first, and cannot load it
    broken = dict(os.environ, LD_LIBRARY_PATH=str(Path("lib").resolve()))
    ring = (example("ring"), "--set", "N=30")
    stderr = subprocess.run([DDEC, *ring, "--roots", "1"], env=broken, capture_output=True,
                            text=True, check=False).stderr
    assert "KLU is not installed" in stderr and "ARPACK is not installed" in stderr
    assert "ARPACK" not in ddec(*ring, "--simulate", 1, env=broken).stderr
    assert not ddec(*ring, "--roots", 1).stderr and not ddec(LOGISTIC, env=broken).stderr
