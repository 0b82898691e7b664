"""--branch: curves of equilibria, their branch points and their poles."""
import math

from actions import LESLIE_GOWER, attractors, branch, special_values
from harness import answer, assert_near, example, prose
from oracles import bisect

INFECTION = """
    param b = 0.308, c = 0.0908, tau = 0.536
    T' = 1 - 0.1*T - b*T*V
    I' = b*exp(-0.1*tau)*T(t - tau)*V(t - tau) - 0.5*I - I*Z
    V' = 2*I - 3*V
    Z' = c*I*Z - 0.2*Z
    history T = 0.5, I = 0.6, V = 0.7, Z = 0.8"""


def infected_without_immunity(b, tau):
    target = 0.75 * math.exp(0.1 * tau) / b
    return 1.5 * (1 - 0.1 * target) / (b * target)


def test_branch_switches_where_the_predator_invades():
    for scale, rate in (1, 1), (1e7, 1e-3):
        diagram = branch(f"""param K = {2 * scale}, h = {scale}, r = {rate}
            x' = r*(x*(1 - x/K) - 2*x*y/(h + x))
            y' = r*(2*x*y/(h + x) - y)
            history x = h, y = h/2""", f"K={0.2 * scale}:{6 * scale}")
        assert_near(diagram["special"], [{"type": "branch-point", "value": scale},
                                         {"type": "hopf", "value": 3 * scale}], 1e-8)
        assert attractors(diagram) == ["equilibrium", "equilibrium", "cycle"]
        assert diagram["complete"]


def test_branch_of_equilibria_through_folds_pitchforks_and_loops():
    hysteresis = branch("param p = 0\nx' = p + x - x(t - 0.1)^3", "p=-1:1")
    assert_near(special_values(hysteresis, "fold"), [-2 / 27**0.5, 2 / 27**0.5])
    assert attractors(hysteresis) == ["equilibrium", "equilibrium+equilibrium", "equilibrium"]
    pitchfork = branch("param p = 1\nx' = p*x - x^3", "p=-1:1")
    assert_near(pitchfork["special"], [{"type": "branch-point", "value": 0}], 0, 1e-9)
    assert attractors(pitchfork) == ["equilibrium", "equilibrium+equilibrium"]
    assert len(pitchfork["equilibria"]) == 2
    loop = branch("param p = 0\nx' = 1 - p^2 - x^2", "p=-2:2")
    assert [curve["end"] for curve in loop["equilibria"]] == ["closed"]
    assert attractors(loop) == ["", "equilibrium", ""]


def test_branch_passes_singular_points_of_the_equations():
    # The equilibrium x = 1 - 2/(1 + 2 alpha) leaves the origin, where the rates are 0/0.
    diagram = branch(example("holling-tanner"), "alpha=0.4:2", "--set", "tau2=0")
    assert attractors(diagram)[-1] == "equilibrium"
    assert len(diagram["equilibria"]) == 2
    takens = branch("param p = -1\nx' = y\ny' = p + x^2 + x*y", "p=-1:1")
    assert_near(takens["special"], [{"type": "fold", "value": 0}], 0, 1e-10)


def test_a_curve_does_not_jump_onto_another_at_a_pitchfork():
    # At q = 0.3 predators can no longer invade, and (0, 0) and (10, 0) turn stable.
    for span in "q=0:1", "q=0:0.5", "q=0:4", "q=0.01:0.9":
        diagram = branch(LESLIE_GOWER, span)
        assert [part.count("equilibrium") for part in attractors(diagram)][:2] == [2, 3], span
        assert_near(diagram["regimes"][0]["range"][1], 0.3, 1e-6)
        for part in diagram["regimes"][2:]:
            assert part["range"][0] > 0.96


def test_extinction_at_a_singular_origin_is_named():
    model = ("param c = 1.8\nx' = x*(1 - x) - c*x*y/(x + y)\n"
             "y' = y*(0.8*x(t - 0.5)/(x(t - 0.5) + y(t - 0.5)) - 0.4)\nhistory x = 0.4, y = 0.3")
    assert "tends to x = 0, y = 0, where the equations are not defined" in prose(model, "--orbit")
    text = prose(model, "--branch", "c=0.5:2.5")
    assert "ends at x = 0, y = 0" in text and "solutions may tend to it" in text


def test_a_pitchfork_gives_two_attractors_whatever_the_range():
    toggle = "param a = 3\nu' = a/(1 + v(t - 2)^2) - u\nv' = a/(1 + u(t - 2)^2) - v"
    ikeda = "param a = 2\nx' = -x + a*sin(x(t - 0.2))"
    for model, start, critical in (toggle, 1, 2), (ikeda, 0, 1):
        for end in range(26, 42):
            diagram = branch(model, f"a={start}:{end / 10}")
            assert attractors(diagram) == ["equilibrium", "equilibrium+equilibrium"], end
            assert_near(diagram["regimes"][1]["range"][0], critical, 1e-7)
            assert diagram["complete"]


def test_no_curve_is_traced_twice_beside_a_singular_point():
    subcritical = "param p = 1\nx' = p*(x - 3) + (x(t - 0.1) - 3)^3 - (x - 3)^5\nhistory x = 1"
    for span in "p=-1:0.553", "p=-0.3:0.18":
        regimes = branch(subcritical, span)["regimes"]
        assert [len(part["attractors"]) for part in regimes] == [1, 3, 2]
    budworm = "param r = 0.5\nx' = r*x*(1 - x(t - 0.2)/1e4) - 1e3*x^2/(1e6 + x^2)\nhistory x = 100"
    assert attractors(branch(budworm, "r=0:0.249")) == ["equilibrium"]


def test_a_range_may_end_on_a_branch_point():
    model = ("param b = 0.01\nS' = 10 - 0.1*S - b*S*I(t - 1)\n"
             "I' = b*S*I(t - 1) - 0.3*I - 2*I/(1 + I/2)\nhistory S = 50, I = 20")
    diagram = branch(model, "b=0.001:0.023")  # there R0 is 1
    assert attractors(diagram) == ["equilibrium", "equilibrium+equilibrium"]
    assert special_values(diagram, "branch-point") == [0.023]


def test_a_range_may_start_at_a_branch_point():
    diagram = branch("param r = 1\nx' = x*(r - x(t - 0.1))\nhistory x = 0.5", "r=0:5")
    assert [(regime["range"], len(regime["attractors"])) for regime in diagram["regimes"]] == [
        ([0, 5], 1)]


def test_a_curve_that_starts_again_beside_its_end_is_drawn_once():
    model = "param b = 1.48\nx' = b*x(t - 0.221)/(1 + x(t - 0.221)^5.26) - x\nhistory x = 0.5"
    [regime] = branch(model, "b=1.31:2.35")["regimes"]
    assert len(regime["attractors"]) == 1


def test_no_stub_is_drawn_twice_at_the_end_of_the_range():
    model = """
        param b = 3
        x' = b*exp(-1.2)*x(t - 4) - x^2 - x*y
        y' = y*(2*x - 0.3 - 0.1*y)
        history x = 0.5, y = 0.6"""
    first = branch(model, "b=0:6")["regimes"][0]
    assert_near(first["range"], [0, 0.15 * math.exp(1.2)], 1e-7)
    assert len(first["attractors"]) == 1


def test_a_curve_with_a_long_tail_beside_another_is_kept():
    model = "param n = 2.42\nx' = 1.97*x(t - 1.67)^n/(1 + x(t - 1.67)^n) - x\nhistory x = 0.5"

    def excess(n):  # at a fold, x^n = n - 1
        return n / (n - 1)**(1 - 1 / n) - 1.97
    assert_near(special_values(branch(model, "n=1.24:2.89"), "fold"),
                [bisect(excess, 1.24, 2), bisect(excess, 2, 2.89)], 1e-8)


def test_stability_passes_from_curve_to_curve_with_no_gap():
    diagram = branch(INFECTION, "c=0.0616:0.541")
    invasion = 0.2 / infected_without_immunity(0.308, 0.536)
    assert diagram["complete"]
    assert_near([regime["range"] for regime in diagram["regimes"]],
                [[0.0616, invasion], [invasion, 0.541]], 1e-7)


def test_equilibria_close_to_a_branch_point_are_told_apart():
    b = 0.15285961533651107
    found = answer(INFECTION, "--set", f"b={b},c=0.377,tau=2.8", "--equilibria")["equilibria"]
    assert_near([item["state"] for item in found if item["stable"]],
                [{"I": infected_without_immunity(b, 2.8), "Z": 0}])


def test_a_pole_among_negative_states_is_kept_out_of_the_work():
    model = """
        param beta = 0.5
        S' = 2*S*(1 - (S + I)/10) - beta*S*I
        I' = beta*S(t - 0.1)*I(t - 0.1) - 0.5*I - 0.8*I*Y/(2 + I)
        Y' = 0.48*I(t - 0.2)*Y(t - 0.2)/(2 + I(t - 0.2)) - 0.2*Y
        history S = 4, I = 1.5, Y = 5"""
    diagram = branch(model, "beta=0.08:0.4")
    assert diagram["complete"] and not diagram["special"]
    assert len(branch(model, "beta=0:0.5")["special"]) < 50


def test_the_guessed_equilibrium_is_kept_among_very_many():
    diagram = branch(example("ring"), "tau=1:1.6")
    assert_near(special_values(diagram, "hopf")[0], math.pi / 2)
    assert attractors(diagram)[0] == "equilibrium"


def test_a_range_is_cut_where_a_delay_turns_negative():
    diagram = branch("param a = 1\nx' = x*(1 - x(t - 3 + a))\nhistory x = 0.5", "a=1:4")
    assert_near([part["range"] for part in diagram["regimes"]],
                [[1, 3 - math.pi / 2], [3 - math.pi / 2, 3]])


def test_the_equilibria_of_an_angle_are_one_loop():
    # sin p = w; the root condition z = -cos(p) exp(-z) is stable wherever 0 < cos p < pi/2.
    diagram = branch("param w = 0.3\np' = w - sin(p(t - 1))\nhistory p = 0.1", "w=-2:2")
    assert_near(special_values(diagram, "fold"), [-1, 1], 1e-8)
    assert attractors(diagram) == ["", "equilibrium", ""] and len(diagram["equilibria"]) == 1


def test_something_attracts_on_both_sides_of_an_epidemic_threshold():
    # R0 = b exp(-0.02 tau)/0.52, whatever the size of the population.
    for size in 1, 1e6:
        diagram = branch(f"param b = 1, tau = 2, K = {size}\nS' = 0.02*(K - S) - b*S*I/K\n"
                         "I' = b*exp(-0.02*tau)*S(t - tau)*I(t - tau)/K - 0.52*I\n"
                         "history S = K, I = K/100", "b=0.1:2")
        assert diagram["complete"] and attractors(diagram) == ["equilibrium", "equilibrium"]
        assert_near(diagram["regimes"][0]["range"][1], 0.52 * math.exp(0.04), 1e-8)


def test_the_uniform_state_of_a_ring_is_on_the_diagram():
    diagram = branch(example("ring"), "tau=1:2")
    assert "equilibrium" in attractors(diagram)[0]
    assert any(all(abs(value - 1) < 1e-9 for value in curve["points"][0]["state"].values())
               and curve["points"][0]["stable"] for curve in diagram["equilibria"])


def test_a_regime_reaches_the_asymptote_of_its_equilibrium():
    diagram = branch("param p = 1\nx' = 1 - (p - 0.25)*x", "p=-1:1")
    assert attractors(diagram) == ["", "equilibrium"] and not diagram["special"]
    assert_near(diagram["regimes"][1]["range"], [0.25, 1], 1e-8)
