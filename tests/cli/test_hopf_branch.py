"""--hopf: what happens to the equilibrium along the parameter."""
import math
import random

from actions import hopf, hopf_values
from harness import assert_near, example, prose

PI = math.pi


def test_a_fold_ends_the_equilibrium():
    model = "param h = 0.1\nx' = x*(1 - x(t - 0.3)) - h\nhistory x = 1\n"
    result = hopf(model, "h=0:1")
    assert_near(result, {"points": [], "stable_intervals": [[0, 0.25]], "followed": [0, 0.25],
                         "other_points": [{"type": "fold", "value": 0.25, "state": {"x": 0.5}}]})
    assert "(a fold)" in prose(model, "--hopf", "h=0:1")
    assert_near(hopf(model, "h=0:1", "--set", "h=0.9")["followed"], [0, 0.25])


def test_a_fold_at_a_bogdanov_takens_point_is_no_hopf_point():
    model = "param p = -1\nx' = y\ny' = p + x^2 + x*y\nguess x = -1\n"
    assert_near(hopf(model, "p=-2:1"),
                {"points": [], "other_points": [{"type": "fold", "value": 0}]},
                atol=1e-12)


def test_the_ends_of_an_equilibrium_that_are_no_folds():
    for n in 9.65, 10:
        result = hopf(f"param g = 0.1\nx' = 0.2*x(t - 17)/(1 + x(t - 17)^{n}) - g*x", "g")
        assert_near(result["other_points"], [{"type": "extinction", "value": 0.2}], 1e-7)
    result = hopf("param p = 1\nx' = p*(x - 3) - (x - 3)^3\nguess x = 4", "p=-1:2")
    assert_near(result["other_points"], [{"type": "pitchfork", "value": 0}], atol=1e-8)


def test_a_path_that_ends_in_a_pitchfork_is_cleared_to_its_end():
    model = """
        param a = 1.13
        x' = a/(1 + y(t - 1.21)^3.32) - x
        y' = a/(1 + x(t - 1.21)^3.32) - y
        history x = 0.5, y = 0.6"""
    result = hopf(model, "a=0.518:4.32")
    assert result["complete"]
    assert_near(result["stable_intervals"], [[3.32 / 2.32**(1 + 1 / 3.32), 4.32]], 1e-6)


def test_a_predator_invades():
    result = hopf(example("rosenzweig"), "K=0:5")
    assert_near(result["stable_intervals"], [[1, 3]], rtol=1e-7)
    assert_near([point for point in result["other_points"] if point["type"] == "zero-root"],
                [{"value": 1}], rtol=1e-7)


def test_the_answer_says_when_a_species_is_absent():
    model = "param tau = 1\nx' = x*(1 - x(t - tau)) - x*y\ny' = y*(x - 2)\nhistory x = 1, y = 1"
    assert prose(model, "--hopf", "tau").startswith(
        "The equilibrium without y is stable for tau from 0 to 1.5708")


def test_stability_ends_where_the_infection_can_no_longer_invade():
    generator = random.Random(5)
    for _ in range(30):
        b, m = 7e-5 * generator.uniform(0.6, 2), generator.uniform(0.02, 0.08)
        model = (f"param tau = 0.2\nx' = 31.2 + 0.2*x*(1 - x/2000) - {b}*x*v\n"
                 f"y' = {b}*exp(-{m}*tau)*x(t - tau)*v(t - tau) - 0.14*y\nv' = 266*y - 5.23*v")
        healthy = 1000 + math.sqrt(1000**2 + 31.2e4)
        critical = math.log(b * healthy * 266 / (0.14 * 5.23)) / m
        result = hopf(model, "tau")
        assert result["complete"]
        assert_near(result["stable_intervals"][-1][1], critical, 1e-7)
        assert_near([point["value"] for point in result["other_points"]], [critical] * 2, 1e-6)


def test_a_range_may_start_at_a_branch_point():
    result = hopf("param r = 0.2\nx' = x*(r - x(t - 0.6))\nhistory x = 0.5", "r=0:4")
    assert_near(result["stable_intervals"], [[0, PI / 1.2]])


def test_an_equilibrium_that_runs_away():
    result = hopf("param a = 1\nx' = 1 - a*x(t - 1)\n", "a=-1:2")
    assert_near(result["other_points"], [{"type": "unbounded", "value": 0}], atol=1e-6)
    assert_near(hopf_values(result), [PI / 2])


def test_a_range_may_hold_a_pole_of_the_equilibrium():
    model = """
        param a = 0.3
        x' = x*(1 - x(t - 1) + a*y(t - 1))
        y' = y*(1 - y(t - 1) + a*x(t - 1))
        history x = 1, y = 1"""
    # At x = y = 1/(1 - a) the faster mode is u' = -(1 + a)/(1 - a) u(t - 1).
    result = hopf(model, "a=0:2")
    gains = [math.pi / 2 + 2 * math.pi * k for k in range(3)]
    assert_near(hopf_values(result)[:3], [(gain - 1) / (gain + 1) for gain in gains])
    assert_near(result["other_points"][-1], {"type": "unbounded", "value": 1}, 1e-6)
    assert "sought only as far as a = 0.9" in prose(model, "--hopf", "a=0:2")


def test_an_equilibrium_passes_a_kink():
    """At k = 2 the rates (a, b) of x and x(t - 3) jump from (-1.2, -0.8) to (-1.2, -2.8)."""
    model = "param k = 1\nx' = min(k*x(t - 3), 4) - x*x(t - 3) - 0.4*x*(x(t - 3) - x)\n"
    assert_near(hopf(model, "k=0.5:3"), {
        "points": [], "followed": [0.5, 3], "stable_intervals": [[0.5, 2]],
        "other_points": [{"type": "kink", "value": 2}]}, rtol=1e-8)


def test_a_saturated_incidence_may_be_taken_down_to_zero():
    model = """
        param b = 0.3
        S' = 1 - b*S*I/(1 + 0.6*I) - 0.1*S
        I' = b*S(t - 2)*I(t - 2)/(1 + 0.6*I(t - 2)) - 0.5*I
        history S = 0.5, I = 0.6"""
    result = hopf(model, "b=0:0.6")
    assert_near(result["stable_intervals"][-1], [0.05, 0.6], 1e-7)  # where R0 = 20 b passes 1
    assert 0 < result["followed"][0] < 0.01
