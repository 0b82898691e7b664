"""--simulate against closed forms, and what it says when a model goes wrong."""
import math
import os
import pty
import subprocess
from fractions import Fraction
from pathlib import Path

from harness import DDEC, answer, assert_near, ddec, example, require

TIGHT = ("--rtol", "1e-10")


def solve(model, end, *options):
    return answer(model, "--simulate", end, *options)["simulation"]


def final(model, end, *options, name="x"):
    return solve(model, end, *TIGHT, *options)["state"][name][-1]


def assert_follows(model, end, exact, *options, tolerance=1e-8):
    """Every row of x, by both methods."""
    for method in "explicit", "stiff":
        run = solve(model, end, *TIGHT, "--method", method, *options)
        assert_near(run["state"]["x"], [exact(t) for t in run["t"]], tolerance, tolerance)


def delayed_decay(t, delay):
    """x' = -x(t - delay), with x(0) = 1 after a history of 0, by the method of steps."""
    t, delay = Fraction(t), Fraction(delay)
    return float(sum((k * delay - t)**k / math.factorial(k) for k in range(int(t / delay) + 1)))


def test_a_jump_at_the_start_spreads_exactly():
    assert_follows("x' = -x(t - 1)\nhistory x = 0\ninit x = 1", 10,
                   lambda t: delayed_decay(t, 1), "--step", 0.25)


def test_steps_grow_far_longer_than_a_short_delay():
    for delay in 0, 1e-12, 1e-6, 1e-3, 0.02:
        model = f"x' = -exp(-{delay})*x(t - {delay})\nhistory x = exp(-t)"
        assert_follows(model, 20, lambda t: math.exp(-t))
        assert solve(model, 20)["steps"] < 120


def test_a_vanishing_delay():
    assert_follows("x' = 1 - x(exp(1 - 1/t))\nhistory x = log(t)", 10, math.log, "--start", 0.1)


def test_a_proportional_delay():
    assert_follows("x' = x/2 + exp(t/2)*x(t/2)/2\ninit x = 1", 5, math.exp)


def test_a_state_dependent_delay_meets_its_discontinuities():
    def exact(t):  # the delayed time is log(x), and it passes the start at t = e - 1
        return t + 1 if t <= math.e - 1 else math.exp((t + 1) / math.e)
    assert_follows("x' = x*x(log(x) - 1)/(t + 1)\nhistory x = 1", math.e**2 - 1, exact)


def test_a_delay_that_reads_a_delayed_state():
    assert_follows("x' = cos(t) + x(t - 2 - x(t - 1)) - sin(t - 2 - sin(t - 1))\n"
                   "history x = sin(t)", 6, math.sin)


def test_a_neutral_equation_keeps_its_kinks():
    def exact(t):
        return math.exp(t) + max(t - 1, 0) * math.exp(t - 1)
    assert_follows("x' = x + x'(t - 1)\nhistory x = 1", 2, exact)


def test_a_neutral_delay_that_vanishes_at_the_start():
    terms = [1.0]
    for k in range(1, 40):
        terms.append(-terms[-1] / (k * (1 - 0.5**k)))
    assert_near(final("x' = -x + x'(t/2)/2\ninit x = 1", 3),
                sum(term * 3**k for k, term in enumerate(terms)), 1e-7)


def test_a_neutral_delay_of_zero_is_an_implicit_equation():
    assert_follows("param tau = 0\nx' = -x - x'(t - tau)/2\ninit x = 1", 3,
                   lambda t: math.exp(-t / 1.5))


def test_jumps_and_kinks_in_the_history():
    assert_follows("x' = y(t - 1)\ny' = 0\ninit x = 0\nhistory y = if(t < -0.3, 2, abs(t + 0.1))",
                   1, lambda t: 2 * min(t, 0.7) + (0 if t < 0.7 else
                                                   0.02 + (t - 0.9) * abs(t - 0.9) / 2))


def test_a_history_need_not_exist_where_it_is_not_read():
    model = "x' = y(t - 1) + z(t - 9)\ny' = 0\nz' = 0\nhistory x = 0, y = sqrt(t + 1), z = 0"
    assert_near(final(model, 1), 2 / 3, 1e-8)


def test_stiffness_is_noticed_and_so_is_its_end():
    model = "x' = -1e7*exp(-t)*(x - sin(t)) + x(t - 1) - sin(t - 1) + cos(t)\nhistory x = sin(t)"
    run = solve(model, 22, "--max-step", 1)
    assert_near(run["state"]["x"], [math.sin(t) for t in run["t"]], 0, 1e-6)
    assert 0 < run["stiff_steps"] < run["steps"] < 500


def test_stiffness_behind_a_tiny_delay_or_with_delayed_forcing():
    for rate in "1e6*(sin(t - 1e-7) - x(t - 1e-7))", "1e3*(sin(t) - x + x(t - 1)/2 - sin(t - 1)/2)":
        run = solve(f"x' = cos(t) + {rate}\nhistory x = sin(t)", 30)
        assert_near(run["state"]["x"], [math.sin(t) for t in run["t"]], 0, 1e-7)
        assert run["steps"] < 1500


def test_robertsons_reaction_over_eleven_decades():
    run = solve("x' = -0.04*x + 1e4*y*z\ny' = 0.04*x - 1e4*y*z - 3e7*y^2\nz' = 3e7*y^2\n"
                "init x = 1, y = 0, z = 0", 1e11)
    # From the Test Set for IVP Solvers.
    assert_near([run["state"][name][-1] for name in "xy"], [0.2083340149701255e-7,
                                                            0.8333360770334713e-13], 1e-6)
    assert run["steps"] < 1000


def test_a_large_stiff_model_with_a_delay():
    model = ("param N = 400, mu = 4e4*sin(pi/(2*N))^2\n"
             "u[i]' = 1e4*(u[max(i - 1, 1)] - 2*u[i] + u[min(i + 1, N)]) + mu*u[i]"
             " - u[i](t - pi/2) for i in 1..N\n"
             "history u[i] = cos(pi*(i - 1/2)/N)*cos(t) for i in 1..N")
    run = solve(model, 10, "--step", 10)
    assert_near(run["state"]["u[1]"][-1], math.cos(math.pi / 800) * math.cos(10), 1e-6)
    assert run["steps"] < 400


def test_tiny_populations_keep_their_relative_accuracy():
    run = solve("x' = -60*sin(t)*x\ninit x = 1e-9", 2 * math.pi)
    assert_near(run["state"]["x"], [1e-9 * math.exp(60 * math.cos(t) - 60) for t in run["t"]], 1e-6)


def test_a_state_that_is_rounding_noise_does_not_stall_the_run():
    model = "x' = cos(t)\ny' = (x + 1)^2 - x^2 - 2*x - 1\ninit x = 0, y = 0"
    assert solve(model, 50)["steps"] < 900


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


def test_no_brief_pulse_is_stepped_over():
    assert_near(final("x' = if(abs(t - 50) < 1e-3, 1, 0)\ninit x = 0", 1000), 2e-3, 1e-8)
    assert_near(final("x' = if(sin(40*t) > 0.5, 1, 0)\ninit x = 0", 20 * math.pi), 20 * math.pi / 3)
    assert_near(final("x' = if(mod(t, 1) < 0.01, 1, 0)\ninit x = 0", 500), 5, 1e-8)


def test_a_relay_with_a_delay_draws_triangles():
    assert_follows("x' = -sign(x(t - 1))\nhistory x = 1", 30, lambda t: abs(t % 4 - 2) - 1)


def test_a_threshold_that_holds_the_solution_is_slid_along_and_left():
    def exact(t):  # the harvest can hold x at 1 while the inflow t is below 3
        return min(t * t / 2, 1) + max(t - 3, 0)**2 / 2
    assert_follows("x' = t - if(x > 1, 3, 0)\ninit x = 0", 5, exact)


def test_a_piece_need_not_exist_beyond_its_switch():
    assert_near(final("x' = sqrt(max(1 - t, 0))\ninit x = 0", 2), 2 / 3, 1e-8)


def test_distributed_delays():
    assert_follows("x' = -integral(s in 0..pi, x(t - s))/2\nhistory x = cos(t)", 10, math.cos)
    assert_follows("x' = -integral(s in 0..t, x(s))\ninit x = 1", 8, math.cos)
    assert_follows("x' = cos(t) + integral(s in 0..2 + x, x(t - s)) - cos(t - 2 - x) + cos(t)\n"
                   "history x = sin(t)", 2, math.sin)


def test_a_narrow_kernel_is_not_missed():
    model = ("x' = -exp(0.002^2/2)*integral(s in 0..9, exp(-(s - pi/2)^2/(2*0.002^2))*x(t - s))"
             "/(0.002*sqrt(2*pi))\nhistory x = cos(t)")
    assert_near(solve(model, 3)["state"]["x"][-1], math.cos(3), 1e-6)
    # It is found also where the history is zero, and shows nothing of it.
    model = model.replace("cos(t)", "0\ninit x = 1")
    assert_near(solve(model, 3)["state"]["x"][-1], 1 - math.exp(2e-6) * (3 - math.pi / 2), 1e-7)


def test_a_gamma_kernel_starts_from_the_whole_history_and_stays_hidden():
    model = "x' = -2*integral(s in 0..inf, s*exp(-s)*x(t - s))\nhistory x = cos(t)"
    assert_follows(model, 10, math.cos)
    assert list(solve(model, 1)["state"]) == ["x"]


def test_many_delays_do_not_drown_the_run():
    model = ("let d(j) = sqrt(j)/20\nx' = -sum(j in 1..400, x(t - d(j)))/400\nhistory x = 1")
    run = solve(model, 5)
    assert run["steps"] < 1500
    assert_near(run["state"]["x"][-1], final(model, 5, "--method", "stiff"), 0, 1e-7)


def test_a_delay_may_suddenly_reach_far_back():
    model = "x' = cos(t)\ny' = x(t - if(t < 3000, 1, 2999))\nhistory x = sin(t), y = 0"
    exact = 2 * math.cos(1) - math.cos(2999) - math.cos(2)
    assert_near(final(model, 3001, name="y"), exact, 0, 1e-6)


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


def test_events_that_never_let_time_pass_are_named():
    model = "x' = 1\ninit x = 0\nwhen x > 1: x = -1\nwhen x < -0.5: x = 2"
    assert "without end" in ddec(model, "--simulate", 2, status=3).stderr
    ball = "x' = v\nv' = -2\ninit x = 1, v = 0\nwhen x < 0: v = -v/2"  # at rest by t = 3
    run = ddec(ball, "--simulate", 5, status=3)
    assert "t = 3 this event comes ever faster" in run.stderr and "warning" not in run.stderr


def test_a_population_that_turns_negative_gets_one_warning():
    run = ddec("x' = -sin(t)\ny' = -1\ninit x = 1, y = 5", "--simulate", 20)
    assert run.stderr.count("warning") == 1 and "t = 1.5708" in run.stderr
    assert_near(float(run.stdout.split(",")[-1]), -15)


def test_a_return_from_beyond_the_range_of_numbers_gets_a_warning():
    assert "not reliable" in ddec("x' = -300*sin(t)*x\ninit x = 1", "--simulate", 6).stderr
    assert not ddec("x' = -600*x\ninit x = 1\nevery 1: x = x + 1", "--simulate", 6).stderr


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


def peak_kilobytes(model, end):
    Path("long.dde").write_text(model)
    run = subprocess.Popen([DDEC, "long.dde", "--simulate", str(end), "--step", "1", "--compiler",
                            "tcc"], stdout=subprocess.DEVNULL)
    _, run.returncode, usage = os.wait4(run.pid, 0)
    assert run.returncode == 0
    return usage.ru_maxrss


def test_memory_does_not_grow_with_the_length_of_the_run():
    # Keeping the longer run's half a million steps would take 40 MB.
    model = "x' = x*(1 - x(t - 2 - x/10))\nhistory x = 1.5\nevery 50: x = x/2"
    assert peak_kilobytes(model, 1e5) < peak_kilobytes(model, 1e3) + 4000


def growth_rate(times, values):
    """From the logarithms of the first and last peaks, each refined by a parabola."""
    peaks = []
    for t, a, b, c in zip(times[1:], values, values[1:], values[2:]):
        if a < b >= c:
            shift = (c - a) / (2 * (2 * b - a - c))
            peaks.append((t + shift * (times[1] - times[0]), b + (c - a) * shift / 4))
    return math.log(peaks[-1][1] / peaks[0][1]) / (peaks[-1][0] - peaks[0][0])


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


def test_a_decay_past_the_range_of_numbers_is_no_trouble():
    model = "c' = -5*c\nx' = c(t - 1)^1.5\nhistory c = 0, x = 0\nat 0: c = 100"
    assert_near(final(model, 1000), 1000 / 7.5, 1e-8)


def test_a_state_may_leave_zero_late_and_steeply():
    model = "y' = 1\nx' = sqrt(y(t - 5))\nhistory x = 0, y = 0"
    assert_follows(model, 9, lambda t: max(t - 5, 0)**1.5 / 1.5)


def test_an_infinite_kernel_sees_a_pulse_and_a_growing_history():
    model = "x' = 0\ninit x = 0\noutput I = integral(s in 0..inf, exp(-s)*x(t - s))\nhistory x = "
    for history, exact in (("if(t > -3.1 and t < -3, 10, 0)", 10 * (math.exp(-3) - math.exp(-3.1))),
                           ("exp(-0.9*t)", 10)):
        assert_near(solve(model + history, 1)["output"]["I"][0], exact, 1e-7)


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


def test_a_singular_rate_is_not_called_a_blow_up():
    run = ddec("x' = 1/sqrt(abs(t - 1.1))\ninit x = 0", "--simulate", 3, status=3)
    assert "t = 1.1" in run.stderr and "blows up" not in run.stderr
