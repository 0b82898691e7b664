"""What a simulation says when the model goes wrong."""
from pathlib import Path

from harness import assert_near, ddec


def test_trouble_is_explained_at_its_place_and_the_rows_are_kept():
    for model, words in [
        ("x' = x^2\ninit x = 1", ["model.dde:1:", "blows up at t = 1", "x has reached"]),
        ("x' = -1\ny' = 2*sqrt(x)\ninit x = 1, y = 0", ["model.dde:2:8", "t = 1", "sqrt"]),
        ("x' = log(1 - t)\ninit x = 1", ["model.dde:1:", "t = 1"]),
        ("x' = -x(t - (1 - t))\nhistory x = 1", ["model.dde:1:", "t = 1", "turns negative"]),
        ("x' = -1/(2*x)\ninit x = 1", ["model.dde:1:", "step collapses at t = ", "singular"]),
        ("x' = 0\ninit x = 0\nat 1: x = 1/x", ["model.dde:3:", "t = 1"]),
    ]:
        run = ddec(model, "--simulate", 2, "--step", 0.4, "-o", "kept.csv", status=3)
        assert all(word in run.stderr for word in words), run.stderr
        assert Path("kept.csv").read_text().splitlines()[3].startswith("0.8,")


def test_trouble_at_the_start():
    assert "'history x = 1'" in ddec("x' = -x(t - 1)", "--simulate", 2, status=1).stderr
    for model, words in [("x' = -x(t - 1)\nhistory x = log(t + 0.5)", "history of x"),
                         ("x' = 0\ninit x = 1\nevery 1e-20: x = 0", "every 1e-20"),
                         ("x' = integral(s in 0..1, x(t - s)/s)\nhistory x = 1", "integra")]:
        assert words in ddec(model, "--simulate", 2, status=3).stderr


def test_a_pole_in_time_is_not_stepped_over():
    for rate, time in ("1/(1 - t)", "1:"), ("1/(t - 1)^2", "1:"), ("tan(t)", "1.570796:"):
        for method in "explicit", "stiff":
            run = ddec(f"x' = {rate}\ninit x = 0", "--simulate", 2, "--method", method, status=3)
            assert f"blows up at t = {time}" in run.stderr, run.stderr


def test_a_delayed_root_that_fails_right_at_a_break_ends_the_run():
    for function in "sqrt", "log":
        run = ddec(f"x' = -1\ny' = {function}(x(t - 1))\ninit x = 1, y = 0", "--simulate", 3,
                   status=3)
        assert "at t = 2 " in run.stderr and "negative" in run.stderr, run.stderr


def test_a_singular_rate_is_not_called_a_blow_up():
    run = ddec("x' = 1/sqrt(abs(t - 1.1))\ninit x = 0", "--simulate", 3, status=3)
    assert "t = 1.1" in run.stderr and "blows up" not in run.stderr


def test_a_population_that_turns_negative_gets_one_warning():
    run = ddec("x' = -sin(t)\ny' = -1\ninit x = 1, y = 5", "--simulate", 20)
    assert run.stderr.count("warning") == 1 and "t = 1.5708" in run.stderr
    assert_near(float(run.stdout.split(",")[-1]), -15)


def test_an_oscillator_may_turn_negative_without_a_warning():
    for model in "x' = y\ny' = -x(t - 0.1)\nhistory x = 1, y = 1", "x' = -x(t - 1)\nhistory x = 1":
        assert not ddec(model, "--simulate", 20).stderr


def test_a_return_from_beyond_the_range_of_numbers_gets_a_warning():
    model = "x' = -300*sin(t)*(x + y)/2\ny' = x'\ninit x = 1, y = 1"  # no rate has a factor x or y
    assert "not reliable" in ddec(model, "--simulate", 6).stderr
    assert not ddec("x' = -600*x\ninit x = 1\nevery 1: x = x + 1", "--simulate", 6).stderr


def test_a_pole_stops_the_run_though_the_rate_stays_small_and_a_removable_one_does_not():
    assert "at t = 1" in ddec("x' = 2*x/(t - 1)\ninit x = 1", "--simulate", 2, status=3).stderr
    rows = ddec("x' = sin(t - 5)/(t - 5)\ninit x = 0", "--simulate", 10).stdout
    assert_near(float(rows.split(",")[-1]), 2 * 1.5499312449446741, 1e-8)  # the sine integral
