"""--sweep: its numbers, and that nothing about how it is run changes a byte of them."""
import csv
import io
import math
import os
import shutil
import subprocess
import time
from pathlib import Path

from harness import BUILD, DDEC, SOURCE, Skip, answer, assert_near, ddec, example, require

CHAOTIC = [example("mackey-glass"), "--simulate", "150", "--sweep", "tau=0:2.5:11,n=7:11:5"]
STORED = ["--simulate", 60, "--roots", 1, "--set", "K=2", "--sweep", "tau=-0.5:2:6"]


def swept(model, *arguments):
    return answer(model, *arguments)["sweep"]


def test_roots_over_a_grid_with_the_last_parameter_fastest():
    points = swept(example("hutchinson"), "--roots", 1, "--sweep", "r=1:2:2,tau=1:0.5:2")
    assert [tuple(point["at"].values()) for point in points] == [(1, 1), (1, 0.5), (2, 1), (2, 0.5)]
    for point in points:
        root = complex(*point["roots"][0])
        assert abs(root + point["at"]["r"] * math.e**(-root * point["at"]["tau"])) < 1e-10


def test_roots_of_a_distributed_delay():
    model = "param tau = 1\nx' = -integral(s in 0..tau, x(t - s))\nguess x = 0"
    for point in swept(model, "--roots", 12, "--sweep", "tau=1:3:3"):
        for root in (complex(*pair) for pair in point["roots"]):
            assert abs(root**2 + 1 - math.e**(-root * point["at"]["tau"])) < 1e-7 * abs(root)**2


def test_range_mean_and_period_of_a_known_wave():
    model = "param w = 1\nx' = w*y\ny' = -w*(x - 3)\ninit x = 5, y = 0"
    for point in swept(model, "--simulate", 40 * math.pi, "--sweep", "w=1:9:9"):
        assert_near(point, {"min": {"x": 1, "y": -2}, "max": {"x": 5, "y": 2},
                            "mean": {"x": 3, "y": 0}, "period": 2 * math.pi / point["at"]["w"]},
                    1e-6, 1e-6)


def test_the_peaks_of_a_sawtooth_are_at_its_jumps():
    model = "param p = 1\nx' = 1\ninit x = 0\nevery p: x = 0"
    for point in swept(model, "--simulate", 120, "--sweep", "p=1:3:3"):
        p = point["at"]["p"]
        assert_near(point, {"min": {"x": 0}, "max": {"x": p}, "mean": {"x": p / 2}, "period": p},
                    1e-9, 1e-9)


def test_rest_and_chaos_have_no_period_and_a_doubled_cycle_has_its_whole_one():
    rest, cycle, doubled, chaos = (
        swept(example("mackey-glass"), "--simulate", 1500, "--sweep", f"tau={tau}:{tau}:1")[0]
        for tau in (0.4, 1, 1.45, 2))
    assert rest["period"] is None and chaos["period"] is None
    assert 2 < cycle["period"] < 4 and 4 < doubled["period"] / 1.45 < 8


def test_lanes_agree_with_single_runs():
    model = example("holling-tanner")
    for point in swept(model, "--simulate", 400, "--lyapunov", 2, "--sweep", "tau2=0:0.75:8"):
        setting = ("--set", f"tau2={point['at']['tau2']}", "--simulate", 400)
        assert point["lyapunov"] == answer(model, *setting, "--lyapunov", 2)["lyapunov"]
        late = answer(model, *setting, "--step", 0.01)["simulation"]["state"]["y"][20000:]
        assert_near([point["min"]["y"], point["max"]["y"]], [min(late), max(late)], 1e-4)


def test_a_point_that_fails_gets_its_reason_and_the_rest_go_on():
    model = "param a = 0\nx' = a*x^2\ninit x = 1"
    run = ddec(model, "--simulate", 2, "--sweep", "a=1:-1:3")
    rows = list(csv.DictReader(io.StringIO(run.stdout)))
    assert "blows up" in rows[0]["error"] and rows[0]["max.x"] == "" and rows[2]["error"] == ""
    assert_near(float(rows[2]["min.x"]), 1 / 3, 1e-7)
    assert "1 of 3 points failed" in run.stderr
    ddec(model, "--simulate", 2, "--sweep", "a=1:2:3", status=3)


def test_grid_values_are_the_decimals_one_would_type():
    points = swept("param a = 0\nx' = a - x", "--roots", 1, "--sweep", "a=-0.3:0.7:11")
    assert [point["at"]["a"] for point in points] == [k / 10 for k in range(-3, 8)]


def test_threads_and_compilers_change_no_byte():
    for action in CHAOTIC, [*CHAOTIC, "--lyapunov", 2, "--roots", 2, "--json"]:
        assert len({ddec(*action, "--jobs", jobs, "--compiler", compiler).stdout
                    for jobs, compiler in [(1, "tcc"), (2, "cc"), (7, "auto"), (64, "tcc")]}) == 1


def test_more_points_than_the_window_stay_in_order():
    lines = ddec("param a = 0\nx' = -x\ninit x = 1", "--simulate", 1e-3, "--sweep", "a=1:5000:5000",
                 "--jobs", 3).stdout.splitlines()
    assert [line.split(",")[0] for line in lines[1:]] == [str(k) for k in range(1, 5001)]


def mpirun(ranks, *arguments):
    require("mpirun")
    if not (BUILD / "ddec-mpi.so").exists():
        assert not os.environ.get("CI"), "ddec was built without MPI"
        raise Skip("ddec was built without MPI")
    settings = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                "ASAN_OPTIONS": "detect_leaks=0"}  # Open MPI frees little
    local = f"--host localhost:{ranks} --oversubscribe --mca pml ob1 --mca btl self,vader".split()
    return subprocess.run(["mpirun", *local, "-n", str(ranks), DDEC, *arguments],
                          capture_output=True, text=True, timeout=300, stdin=subprocess.DEVNULL,
                          env={**os.environ, **settings})


def test_ranks_change_no_byte_and_can_resume():
    whole = ddec(*CHAOTIC).stdout
    assert mpirun(2, *CHAOTIC).stdout == whole
    Path("part.csv").write_text(whole[:len(whole) // 3])
    assert mpirun(3, *CHAOTIC, "--jobs", "2", "-o", "part.csv", "--resume").returncode == 0
    assert Path("part.csv").read_text() == whole
    refused = mpirun(2, *CHAOTIC, "--rtol", "1e-6", "-o", "part.csv", "--resume")
    assert refused.returncode == 1 and refused.stderr.count("cannot resume") == 1


def test_a_sweep_killed_and_resumed_equals_one_that_ran_through():
    command = [example("mackey-glass"), "--simulate", "600", "--sweep", "tau=1:2.5:300", "--jobs",
               "1"]
    path = Path("killed.csv")
    with subprocess.Popen([DDEC, *command, "--compiler", "tcc", "-o", path]) as run:
        while not path.exists() or path.read_bytes().count(b"\n") < 5:
            assert run.poll() is None
            time.sleep(0.002)
        run.kill()
    assert path.read_bytes().count(b"\n") < 301
    ddec(*command, "-o", path, "--resume")
    assert path.read_text() == ddec(*command).stdout


def test_resume_mends_a_file_cut_anywhere():
    whole = ddec(example("hutchinson"), *STORED).stdout
    header = whole.index("\n")
    for length in 0, 7, header, header + 1, header + 30, len(whole) - 1, len(whole):
        Path("cut.csv").write_text(whole[:length])
        ddec(example("hutchinson"), *STORED, "-o", "cut.csv", "--resume")
        assert Path("cut.csv").read_text() == whole


def test_resume_refuses_another_sweep_and_leaves_its_file_alone():
    text = example("hutchinson").read_text()
    part = "".join(ddec(text, *STORED).stdout.splitlines(True)[:3])
    Path("part.csv").write_text(part)
    for model, arguments in [(text.replace("N' = ", "N' = 1e-9 + "), STORED),
                             (text, [*STORED[:-1], "tau=-0.5:2.5:7"]),
                             (text, [*STORED, "--set", "r=2"]), (text, STORED[2:]),
                             (text, [*STORED, "--history", "N=3"]), (text, [*STORED, "--atol", 1])]:
        assert "cannot resume" in ddec(model, *arguments, "-o", "part.csv", "--resume",
                                       status=1).stderr
        assert Path("part.csv").read_text() == part
    ddec("# a new comment\n" + text, *STORED, "-o", "part.csv", "--resume", "--jobs", 3)


def test_a_file_in_format_1_can_always_be_resumed():
    stored = SOURCE / "tests" / "models" / "sweep-format-1.csv"
    shutil.copyfile(stored, "old.csv")
    ddec("param r = 1, K = 1, tau = 1\nN' = r*N*(1 - N(t - tau)/K)\nhistory N = 1.2*K", *STORED,
         "-o", "old.csv", "--resume")
    lines = Path("old.csv").read_text().splitlines()
    assert lines[:4] == stored.read_text().splitlines()[:4] and len(lines) == 7


def test_pictures_are_the_same_after_a_resume():
    require("gnuplot")
    for grid, words in ("tau=1:2:6", "local maxima of x"), ("tau=1:2:3,n=7:9:3", "range of x"):
        command = [example("mackey-glass"), "--simulate", 100, "--sweep", grid, "-o", "map.csv"]
        ddec(*command, "--plot", "whole.svg")
        os.truncate("map.csv", 400)
        ddec(*command, "--plot", "resumed.svg", "--resume")
        assert words in Path("whole.svg").read_text() == Path("resumed.svg").read_text()


def test_wrong_usage_and_a_full_disk():
    model = example("hutchinson")
    for options in (["--sweep", "tau=1:2:3"], ["--roots", 1, "--sweep", "tau=1:2"],
                    ["--roots", 1, "--sweep", "tau=1:2:3", "--resume"],
                    ["--roots", 1, "--sweep", "tau=1:2:3", "--hopf", "tau"],
                    ["--roots", 1, "--sweep", "tau=1:2:1e6,r=1:2:1e6"]):
        assert "error:" in ddec(model, *options, status=2).stderr
    assert "cannot write" in ddec(model, *STORED, "-o", "/dev/full", status=1).stderr
    assert "history" in ddec("param a = 1\nx' = a", "--simulate", 1, "--sweep", "a=1:2:2",
                             status=1).stderr


def test_a_flat_topped_cycle_has_its_own_period():
    model = "param k = 10\nx' = k*(if(mod(t, 2) < 1, 1, 0) - x)\ninit x = 0"
    points = swept(model, "--simulate", 200, "--sweep", "k=10:60:6")
    assert_near([point["period"] for point in points], [2] * 6, 1e-7)
    model = "param tau = 10\nx' = -x + 1/(1 + (2*x(t - tau))^10)\nhistory x = 0.2"
    (point,) = swept(model, "--simulate", 10000, "--sweep", "tau=50:50:1")
    assert_near(point["period"], answer(model, "--set", "tau=50", "--orbit")["orbits"][0]["period"],
                1e-7)


def test_any_state_can_give_the_period():
    model = "param w = 1\nx[i]' = if(i > 11, cos(w*t), 0) for i in 1..12\nhistory x = 0"
    points = swept(model, "--simulate", 200, "--sweep", "w=1:2:2")
    assert_near([point["period"] for point in points], [2 * math.pi, math.pi], 1e-6)


def test_the_end_time_cannot_follow_a_swept_parameter():
    model = "param tau = 1, span = 200*tau, r = 1\nx' = -r*x(t - tau)\nhistory x = 1"
    assert "cannot depend on tau" in ddec(model, "--simulate", "span", "--sweep", "tau=1:2:2",
                                          status=2).stderr
    assert len(swept(model, "--simulate", "span", "--sweep", "r=0.5:1:2")) == 2


def test_a_row_has_the_roots_of_a_single_run_to_the_last_bit():
    model = "param a = 1\nx' = x*(1 - integral(s in 0..a, exp(-s)*x(t - s)))\nhistory x = 1\n"
    for row in answer(model, "--roots", 2, "--sweep", "a=1:3:3")["sweep"]:
        single = answer(model, "--roots", 2, "--set", f"a={row['at']['a']}")
        assert row["roots"] == single["roots"]
        assert_near(row["equilibrium"]["x"], 1 / (1 - math.exp(-row["at"]["a"])))


def test_the_warning_of_a_single_run_reaches_its_row_in_new_and_old_files():
    # x = 1 - a t turns negative at t = 1/a, which the run reaches only for a = 0.5.
    model = "param a = 0.1\nx' = -a\nhistory x = 1\n"
    sweep = ("--simulate", 4, "--sweep", "a=0.1:0.5:2")
    warning = "x starts positive and turns negative at t = 2;"
    assert warning in ddec(model, "--simulate", 4, "--set", "a=0.5").stderr
    run = ddec(model, *sweep)
    rows = list(csv.DictReader(io.StringIO(run.stdout)))
    assert not rows[0]["warning"] and warning in rows[1]["warning"] and not rows[1]["error"]
    assert "1 of 2 points have a warning" in run.stderr
    assert ["warning" in row for row in answer(model, *sweep)["sweep"]] == [False, True]

    header, first, _ = run.stdout.splitlines()
    Path("old.csv").write_text(f"{header.removesuffix(',warning')}\n{first.removesuffix(',')}\n")
    Path("new.csv").write_text(run.stdout)
    for name in "old.csv", "old.csv", "new.csv":
        assert ddec(model, *sweep, "-o", name, "--resume").stderr == run.stderr
    old = list(csv.DictReader(io.StringIO(Path("old.csv").read_text())))
    assert list(old[1])[-1] == "sweep_id" and old[1]["error"].startswith(f"warning: {warning}")


def test_a_launcher_that_mpi_does_not_know_draws_a_warning():
    sweep = (example("hutchinson"), "--roots", 1, "--sweep", "tau=1:2:3")
    run = ddec(*sweep, env=dict(os.environ, SLURM_STEP_NUM_TASKS="4"))
    assert "started 4 ranks, but MPI reports 1" in run.stderr and run.stdout == ddec(*sweep).stdout
    assert "launcher" not in mpirun(2, *map(str, sweep)).stderr
