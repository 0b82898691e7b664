"""Smooth pulses that are far briefer than the steps around them, against their known areas."""
import math

from harness import answer, assert_near

WIDTH = 1e-3
# Each shape as a function of s = (t - centre)/width, and its area in s.
SHAPES = {
    "exp(-s^2/2)": math.sqrt(2 * math.pi),
    "exp(-s*s)": math.sqrt(math.pi),
    "2^(-s^2)": math.sqrt(math.pi / math.log(2)),
    "exp(-s^4)": 2 * math.gamma(1.25),
    "exp(-abs(s))": 2,
    "1/cosh(s)^2": 2,
    "1 - tanh(s)^2": 2,
    "tanh(s + 3) - tanh(s - 3)": 12,
    "erf(s + 1) - erf(s - 1)": 4,
    "1/(1 + exp(-s - 2)) - 1/(1 + exp(2 - s))": 4,
    "1/(1 + s^8)": (math.pi / 4) / math.sin(math.pi / 8),
    "(1 + s^2)^(-4)": 5 * math.pi / 16,
    "1/(1 + s^2)^4": 5 * math.pi / 16,
    "1/sqrt(1 + s*s)^7": 16 / 15,
    "max(0, 1 - s^2)^2": 16 / 15,
    "if(s > 0, s*exp(-s), 0)": 1,
}


def final_states(model, end, *options):
    run = answer(model, "--simulate", end, *options)["simulation"]
    return {name: values[-1] for name, values in run["state"].items()}


def test_a_brief_dose_of_any_usual_shape_arrives_whole():
    for shape, area in SHAPES.items():
        model = f"let s = (t - 371.3)/{WIDTH}\nx' = ({shape})/{WIDTH}\ninit x = 1"
        for method in "explicit", "stiff":
            x = final_states(model, 1000, "--method", method)["x"]
            assert abs(x - 1 - area) < 1e-5, (shape, method, x)


def test_every_dose_of_a_long_course_arrives():
    train = math.sqrt(math.pi) * WIDTH
    courses = {
        f"exp(-((mod(t, 7) - 6.9)/{WIDTH})^2)": train,
        f"exp(-((mod(t - 3.5, 7) - 3.5)/{WIDTH})^2)": train,
        f"exp(-(7/pi*cos(pi*t/7)/{WIDTH})^2)": train,
        "sin(pi*t/7)^1000000": 7 * math.exp(math.lgamma(500000.5) - math.lgamma(500001))
        / math.sqrt(math.pi),
    }
    for forcing, area in courses.items():
        x = final_states(f"x' = {forcing}/{area!r}\ninit x = 1", 2100)["x"]
        assert abs(x - 301) < 1e-3, (forcing, x)


def test_doses_at_listed_times_arrive():
    model = f"x' = sum(k in 1..30, exp(-((t - k^2)/{WIDTH})^2))/({WIDTH}*sqrt(pi))\ninit x = 1"
    assert_near(final_states(model, 1000)["x"], 31, 1e-6)


def test_a_pulse_is_found_again_after_each_delay():
    """x - 1 is the pulse itself, so y ends at its area."""
    model = (f"let s = (t - 37.13)/{WIDTH}\n"
             f"x' = -2*s*exp(-s^2)/{WIDTH}\ny' = (x(t - 211) - 1)/({WIDTH}*sqrt(pi))\n"
             "history x = 1\nhistory y = 0")
    assert_near(final_states(model, 260, "--rtol", 1e-10)["y"], 1, 1e-5)


def test_a_variable_delay_reads_the_whole_pulse():
    """The delayed time runs at half speed, which doubles the area."""
    for shape, area in SHAPES.items():
        model = (f"let s = (t - 37.13)/{WIDTH}\nx' = (({shape})/{WIDTH} - x)/{WIDTH}\n"
                 "y' = x(t/2)\ninit x = 0\ninit y = 1")
        y = final_states(model, 1000)["y"]
        assert abs(y - 1 - 2 * area) < 1e-5, (shape, y)


def test_a_flat_topped_pulse_comes_back_although_small_steps_crossed_it():
    area = SHAPES["1/(1 + s^8)"]
    for centre, width in (28.553760430133728, 0.010317568941372073), (64.4776669, 0.0108121952):
        model = (f"let s = (t - {centre})/{width}\nx' = (1/(1 + s^8)/{width} - x)/{width}\n"
                 "y' = x(t - 300 - 1e-9*t)\nhistory x = 0\nhistory y = 1")
        assert_near(final_states(model, 450, "--method", "stiff")["y"], 1 + area, 1e-5)


def test_rounding_of_a_late_time_does_not_excuse_a_coarse_step():
    model = ("let s = (mod(t, 100) - 55.42)/0.0014\n"
             "x' = if(s > 0, s*exp(-s), 0)/0.0014\ninit x = 1")
    assert_near(final_states(model, 20000)["x"], 201, 1e-6)


def test_a_pulse_in_the_history_is_read():
    for reading in "x(t - 100)", "integral(s in 99..100, x(t - s))":
        model = (f"x' = 0\ny' = {reading}\nhistory y = 1\n"
                 f"history x = exp(-((t + 37.13)/{WIDTH})^2)/({WIDTH}*sqrt(pi))")
        assert_near(final_states(model, 90)["y"], 2, 1e-6)


def test_a_window_passes_over_the_noisy_tails_of_a_history():
    model = ("x' = 0\ny' = integral(s in 99..100, x(t - s))\n"
             "history x = tanh(t + 53) - tanh(t + 47)\nhistory y = 1")
    assert_near(final_states(model, 90)["y"], 13, 1e-6)


def test_a_pulse_in_the_history_starts_a_gamma_kernel():
    model = ("x' = 0\ny' = integral(s in 0..inf, exp(-s)*x(t - s))\nhistory y = 1\n"
             f"history x = exp(-((t + 2.713)/{WIDTH})^2)/({WIDTH}*sqrt(pi))")
    assert_near(final_states(model, 40)["y"], 1 + math.exp(WIDTH**2 / 4 - 2.713), 1e-6)


def test_a_swept_pulse_is_found_at_every_point():
    model = f"param c = 1\nx' = exp(-((t - c)/{WIDTH})^2)/({WIDTH}*sqrt(pi))\ninit x = 1"
    rows = answer(model, "--simulate", 1000, "--sweep", "c=11.1:477.7:19")["sweep"]
    assert_near([row["max"]["x"] for row in rows], [2] * 19, 1e-6)


def test_gentle_forcing_costs_no_extra_steps():
    def steps(model):
        return answer(model + "\nhistory x = 1", "--simulate", 2000)["simulation"]["steps"]
    # A clock state hides the same forcing from the bounds.
    assert steps("x' = exp(sin(t)) - x(t - 1)") <= 1.02 * steps(
        "x' = exp(sin(c)) - x(t - 1)\nc' = 1\ninit c = 0")


def test_a_pulse_in_a_delay_an_integrand_or_a_condition_counts():
    area = math.sqrt(math.pi)
    for rate, gain in [(f"(y(t - 1) - y(t - 1 - pulse(t)))/{WIDTH}", area),
                       (f"integral(u in 0..1, pulse(t)*(y - y(t - u)))/{WIDTH}", area / 2),
                       (f"integral(u in 0..10, pulse(t - u))/{WIDTH}", 10 * area),
                       ("0\nwhen pulse(t) > 0.5: x = x + 1", 1)]:
        model = (f"let pulse(u) = exp(-((u - 371.3)/{WIDTH})^2)\n"
                 f"y' = 1\nhistory x = 1, y = t\nx' = {rate}")
        assert_near(final_states(model, 1000)["x"], 1 + gain, 1e-6)


def test_a_short_lived_stock_is_still_there_when_a_delay_reads_it():
    """Each dose of w has the area 1/k."""
    for k in 1e3, 1e6:
        for reading, dose, total in [("w(t - 1)", "init w = 1", 1),
                                     ("w(t - 1)", "at 2.3: w = w + 1", 1),
                                     ("w(t - 10)", "every 7: w = w + 1", 12),
                                     ("w(t/2)", "at 2.3: w = w + 1", 2),
                                     ("-w'(t - 1)/k", "at 2.3: w = w + 1", 1),
                                     ("integral(s in 5..6, w(t - s))", "at 2.3: w = w + 1", 1)]:
            model = f"param k = {k}\nw' = -k*w\nx' = k*({reading})\nhistory w = 0, x = 0\n{dose}"
            for method in "auto", "stiff":
                x = final_states(model, 100, "--method", method)["x"]
                assert abs(x - total) < 1e-6 * total, (k, reading, dose, method, x)


def test_a_brief_past_reaches_a_second_delay_and_a_threshold():
    model = ("w' = 1e4*(1 - w)\ny' = 1e4*(w(t - 1) - y)\nx' = 1e4*(y(t - 20) - 1)\nn' = 0\n"
             "history w = 1, y = 1, x = 1, n = 0\nat 2.3: w = 2\nwhen y(t - 31) > 1.2: n = n + 1")
    assert_near(final_states(model, 100), {"x": 2, "n": 1}, 1e-5)


def test_a_box_in_the_history_is_found_however_narrow():
    model = "y' = 0\nx' = 1e6*y(t - 100)\nhistory x = 0, y = ((t + 37.13)^2 < 1e-12)"
    assert_near(final_states(model, 90)["x"], 2, 1e-6)
