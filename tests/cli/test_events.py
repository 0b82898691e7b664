"""Events, switches and sliding thresholds in a simulation."""
import math

from actions import TIGHT, assert_follows, final, solve
from harness import assert_near, ddec


def test_no_repeated_event_is_lost_and_rows_hold_the_value_after():
    run = solve("x' = -x(t - 0.3)\nn' = 0\nhistory x = 1, n = 0\nevery 0.04: n = n + 1", 40,
                "--step", 0.12)
    assert run["state"]["n"] == [*range(0, 1000, 3), 1000]


def test_a_dose_reaches_the_delayed_compartment():
    def response(t):
        return 0 if t < 0 else 1.5 * (math.exp(-t / 30) - math.exp(-1.5 * t)) / (1.5 - 1 / 30)
    assert_follows("u' = -1.5*u\nx' = 1.5*u(t - 10) - x/30\nhistory u = 0, x = 0\ninit u = 10\n"
                   "at 12: u = u + 20", 30, lambda t: 10 * response(t - 10) + 20 * response(t - 22))


def test_events_at_both_ends_read_the_values_before_them():
    state = solve("x' = 0\ny' = 0\ninit x = 1, y = 2\nevery 2 from -3: x = y, y = x", 3,
                  "--start", 1, "--step", 1)["state"]
    assert state == {"x": [2, 2, 1], "y": [1, 1, 2]}


def test_a_condition_fires_each_time_it_turns_true():
    assert_near(final("x' = x\ninit x = 1\nwhen x > 2: x = x/2", 5), math.exp(5) / 2**7)
    assert final("x' = 0\ninit x = 0\nwhen sin(t) > 0.999999: x = x + 1", 1000) == 159


def test_an_event_for_each_member_of_a_family():
    model = """
        v[i]' = 1 + i/7 for i in 1..5
        count' = 0
        history v = 0, count = 0
        when v[i] > 1: v[i] = 0, count = count + 1 for i in 1..5
        at k/4: count = count + 100*k for k in 1..3"""
    for text in model, ddec(model, "--emit", "dde").stdout:
        state = solve(text, 3, *TIGHT)["state"]
        laps = [3 * (1 + i / 7) for i in range(1, 6)]
        assert_near([state[f"v[{i + 1}]"][-1] for i in range(5)], [lap % 1 for lap in laps], 1e-8)
        assert state["count"][-1] == 600 + sum(map(int, laps))


def test_events_that_never_let_time_pass_are_named():
    model = "x' = 1\ninit x = 0\nwhen x > 1: x = -1\nwhen x < -0.5: x = 2"
    assert "without end" in ddec(model, "--simulate", 2, status=3).stderr
    ball = "x' = v\nv' = -2\ninit x = 1, v = 0\nwhen x < 0: v = -v/2"  # at rest by t = 3
    run = ddec(ball, "--simulate", 5, status=3)
    assert "t = 3 this event comes ever faster" in run.stderr and "warning" not in run.stderr


def test_no_brief_pulse_is_stepped_over():
    assert_near(final("x' = if(abs(t - 50) < 1e-3, 1, 0)\ninit x = 0", 1000), 2e-3, 1e-8)
    assert_near(final("x' = if(sin(40*t) > 0.5, 1, 0)\ninit x = 0", 20 * math.pi), 20 * math.pi / 3)
    assert_near(final("x' = if(mod(t, 1) < 0.01, 1, 0)\ninit x = 0", 500), 5, 1e-8)


def test_a_relay_with_a_delay_draws_triangles():
    assert_follows("x' = -sign(x(t - 1))\nhistory x = 1", 30, lambda t: abs(t % 4 - 2) - 1)


def test_a_piece_need_not_exist_beyond_its_switch():
    assert_near(final("x' = sqrt(max(1 - t, 0))\ninit x = 0", 2), 2 / 3, 1e-8)


def test_a_threshold_that_holds_the_solution_is_slid_along_and_left():
    def exact(t):  # the harvest can hold x at 1 while the inflow t is below 3
        return min(t * t / 2, 1) + max(t - 3, 0)**2 / 2
    assert_follows("x' = t - if(x > 1, 3, 0)\ninit x = 0", 5, exact)


def test_several_thresholds_are_slid_along_at_once():
    # The patches feed one another, the first two are alike, and all are let go at t = 10.
    model = """
        param start[i] = if(i < 3, 0.1, 0.1*i) for i in 1..4
        x[i]' = 6 - t/2 + (sum(j in 1..4, x[j]) - 4)/9 - 1 - if(x[i] > 1, 7, 0) for i in 1..4
        history x[i] = start[i] for i in 1..4"""
    run = solve(model, 11, "--step", 1, *TIGHT)
    after = 9 / 8 + 81 / 32 * (1 - math.exp(4 / 9))  # u' = 4u/9 - s/2 from u = 0, at s = 1
    for values in run["state"].values():
        assert_near(values[1:], [1] * 10 + [1 + after], 1e-6)


def test_an_output_on_a_sliding_threshold_gets_a_warning():
    model = "x' = 1 - if(x > 1, 2, 0)\ninit x = 0\n"
    assert not ddec(model, "--simulate", 3).stderr
    assert "from t = 1 the solution slides" in ddec(model + "output h = if(x > 1, 2, 0)",
                                                    "--simulate", 3).stderr


def test_every_spelling_of_a_sliding_threshold_gets_the_same_share():
    spellings = ["x > K/2", "K/2 < x", "x/K >= 0.5", "1 - (x <= 0.5*K)", "x^2 > K^2/4",
                 "heaviside(log(2*x/K))"]
    model = "param K = 2\nx' = 1 - 2*(x > K/2) - 2*(1 < 2*x/K)\ninit x = 0.5\n" + "".join(
        f"c{k}' = ({text})\ninit c{k} = 0\n" for k, text in enumerate(spellings))
    state = solve(model, 10000, "--step", 5000)["state"]
    assert_near(state["x"][-1], 1, 1e-12)
    for k in range(len(spellings)):
        assert_near(state[f"c{k}"][-1], 9999.5 / 4, 1e-9)


def test_thresholds_that_slide_together_may_part():
    model = "x' = 1 - 4*(x > 1)\nc' = (x > 1 - max(0, t - 3))\ninit x = 0, c = 0"
    assert_near(solve(model, 5, *TIGHT)["state"]["c"][-1], 2 / 4 + 2, 1e-8)
