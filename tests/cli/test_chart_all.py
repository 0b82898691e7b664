"""--chart --all against closed forms: who survives where, and the borders between."""
import math

from actions import chart, chart_points
from harness import assert_near, ddec

COMPETITION = """
    param a = 0.6, b = 0.7, tau = 0.5, sigma = 0.5
    x' = x*(1 - x(t - tau) - a*y)
    y' = y*(1 - y(t - sigma) - b*x)
    history x = 0.5, y = 0.5
"""


def assert_areas(model, box, want, *arguments):
    """`want` has each region's attractors, as in "x|xy", and its area in the parameters' units."""
    result = chart(model, box, "--all", *arguments)
    size = math.prod(upper - lower for lower, upper in result["ranges"])
    got = sorted(("|".join(sorted("".join(each["present"]) or "0" for each in part["attractors"])),
                  part["area"] * size) for part in result["regions"])
    assert_near(got, sorted(want), atol=3e-4 * size)
    return result


def kinds(result):
    return sorted(curve["type"] for curve in result["curves"])


def test_competition_across_the_line_where_coexistence_runs_off():
    result = assert_areas(COMPETITION, "a=0.5:2,b=0.2:1.5",
                          [("xy", 0.4), ("y", 0.8), ("x", 0.25), ("x|y", 0.5)])
    assert kinds(result) == ["branch-point"] * 2
    for region in result["regions"]:
        a, b = region["at"]["a"], region["at"]["b"]
        assert len(region["equilibria"]) == (4 if (a < 1) == (b < 1) else 3)
        assert region["equilibria"][0]["stable"]


def test_two_delays_with_two_attractors():
    side = math.pi / 2
    result = assert_areas(COMPETITION, "tau=0:2,sigma=0:3",
                          [("x|y", side**2), ("x", side * (3 - side)), ("y", side * (2 - side)),
                           ("", (2 - side) * (3 - side))], "--set", "a=2,b=3")
    assert kinds(result) == ["hopf"] * 2


def test_of_two_curves_that_coincide_only_the_border_is_kept():
    # Both single species turn unstable at tau = pi/2, but y alone attracts only for a > 1.
    result = assert_areas(COMPETITION, "a=0.5:2,tau=0:3",
                          [("x", math.pi / 4), ("x|y", math.pi / 2), ("", 1.5 * (3 - math.pi / 2))],
                          "--set", "b=3,sigma=tau")
    assert kinds(result) == ["branch-point", "hopf", "hopf"]
    for point in chart_points(result, "hopf"):
        assert_near(point["at"]["tau"], math.pi / 2)
        assert point["state"]["x"] > 0.5 or point["at"]["a"] > 1 - 1e-6


def test_enrichment():
    # The predator needs x = d/(1 - d) < K, and cycles set in at K = 1 + 2x.
    model = "param K = 2, d = 0.4\nx' = x*(1 - x/K) - x*y/(1 + x)\ny' = y*(x/(1 + x) - d)"
    need = math.log(0.8 / 0.4) - 0.4
    result = assert_areas(model, "K=0.1:5,d=0.2:0.6",
                          [("x", need - 0.04), ("xy", 0.4 + need), ("", 1.6 - 2 * need)])
    for point in chart_points(result, "hopf"):
        assert_near(point["at"]["K"], (1 + point["at"]["d"]) / (1 - point["at"]["d"]))


def test_allee_effect():
    # The predator holds x at d, which is stable right of the hump at (1 + A)/2.
    model = """
        param A = 0.2, d = 0.8
        x' = x*((1 - x)*(x - A) - y)
        y' = y*(x - d)
        history x = 1, y = 0.1
    """
    assert_areas(model, "A=0.1:0.5,d=0.05:1.25", [("0", 0.24), ("0|xy", 0.14), ("0|x", 0.1)])


def test_food_chain():
    # y invades at K = 1/2, and z where y = 1 - 1/(2K) exceeds f.
    model = """
        param K = 0.3, f = 0.5
        x' = x*(1 - x(t - 0.01)/K - y)
        y' = y*(x - 0.5 - z)
        z' = z*(y - f)
        history x = 1, y = 1, z = 1
    """
    two = 0.5 * math.log(0.8 / 0.3) - 0.25
    assert_areas(model, "K=0.2:2,f=0.2:0.7", [("x", 0.15), ("xy", two), ("xyz", 0.75 - two)])


def test_backward_bifurcation():
    # Endemic states solve b (1 - I)(1 + v I) = 1, and for v > 1 fold at b = 4v/(1 + v)^2.
    model = "param b = 2, v = 1\nI' = b*(1 + v*I(t - 0.1))*I*(1 - I) - I\nhistory I = 0.5"
    both = 4 - 4 * (math.log(3) - 1 / 3)
    result = assert_areas(model, "b=0.3:1.5,v=0:5", [("I", 2.5), ("0|I", both), ("0", 3.5 - both)])
    assert kinds(result) == ["branch-point", "fold"]
    for point in chart_points(result, "fold"):
        assert_near(point["at"]["b"], 4 * point["at"]["v"] / (1 + point["at"]["v"])**2, 1e-7)
        assert point["state"]["I"] > -1e-3


def test_toggle_switch():
    # With equal genes, two states part at a pitchfork where a = 2 d.
    model = """
        param a = 3, d = 1
        x' = a/(1 + y(t - 0.2)^2) - d*x
        y' = a/(1 + x(t - 0.2)^2) - d*y
    """
    assert_areas(model, "a=1:5,d=0.75:2", [("xy", 2.1875), ("xy|xy", 2.8125)])


def test_a_pitchfork_has_both_sides_unless_it_is_a_population():
    model = "param a = 1, b = 0.1\nx' = (a - b^2)*x - x(t - 0.1)^2*x\n"
    above = 1 - 1 / 3
    box = "a=-1:1,b=0:1"
    assert_areas(model + "guess x = 0", box, [("0", 2 - above), ("x|x", above)])
    assert_areas(model + "history x = 1", box, [("0", 2 - above), ("x", above)])


def test_an_angle_counts_once_in_a_turn():
    # It locks outside the unit circle, along which the fold's angle makes a whole turn.
    model = "param a = 2, b = 0\nx' = 1 - a*sin(x(t - 0.01)) - b*cos(x(t - 0.01))"
    result = assert_areas(model, "a=-2:2,b=-2:2", [("", math.pi), ("x", 16 - math.pi)])
    assert_near(result["curves"], [{"type": "fold", "closed": True}])
    assert sorted(len(region["equilibria"]) for region in result["regions"]) == [0, 2]


def test_borders_end_at_their_special_points():
    model = "param d = 2, tau = 1\nx' = x*(1 - x(t - tau) - y)\ny' = y*(x - d)"
    result = chart(model, "d=0.8:2,tau=0:3", "--all")
    assert_near(result["special"], [{"type": "zero-hopf", "at": {"d": 1, "tau": math.pi / 2}}])
    assert kinds(result) == ["branch-point", "hopf", "hopf"]
    for curve in result["curves"]:
        end = min(curve["points"][0], curve["points"][-1],
                  key=lambda point: math.dist(point["at"].values(), (1, math.pi / 2)))
        assert_near(end["at"], {"d": 1, "tau": math.pi / 2}, 1e-6)


def test_a_stable_island_among_others():
    model = """
        param a = 0, b = 0
        x' = x*(1 - x)*(x - 0.3)*(1 + y)
        y' = y*(x*(1 + 0.03^2 - (a - 0.6)^2 - (b - 0.13)^2) - 1 - y)
        history x = 1, y = 1
    """
    island = math.pi * 0.03**2
    assert_areas(model, "a=0:1,b=0:1", [("0|x", 1 - island), ("0|xy", island)])


def test_an_attractor_that_runs_off():
    result = assert_areas("param a = 2, b = 1\nx' = 1 - (a - b)*x\nhistory x = 1", "a=0:3,b=1:2",
                          [("", 1.5), ("x", 1.5)])
    assert kinds(result) == ["limit"]


def test_an_origin_without_a_linearisation_is_admitted():
    model = """
        param c = 1, d = 0.5
        x' = x*(1 - x) - 0.5*x*y/(x + y)
        y' = c*x*y/(x + y) - d*y
        history x = 1, y = 1
    """
    assert_areas(model, "c=0.5:1,d=0.5:1", [("x", 0.125), ("xy", 0.125)])
    assert "x = 0, y = 0" in ddec(model, "--chart", "c=0.5:1,d=0.5:1", "--all", "--csv").stderr


def test_a_harvested_stock_does_not_survive_below_zero():
    # The predator cannot invade. The catch ends the stock at a fold, where x^2 (1 - x) = 4/27.
    model = """
        param q = 0.05, d = 2
        x' = x^2*(1 - x) - x*y - q
        y' = x*y(t - 1) - d*y
        history x = 1, y = 1
    """
    box = "q=0.01:0.3,d=2:3"
    assert "negative population" in ddec(model, "--chart", box, "--all", "--csv").stderr
    assert_areas(model, box, [("x", 4 / 27 - 0.01), ("", 0.3 - 4 / 27)])


def test_an_attractor_that_leaves_through_the_origin():
    # x = y = 1 - a/r, where the rates are 0/0 for a = r.
    model = "param r = 1, a = 0.5\nx' = r*x*(1 - x) - a*y\ny' = 5*y*(1 - y/x)"
    result = assert_areas(model, "r=1:2,a=0.5:1.5", [("", 0.125), ("xy", 0.875)])
    assert kinds(result) == ["limit"]
