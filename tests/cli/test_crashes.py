"""Populations that fall beyond the range of numbers, and return."""
import math

from actions import attractors, branch, final, solve
from harness import answer, assert_near, ddec

HUTCHINSON = "param r = 6.5\nx' = r*x*(1 - x(t - 1))\nhistory x = 0.5"


def wright_cycle(r, parts=500):
    """The period, and the least y = log x. Simpson's rule on y' = r (1 - exp(y(t - 1))), with a
    Hermite cubic for the delayed midpoints."""
    h, values, slopes, rises = 1 / parts, [math.log(0.5)] * (parts + 1), [0] * parts + [r / 2], []
    while len(rises) < 3:
        k = len(values) - 1 - parts
        middle = (values[k] + values[k + 1]) / 2
        middle += h * (slopes[k] - slopes[k + 1]) / 8 if k >= parts else 0
        rates = [r * (1 - math.exp(y)) for y in (values[k], middle, values[k + 1])]
        values.append(values[-1] + h * (rates[0] + 4 * rates[1] + rates[2]) / 6)
        slopes.append(rates[2])
        if values[-2] < -30 <= values[-1]:  # where y is a straight line
            rises.append(h * len(values) - (values[-1] + 30) / r)
    return rises[2] - rises[1], min(values[len(values) // 2:])


def test_a_crash_of_any_depth_keeps_its_digits():
    for depth in 300, 30000:
        for method in "explicit", "stiff":
            run = solve(f"x' = -{depth}*sin(t)*x\ninit x = 1", 2 * math.pi, "--method", method)
            assert_near(run["state"]["x"], [math.exp(depth * (math.cos(t) - 1)) for t in run["t"]],
                        1e-6, 1e-300)
            assert run["steps"] < 500


def test_the_factor_is_found_in_any_spelling():
    for rate in ["g*x/2 + x*g/2", "g*x + m", "g*max(x, 0)", "if(x > 0, x*g, 0)", "g*x/(1 + m*x)",
                 "g*sin(x) - g*(sin(x) - x)"]:
        model = f"param m = 0\nlet g = -1000*sin(t)\nx' = {rate}\ninit x = 0.5"
        assert_near(final(model, 2 * math.pi), 0.5, 1e-7)


def test_events_and_delays_reach_a_crashed_population():
    model = "x' = -3000*sin(t)*x\ninit x = 1\n"
    assert_near(final(model + "every 1: x = x/2", 2 * math.pi), 1 / 64, 1e-7)
    assert_near(final(model + "at pi: x = x + 1e-3", math.pi + 0.01),
                1e-3 * math.exp(3000 * (1 - math.cos(0.01))), 1e-7)
    logs = solve(model + "output l = log(x(t - 0.1))", 3, "--step", 0.5)["output"]["l"]
    assert_near(logs[1], 3000 * (math.cos(0.4) - 1), 1e-8)
    assert logs[-1] is None  # not the logarithm of a stand-in


def test_hutchinsons_deep_cycle_in_every_analysis():
    period, least = wright_cycle(6.5)
    orbit = answer(HUTCHINSON, "--orbit")["orbits"][0]
    assert_near([orbit["period"], math.log(orbit["min"]["x"])], [period, least], 1e-6)
    run = ddec(HUTCHINSON, "--simulate", 1000)
    assert not run.stderr
    rows = answer(HUTCHINSON, "--simulate", 20 * period, "--sweep", "r=6.5:7.5:2")["sweep"]
    assert_near([row["period"] for row in rows], [period, wright_cycle(7.5)[0]], 1e-6)
    assert_near(rows[0]["mean"]["x"], 1, 1e-6)  # since log x is periodic
    assert attractors(branch(HUTCHINSON, "r=1:7")) == ["equilibrium", "cycle"]


def test_a_cycle_that_is_nearly_all_crash():
    # For large r the period tends to (e^r + 1)/r ; the same oracle confirms that at r = 7.5.
    assert_near(wright_cycle(7.5)[0], (math.exp(7.5) + 1) / 7.5, 1e-5)
    orbit = answer(HUTCHINSON, "--set", "r=12", "--orbit")["orbits"][0]
    assert_near(orbit["period"], (math.exp(12) + 1) / 12, 1e-6)


def test_a_ratio_of_dying_populations_does_not_stall_the_run():
    model = ("x' = x*(1 - x) - 2*x*y/(x + y)\n"
             "y' = y*(0.6*x(t - 1)/(x(t - 1) + y(t - 1)) - 0.5)\nhistory x = 0.01, y = 1")
    run = solve(model, 3000, "--step", 100)
    assert_near(run["state"]["y"][3] / run["state"]["y"][2], math.exp(-50), 1e-6)
    assert 0 < run["state"]["y"][-1] < 1e-100 and run["steps"] < 20000
    assert "all but died out" in ddec(model, "--simulate", 3000).stderr


def test_lyapunov_exponents_are_refused_after_a_crash_that_loses_its_digits():
    assert "too deep" in ddec(HUTCHINSON, "--simulate", 5000, "--lyapunov", 1, status=3).stderr
