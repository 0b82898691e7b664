"""--chart against closed forms, published values, and --roots at random points."""
import cmath
import csv
import io
import math
import random

from actions import chart, chart_curves, chart_points, region_holds
from harness import answer, assert_near, ddec, example, prose


def special(result, kind):
    return [point for point in result["special"] if point["type"] == kind]


def labels(result):
    return sorted([equilibrium["unstable_roots"] for equilibrium in region["equilibria"]]
                  for region in result["regions"])


def check_labels_at_random(model, box, count=25):
    result = chart(model, box)
    assert_near(sum(region["area"] for region in result["regions"]), 1, rtol=1e-4)
    draw = random.Random(box)
    for _ in range(count):
        at = [draw.uniform(*bounds) for bounds in result["ranges"]]
        (region,) = [region for region in result["regions"] if region_holds(region, *at)]
        setting = ",".join(f"{name}={value!r}" for name, value in zip(result["parameters"], at))
        roots = answer(model, "--roots", region["unstable_roots"] // 2 + 3,
                       "--set", setting)["roots"]
        assert roots[-1][0] < 0
        unstable = sum(2 if im else 1 for re, im in roots if re > 0)
        assert region["unstable_roots"] == unstable, setting


def test_labels_match_roots_in_two_delays():
    check_labels_at_random(example("holling-tanner"), "tau1=0:20,tau2=0:4")
    check_labels_at_random(example("migration"), "tau1=0:15,tau2=0:20")
    check_labels_at_random(example("stage-structured"), "tau1=0:10,tau2=0:10")
    check_labels_at_random(example("crowley-martin"), "tau1=0:10,tau2=0:40")


def test_labels_match_roots_in_coefficients():
    check_labels_at_random(example("neurons"), "a21=0:3,ts=0:10")
    check_labels_at_random(example("blowflies"), "p=50:300,tau=0:12")
    check_labels_at_random(example("holling-tanner"), "beta=0.2:3,tau2=0:3")


def test_double_hopf_agrees_with_dde_biftool():
    (point,) = special(chart(example("holling-tanner"), "tau1=0:6,tau2=0:1"), "double-hopf")
    assert_near(point["at"], {"tau1": 4.20275850456, "tau2": 0.733461078581})
    assert_near(point, {"omega1": 0.376455, "omega2": 1.962507, "theta": -0.343912,
                        "delta": 0.348219}, rtol=2e-6)


def test_generalized_hopf_agrees_with_dde_biftool():
    result = chart(example("fitzhugh-nagumo"), "alpha=-1.5:-0.5,beta=1.8:2")
    (point,) = special(result, "generalized-hopf")
    assert_near(point["at"], {"alpha": -1.0429409014746942, "beta": 1.8999723763147356}, rtol=1e-8)
    assert_near(point["l2"], -15.673, rtol=1e-4)


def test_second_lyapunov_coefficient_survives_a_change_of_coordinates():
    # u + i v is sqrt(2) times the coordinate along a unit eigenvector, so Re c2 = 4 * -0.8.
    model = """
        param a = 0.1, b = 0.1
        let v = y - x^2/3
        let u = x - v^2/2 + v^3
        let r = u^2 + v^2
        let grow = a - b^2 + (b - 0.2)*r - 0.8*r^2
        let turn = 2 + 0.7*r + 0.3*r^2
        let du = grow*u - turn*v
        let dv = grow*v + turn*u
        let dx = du + (v - 3*v^2)*dv
        x' = dx
        y' = dv + 2*x*dx/3
        guess x = 0, y = 0
    """
    result = chart(model, "a=-1:1,b=-0.7:0.8")
    (point,) = special(result, "generalized-hopf")
    assert_near(point, {"at": {"a": 0.04, "b": 0.2}, "omega": 2, "l2": -1.6}, rtol=1e-8)
    for point in chart_points(result, "hopf"):
        assert_near(point["l1"], point["at"]["b"] - 0.2, atol=1e-9)


def test_second_lyapunov_coefficient_with_a_state_dependent_delay():
    model = """
        param a = 0, b = 0
        let lag = 1 + 0.4*(x^2 + y^2)
        x' = (a + b*(x^2 + y^2))*x - y(t - lag)
        y' = (a + b*(x^2 + y^2))*y + x(t - lag)
        guess x = 0, y = 0
    """

    def wave(square):
        """The frequency of x + i y = r exp(i omega t), and the a + b r^2 that it takes."""
        omega = 0.7
        for _ in range(200):
            omega = (omega + math.cos(omega * (1 + 0.4 * square))) / 2
        return omega, -math.sin(omega * (1 + 0.4 * square))

    step = 1e-3
    (omega, a), (_, below), (_, above) = wave(0), wave(-step), wave(step)
    speed = 1 / (1 + 1j * cmath.exp(-1j * omega))
    quartic = (above - 2 * a + below) / (2 * step**2)
    (point,) = special(chart(model, "a=-0.9:-0.3,b=-1:1"), "generalized-hopf")
    assert_near(point, {"at": {"a": a, "b": (above - below) / (2 * step)}, "omega": omega,
                        "l2": -4 * speed.real * quartic / omega}, rtol=1e-5)


def test_double_hopf_coefficients_survive_a_change_of_coordinates():
    model = """
        param a = 0.1, b = 0.1, w = sqrt(5)
        let u = x - y*p + q^2/2
        let first = u^2 + y^2
        let second = p^2 + q^2
        let grow1 = a + b/2 - first + 3*second
        let grow2 = b - 0.1 - 5*first + 2*second
        let dy = grow1*y + (1 + second)*u
        let dp = grow2*p - (w + first)*q
        let dq = grow2*q + (w + first)*p
        x' = grow1*u - (1 + second)*y + dy*p + y*dp - q*dq
        y' = dy
        p' = dp
        q' = dq
        guess x = 0, y = 0, p = 0, q = 0
    """
    (point,) = special(chart(model, "a=-1:1,b=-1:1"), "double-hopf")
    assert_near(point, {"at": {"a": -0.05, "b": 0.1}, "omega1": 1, "omega2": math.sqrt(5),
                        "g2100": -2, "g1011": 6 + 2j, "g1110": -10 + 2j, "g0021": 4,
                        "theta": 1.5, "delta": 5, "resonance": None})
    (point,) = special(chart(model, "a=-1:1,b=-1:1", "--set", "w=2"), "double-hopf")
    assert_near(point, {"resonance": "1:2", "theta": None})


def test_cusp_with_three_equilibria_inside():
    result = chart("param a = 1, b = -1\nx' = a - 0.1 + (b - 0.2)*x - x^3", "a=-1:1,b=-1:1.5")
    assert_near(result["special"], [{"type": "cusp", "at": {"a": 0.1, "b": 0.2}}])
    assert labels(result) == [[0], [0, 0, 1]]
    for point in chart_points(result, "fold"):
        assert_near(27 * (point["at"]["a"] - 0.1)**2, 4 * (point["at"]["b"] - 0.2)**3, atol=1e-9)


def test_bogdanov_takens_on_a_fold():
    model = "param a = -1, b = -1\nx' = y\ny' = a + b*x + x^2 - x*y - 0.3*y"
    result = chart(model, "a=-1:1,b=-1:2")
    assert_near(result["special"], [{"type": "bogdanov-takens", "at": {"a": 0.09, "b": 0.6}}])
    assert labels(result) == [[], [0, 1], [1, 2]]
    assert min(point["omega"] for point in chart_points(result, "hopf")) == 0


def test_bogdanov_takens_on_a_branch_point_curve():
    result = chart(example("neurons"), "a21=0:3,ts=0:10")
    assert_near(special(result, "bogdanov-takens"), [{"at": {"a21": 2.25, "ts": 1.3}}])
    assert len(chart_curves(result, "branch-point")) == 1 and not chart_curves(result, "fold")


def test_zero_hopf_on_a_fold():
    model = """
        param a = -0.5, b = 0
        x' = a - 0.2 + x^2 + u^2 + v^2
        u' = (b - 0.3 + x)*u - 2*v
        v' = (b - 0.3 + x)*v + 2*u
        guess x = -1, u = 0, v = 0
    """
    result = chart(model, "a=-1:1,b=-1:1")
    assert_near(special(result, "zero-hopf"), [{"at": {"a": 0.2, "b": 0.3}, "omega": 2}])
    assert not special(result, "generalized-hopf")
    assert labels(result) == [[], [0, 1], [0, 3], [2, 3]]


def test_invasion_of_a_cycling_prey():
    model = """
        param d = 2, tau = 1
        x' = x*(1 - x(t - tau) - y)
        y' = y*(x - d)
        guess x = 1, y = 0
    """
    result = chart(model, "d=0.3:2,tau=0:3")
    assert_near(result["special"], [{"type": "zero-hopf", "at": {"d": 1, "tau": math.pi / 2}}])
    assert labels(result) == [[0], [1], [2], [3]]


def test_small_islands_are_found():
    model = """
        param a = 0, b = 0, size = 1, tau = 1
        let r = pi/2 + size^2 - (a - 0.37)^2 - 30*(b - 0.61 + 0.3*(a - 0.37))^2
        x' = exp(r - pi/2)*pi/2*x*(1 - x(t - tau))
        guess x = 1
    """
    for size in (0.03, 1e-3, 1e-4):
        result = chart(model, "a=0.2:0.9,b=0.4:0.8", "--set", f"size={size}")
        (curve,) = result["curves"]
        assert curve["closed"] and labels(result) == [[0], [2]]
        assert_near(max(point["at"]["a"] for point in curve["points"]) - 0.37, size, rtol=0.02)


def test_an_island_on_a_narrow_peak_is_found():
    model = """
        param a = 0, b = 0
        let grow = -1 + 1.001*exp(-((a - 0.63)^2 + (b - 0.13)^2)/0.03^2)
        x' = grow*x - y - x^3
        y' = grow*y + x
        guess x = 0, y = 0
    """
    assert labels(chart(model, "a=0:1,b=0:1")) == [[0], [2]]


def test_an_island_of_branch_points_is_found():
    model = "param a = 0, b = 0\nx' = x*(1e-4 - (a - 0.6)^2 - (b - 0.1)^2 - x)\nguess x = 0"
    (curve,) = chart(model, "a=0:1,b=0:1")["curves"]
    assert_near(curve, {"type": "branch-point", "closed": True})


def test_a_thin_curved_window_is_labelled():
    model = """
        param a = 0, b = 0
        let grow = 1e-8 - (b - 0.3 - a^2/2)^2
        x' = grow*x - y - x^3
        y' = grow*y + x
        guess x = 0, y = 0
    """
    assert labels(chart(model, "a=0:1,b=0:1")) == [[0], [0], [2]]


def test_units_do_not_matter():
    result = chart(example("hutchinson"), "r=0.0005:0.004,tau=0:3000", "--set", "K=1e7,r=0.001")
    for point in chart_points(result, "hopf"):
        turns = point["at"]["r"] * point["at"]["tau"] / (2 * math.pi) - 0.25
        assert_near(turns, round(turns), atol=1e-10)
    assert labels(result) == [[0], [2], [4]]


def test_a_stiff_model():
    model = "param a = 1, b = 1\nx' = x*(1 - z(t - a))\nz' = 1e4*(x(t - b) - z)"
    result = chart(model, "a=0:3,b=0:3")
    assert labels(result) == [[0], [2]]
    for point in chart_points(result, "hopf"):
        assert_near(point["at"]["a"] + point["at"]["b"], math.pi / 2 - 1e-4, rtol=1e-7)


def test_distributed_delay():
    model = "param r = 1, tau = 2\nx' = r*x*(1 - integral(s in 0..tau, x(t - s))/tau)"
    result = chart(model, "r=0.5:3,tau=0.5:5")
    assert labels(result) == [[0], [2]]
    for point in chart_points(result, "hopf"):
        assert_near(point["at"]["r"] * point["at"]["tau"], math.pi**2 / 2)


RING = """
    param a = 0.1, tau = 1
    x[i]' = -x[i] + a*(tanh(x[mod(i, 5) + 1](t - tau)) + tanh(x[mod(i - 2, 5) + 1](t - tau))) \
        for i in 1..5
    guess x[i] = 0 for i in 1..5
"""


def test_symmetric_ring_has_multiple_roots():
    result = chart(RING, "a=-1:0.4,tau=0:4")
    (curve,) = chart_curves(result, "branch-point")
    assert curve["multiplicity"] == 2
    for point in curve["points"]:
        assert_near(point["at"]["a"], 1 / (2 * math.cos(4 * math.pi / 5)))
    result = chart(RING, "a=0:1.2,tau=0:4")
    (curve,) = [curve for curve in chart_curves(result, "hopf") if curve["multiplicity"] == 2]
    for point in curve["points"]:
        gain = 2 * point["at"]["a"] * math.cos(4 * math.pi / 5)
        root = 1j * point["omega"]
        assert_near(gain * cmath.exp(-root * point["at"]["tau"]), 1 + root)
        assert point["l1"] is None


def test_an_equilibrium_that_runs_off_leaves_a_limit_curve():
    model = "param a = 2, b = 1\nx' = 1 - (a - b^2)*x"
    result = chart(model, "a=0.1:3,b=0:1.5")
    assert labels(result) == [[], [0]]
    for point in chart_points(result, "limit"):
        assert_near(point["at"]["a"], point["at"]["b"]**2, atol=1e-5)


def test_a_box_away_from_the_models_values():
    result = chart("param a = 5, b = 1\nx' = (a - 1)*(a - 4) - b*x^2", "a=-1:2,b=1:2")
    assert labels(result) == [[], [0, 1]]


def test_too_many_turns_are_admitted():
    model = "param a = 1, b = 1\nx' = -2*x + 0.5*x(t - a) + 0.5*x(t - b)"
    assert "may be incomplete" not in prose(model, "--chart", "a=0:5,b=0:5")
    model = "param a = 1, b = 1\nx' = -x - 0.5*x(t - a) - 0.51*x(t - b)"
    assert "may be incomplete" in prose(model, "--chart", "a=0:500,b=0:500")


def test_a_box_that_starts_where_rates_vanish():
    # The predator invades at a = 1.5 + x1, where x1 = sqrt(r/(2 - r)) runs off at r = 2.
    result = chart(example("stage-structured"), "a=0:10,r=0:3")
    for point in chart_points(result, "branch-point"):
        a, r = point["at"]["a"], point["at"]["r"]
        assert_near((a - 1.5)**2, r / (2 - r), rtol=1e-7, atol=1e-9)
    assert_near([point["at"]["r"] for point in chart_points(result, "limit")][:3], [2, 2, 2], 1e-5)
    assert len([region for region in result["regions"] if region["stable"]]) == 1


def test_a_negative_population_makes_no_region_stable():
    # Besides 0, the equilibria are the roots of x^2 - b x - a.
    result = chart("param a = 1, b = 1\nx' = x*(a + b*x - x^2)\nguess x = 2", "a=-1:1,b=-1:1.5")
    for region in result["regions"]:
        a, b = region["at"]["a"], region["at"]["b"]
        assert region["stable"] == (a > 0 or (b > 0 and b * b > -4 * a))
    assert any(region["equilibria"] and not region["stable"] for region in result["regions"])


def test_csv_has_a_row_for_each_point():
    box = "tau1=0:6,tau2=0:1"
    rows = list(csv.DictReader(io.StringIO(
        ddec(example("holling-tanner"), "--chart", box, "--csv").stdout)))
    assert list(rows[0]) == ["curve", "type", "multiplicity", "tau1", "tau2", "omega", "l1",
                             "criticality", "x", "y"]
    assert len(rows) == len(chart_points(chart(example("holling-tanner"), box), "hopf"))
    assert_near([float(row["tau1"]) for row in rows if float(row["tau2"]) == 0], [4.147348], 1e-6)


def test_bad_boxes_are_refused():
    model = example("holling-tanner")
    assert "negative for tau1 below 0" in prose(model, "--chart", "tau1=-1:6,tau2=0:1")
    apart = "param a = 2, b = 1\nx' = -x(t - a + b)"
    assert "negative" in ddec(apart, "--chart", "a=0:3,b=0:3", status=3).stderr
    assert "two parameters" in ddec(model, "--chart", "tau1=0:6", status=2).stderr


def test_a_straight_branch_point_curve_of_one_equation_is_whole():
    for top in 1.3, 1.5, 1.7, 2:
        result = chart("param a = 1, b = 1\nx' = x*(a + b*x - x^2)\nguess x = 2",
                       f"a=-1:1,b=-1:{top}")
        assert len(result["curves"]) == 2 and len(result["regions"]) == 4


def test_an_equilibrium_under_a_fractional_power_ends_at_zero():
    model = "param b = 0.2, tau = 17\nx' = b*x(t - tau)/(1 + x(t - tau)^9.65) - 0.1*x"
    result = chart(model, "b=0.05:0.5,tau=0:30")
    (empty,) = [region for region in result["regions"] if not region["equilibria"]]
    assert_near(empty["area"], 1 / 9, 1e-3)  # it exists for b > 0.1


def test_a_pole_at_negative_populations_spoils_nothing():
    # x = (1 - a)/(1 - 0.7 a) is negative beyond a = 1, with endless Hopf curves before its pole.
    model = """
        param a = 0.7, tau = 0.5
        x' = x*(1 - x(t - tau) - a*y)
        y' = y*(1 - y(t - tau) - 0.7*x)
    """
    result = chart(model, "tau=0.5:2,a=0.2:1.6")
    assert all(region["confirmed"] for region in result["regions"]) and len(result["curves"]) < 20
    assert_near(result["special"][-1], {"type": "zero-hopf", "at": {"tau": math.pi / 2, "a": 1}})


def test_no_curve_starts_where_the_rates_are_undefined():
    # x = 1 - 2 (1 - d/c) passes through the origin at c = 2 d.
    model = """
        param c = 1, d = 0.7
        x' = x*(1 - x) - 2*x*y/(x + y)
        y' = c*x(t - 0.1)*y(t - 0.1)/(x(t - 0.1) + y(t - 0.1)) - d*y
    """
    result = chart(model, "c=0.8:1.5,d=0.3:0.75")
    assert not chart_curves(result, "branch-point") and not chart_curves(result, "fold")
    (limit,) = chart_curves(result, "limit")
    for point in limit["points"]:
        assert_near(point["at"]["c"], 2 * point["at"]["d"], 1e-4)


def test_a_state_dependent_delay_that_turns_negative_leaves_one_limit_curve():
    model = "param r = 1, c = 3\nx' = r*x*(1 - x(t - c + r*x))\nguess x = 1"
    result = chart(model, "r=0.1:4,c=2:3")
    (limit,) = chart_curves(result, "limit")
    for point in limit["points"]:
        assert_near(point["at"]["r"], point["at"]["c"], 1e-5)


def test_a_chart_returns_across_a_removable_singularity():
    # It is stable off a = b, since |i w + 0.1| exceeds the delayed terms, which are at most w. But
    # towards that line the equation becomes a neutral one whose roots hug the axis.
    model = "param a = 1, b = 2\nx' = -0.1*x - (x(t - a) - x(t - b))/(b - a)"
    result = answer(model, "--chart", "a=1:3,b=1:3")["chart"]
    assert not chart_curves(result, "hopf")
    assert_near(sum(region["area"] for region in result["regions"] if region["stable"]), 1, 1e-3)


def test_a_fold_close_beside_a_branch_point_curve():
    # z holds y at 1/sqrt(3), so x solves a quadratic, whose roots meet 0.01 before z is lost.
    model = """
        param r = 3, tau = 0.5
        let eaten(u, v) = 2*u*v/(1 + 0.5*u + 0.2*v)
        x' = r*x*(1/(1 + 0.1*y) - 0.1 - x/4) - eaten(x, y)
        y' = eaten(x(t - tau), y(t - tau)) - 0.5*y - 0.5*y^2/(1 + y^2)*z
        z' = y^2/(1 + y^2)*z - 0.25*z
        history x = 1, y = 0.5, z = 2
    """
    y = 1 / math.sqrt(3)
    (fold,) = chart_curves(chart(model, "r=0.6:15,tau=0:2"), "fold")
    for point in fold["points"]:
        assert_near(point["at"]["r"], 16 * y / (2 / (1 + 0.1 * y) + 0.8 + 0.2 * y)**2, 1e-7)
