"""--simulate: its rows, pictures, compilers and use of memory."""
import math
import os
import pty
import subprocess
from pathlib import Path

from actions import final, solve
from harness import DDEC, answer, assert_near, ddec, example, require


def peak_kilobytes(model, end):
    Path("long.dde").write_text(model)
    run = subprocess.Popen([DDEC, "long.dde", "--simulate", str(end), "--step", "1", "--compiler",
                            "tcc"], stdout=subprocess.DEVNULL)
    _, run.returncode, usage = os.wait4(run.pid, 0)
    assert run.returncode == 0
    return usage.ru_maxrss


def growth_rate(times, values):
    """From the logarithms of the first and last peaks, each refined by a parabola."""
    peaks = []
    for t, a, b, c in zip(times[1:], values, values[1:], values[2:]):
        if a < b >= c:
            shift = (c - a) / (2 * (2 * b - a - c))
            peaks.append((t + shift * (times[1] - times[0]), b + (c - a) * shift / 4))
    return math.log(peaks[-1][1] / peaks[0][1]) / (peaks[-1][0] - peaks[0][0])


def test_rows_are_at_round_times_and_do_not_change_the_solution():
    model = "x' = -x(t - 1)\nhistory x = 1\noutput change = x - x(t - 0.5)"
    lines = ddec(model, "--simulate", 0.75, "--step", 0.1).stdout.splitlines()
    assert [line.split(",")[0] for line in lines] == "t 0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.75".split()
    assert lines[0] == "t,x,change"
    assert_near([float(line.split(",")[2]) for line in lines[1:]],
                [0, -0.1, -0.2, -0.3, -0.4, -0.5, -0.5, -0.5, -0.5], 0, 1e-12)
    assert final(model, 9, "--step", 4) == final(model, 9, "--step", 0.01)
    assert ddec(model, "--simulate", 0).stdout == "t,x,change\n0,1,0\n"


def test_both_compilers_give_the_same_bytes():
    for name in "mackey-glass", "neurons", "stage-structured":
        quick, tuned = (ddec(example(name), "--simulate", 300, "--compiler", compiler).stdout
                        for compiler in ("tcc", "cc"))
        assert quick == tuned


def test_a_missing_c_compiler_matters_only_when_it_is_asked_for():
    without = {**os.environ, "DDEC_CC": "/no/such/compiler"}
    run = ddec(example("hutchinson"), "--simulate", 1, "--compiler", "cc", status=3, env=without)
    assert "/no/such/compiler" in run.stderr
    assert not ddec(example("mackey-glass"), "--simulate", 1e5, "--step", 1e5, env=without).stderr


def test_wrong_usage():
    for options in (["--simulate", -1], ["--simulate", 1, "--step", 0], ["--rtol", 1e-6],
                    ["--simulate", 1, "--rtol", 1e-20], ["--simulate", 1, "--method", "euler"],
                    ["--simulate", 1, "--step", 1e-15], ["--simulate", 1, "--compiler", "x"]):
        assert "error:" in ddec(example("hutchinson"), *options, status=2).stderr


def test_a_closed_pipe_ends_the_run_quietly():
    for restore_signals in True, False:
        with subprocess.Popen([DDEC, example("mackey-glass"), "--simulate", "1e9", "--step", "1"],
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              restore_signals=restore_signals) as run:
            assert run.stdout.readline() == b"t,x\n"
            run.stdout.close()
            assert run.stderr.read() == b""


def test_a_long_run_shows_a_progress_bar_on_a_terminal():
    screen, terminal = pty.openpty()
    with subprocess.Popen([DDEC, example("mackey-glass"), "--simulate", "1e9", "--compiler", "tcc"],
                          stdout=subprocess.DEVNULL, stderr=terminal) as run:
        os.close(terminal)
        try:
            assert b"simulating [" in os.read(screen, 100)
        finally:
            run.kill()
            os.close(screen)


def test_memory_does_not_grow_with_the_length_of_the_run():
    # Keeping the longer run's half a million steps would take 40 MB.
    model = "x' = x*(1 - x(t - 2 - x/10))\nhistory x = 1.5\nevery 50: x = x/2"
    assert peak_kilobytes(model, 1e5) < peak_kilobytes(model, 1e3) + 4000


def test_beside_a_hopf_point_a_disturbance_follows_the_rightmost_root():
    for name, varied in [("holling-tanner", "tau2"), ("stage-structured", "tau2"),
                         ("crowley-martin", "tau2"), ("migration", "tau2"), ("hutchinson", "tau"),
                         ("mackey-glass", "tau"), ("rosenzweig", "K=2:4"), ("neurons", "a21=0:2"),
                         ("blowflies", "tau=0:5"), ("fitzhugh-nagumo", "beta=1:2.5")]:
        point = answer(example(name), "--hopf", varied)["hopf"]["points"][0]
        for side in -1, 1:
            shift = side * 1e-3 * point["omega"] / point["crossing"][0]
            setting = ("--set", f"{varied.split('=')[0]}={point['value'] + shift}")
            found = answer(example(name), *setting, "--roots", 1)
            rest, rate = found["equilibrium"]["state"], found["roots"][0][0]
            history = ",".join(f"{state}={value + 1e-6}" for state, value in rest.items())
            run = solve(example(name), 120 * point["period"], *setting, "--history", history,
                        "--rtol", 1e-13, "--step", point["period"] / 40)
            state, half = next(iter(rest)), len(run["t"]) // 2
            offsets = [value - rest[state] for value in run["state"][state][half:]]
            assert rate * side > 0, name
            assert_near(growth_rate(run["t"][half:], offsets), rate, 2e-3)


def test_the_plot_names_the_states_and_marks_the_equilibrium():
    require("gnuplot")
    for name, words in [("holling-tanner", ["equilibrium"]), ("stage-structured", ["x1", "x2"]),
                        ("hutchinson", ["N(t"])]:
        ddec(example(name), "--simulate", 50, "--plot", "run.svg")
        assert all(word in Path("run.svg").read_text() for word in words)
