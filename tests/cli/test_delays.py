"""Each kind of delay and history in a simulation, against closed forms."""
import math
from fractions import Fraction

from actions import assert_follows, final, solve
from harness import assert_near, ddec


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


def test_a_delay_may_suddenly_reach_far_back():
    model = "x' = cos(t)\ny' = x(t - if(t < 3000, 1, 2999))\nhistory x = sin(t), y = 0"
    exact = 2 * math.cos(1) - math.cos(2999) - math.cos(2)
    assert_near(final(model, 3001, name="y"), exact, 0, 1e-6)


def test_many_delays_do_not_drown_the_run():
    model = ("let d(j) = sqrt(j)/20\nx' = -sum(j in 1..400, x(t - d(j)))/400\nhistory x = 1")
    run = solve(model, 5)
    assert run["steps"] < 1500
    assert_near(run["state"]["x"][-1], final(model, 5, "--method", "stiff"), 0, 1e-7)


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


def test_an_infinite_kernel_sees_a_pulse_and_a_growing_history():
    model = "x' = 0\ninit x = 0\noutput I = integral(s in 0..inf, exp(-s)*x(t - s))\nhistory x = "
    for history, exact in (("if(t > -3.1 and t < -3, 10, 0)", 10 * (math.exp(-3) - math.exp(-3.1))),
                           ("exp(-0.9*t)", 10)):
        assert_near(solve(model + history, 1)["output"]["I"][0], exact, 1e-7)


def test_a_neutral_delay_of_zero_at_the_start_takes_the_solutions_own_slope():
    for history in "2*t", "0":
        assert_follows(f"x' = 1 + x'(t^3)/2\nhistory x = {history}", 0.9, lambda t: 2 * t)
    run = ddec("x' = 1 + 2*x'(t/2)\ninit x = 0", "--simulate", 1, status=3)
    assert "this delay is zero" in run.stderr


def test_a_neutral_delay_may_touch_zero():
    for weight in 0.2, 0.9, -0.9:
        for time in "t - (t - 1)^2", "t - abs(t - 1)/2", "t - sin(t)^2", "t/2":
            model = f"x' = cos(t) + {weight}*(x'({time}) - cos({time}))\nhistory x = sin(t)"
            assert_follows(model, 4, math.sin)


def test_kinks_pile_up_where_a_neutral_delay_touches_zero():
    # After k passes through the delay the slope is 2 - 2^-k; it tends to 2 as they pile up at 1.
    edges = [0]
    while len(edges) < 60:
        edges.append((3 - math.sqrt(5 - 4 * edges[-1])) / 2)
    exact = 2 - sum((b - a) / 2**k for k, (a, b) in enumerate(zip(edges, edges[1:])))
    assert_near(final("x' = 1 + x'(t - (t - 1)^2)/2\nhistory x = 0", 1), exact, 1e-8)


def test_a_variable_neutral_delay_does_not_breed_breakpoints():
    run = solve("x' = x*(1 - x(t - 1) - 0.3*x'(t - 1 - 0.2*sin(t)))\nhistory x = 0.5", 50)
    assert_near(run["state"]["x"][-1], 1, 1e-7)
    assert run["steps"] < 5000


def test_a_named_expression_has_a_derivative():
    model = "let q = y^2*sin(t) + y(t/2)\ny' = 1\nhistory x = 0, y = t\n"

    def q(t):
        return t * t * math.sin(t) + t / 2
    assert_follows(model + "x' = q'(t - 1)", 3, lambda t: q(t - 1) - q(-1))
    assert_follows(model + "x' = q'", 3, q)
    run = ddec("let q = x'(t - 1)\nx' = q'(t - 1)\nhistory x = 0", "--simulate", 1, status=1)
    assert "cannot be read" in run.stderr


def test_an_integrand_may_cancel_to_rounding_noise():
    assert_near(final("x' = -integral(s in 0..1, x(t - s) - 3)\nhistory x = 4", 100), 3, 1e-9)
