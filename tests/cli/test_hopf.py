"""--hopf: every crossing is found, and the stable intervals follow."""
import cmath
import math
import random

from actions import hopf, hopf_values
from harness import answer, assert_near, ddec, example, prose
from oracles import bisect, scalar_hopf

PI = math.pi


def test_both_methods_agree_on_random_models():
    """A delay that a coefficient seems to depend on takes the general method."""
    generator = random.Random(4)
    crossings = 0
    for _ in range(40):
        names = "xyz"[:generator.randint(1, 3)]
        rows = [" + ".join(f"({generator.gauss(-0.8 * (a == b), 0.6):.3f})*{b}{lag}"
                           for b in names for lag in ("", "(t - tau)", "(t - 2*tau - 0.3)")
                           if generator.random() < 0.6 or (a == b and lag == "(t - tau)"))
                for a in names]
        model = "param tau = 1\n" + "".join(f"{a}' = k*({row})\n" for a, row in zip(names, rows))
        pure = hopf(model + "param k = 1", "tau=0:8")
        general = hopf(model + "param k = cos(tau)^2 + sin(tau)^2", "tau=0:8")
        assert_near(hopf_values(general), hopf_values(pure))
        assert_near(general["stable_intervals"], pure["stable_intervals"])
        crossings += len(hopf_values(pure))
    assert crossings > 100


def test_a_narrow_unstable_window_is_found():
    model = "param p = 0\nx' = (1e-9 - (p - 0.3217)^2)*x - y - x^3\ny' = x\nguess x = 0\n"
    result = hopf(model, "p=-5:5")
    assert_near(hopf_values(result), [0.3217 - 1e-9 ** 0.5, 0.3217 + 1e-9 ** 0.5])
    assert len(result["stable_intervals"]) == 2


def test_stable_for_every_delay_only_when_it_is():
    model = "param b = -1, tau = 1\nx' = -x + b*x(t - tau)\n"
    for b in -0.5, -1, 0.99:
        assert hopf(model, "tau", "--set", f"b={b}")["stable_intervals"] == [[0, None]]
    assert_near(hopf(model, "tau", "--set", "b=-1.000001")["stable_intervals"],
                [[0, scalar_hopf(-1, -1.000001)[0]]], rtol=1e-8)
    assert "unstable for every delay" in prose(model, "--hopf", "tau", "--set", "b=2")


def test_every_stability_switch_is_listed():
    """x'' + c x' + x + k x(t - tau) = 0 has two frequencies: |1 - w^2 + i c w| = k."""
    c, k = 0.01, 0.02
    result = hopf(f"param tau = 0\nx' = y\ny' = -{c}*y - x - {k}*x(t - tau)\n", "tau")
    middle = 1 - c * c / 2
    omegas = [math.sqrt(middle + sign * math.sqrt(middle ** 2 - 1 + k * k)) for sign in (1, -1)]
    lose, gain = ([(math.atan2(c * w, w * w - 1) + 2 * PI * j) / w for j in range(200)]
                  for w in omegas)
    exact = [[a, b] for a, b in zip([0] + gain, lose) if a < b]
    assert len(exact) > 30
    assert_near(result["stable_intervals"], exact)


def test_a_delay_with_survival_needs_no_range():
    def mismatch(tau):
        return scalar_hopf(-1, 1 - math.log(100) + 0.2 * tau)[0] - tau
    result = hopf(example("blowflies"), "tau")
    assert_near(result["stable_intervals"][:2], [[0, bisect(mismatch, 0, 2)],
                                                 [bisect(mismatch, 2, 13), 5 * math.log(100)]],
                rtol=1e-7)


def test_a_hopf_point_at_no_delay():
    result = hopf("param tau = 1\nx' = x*(1 - y)\ny' = y*(x(t - tau) - 1)\n", "tau=0:7")
    assert_near(hopf_values(result), [0, 2 * PI])
    assert result["stable_intervals"] == []


def test_delays_that_are_not_multiples_of_each_other():
    model = "param tau = 1\nx' = -x(t - tau)\ny' = -y(t - sqrt(2)*tau)\n"
    assert_near(hopf(model, "tau")["stable_intervals"], [[0, PI / 8 ** 0.5]])


def test_a_delay_must_not_turn_negative():
    model = "param tau = 3\nx' = -x(t - (tau - 2))\n"
    assert_near(hopf(model, "tau")["stable_intervals"], [[2, 2 + PI / 2]])
    assert_near(hopf(model, "tau=0:5"), {"range": [2, 5], "stable_intervals": [[2, 2 + PI / 2]]})
    assert "negative for tau below 2" in ddec(model, "--hopf", "tau=0:5", "--csv").stderr
    assert "negative" in ddec(model, "--hopf", "tau=0:1", status=3).stderr


def test_a_state_dependent_delay_ends_the_equilibrium_where_it_turns_negative():
    """The delay is 3 - r, so the Hopf points solve r (3 - r) = pi/2."""
    result = hopf("param r = 1\nx' = r*x*(1 - x(t - 3 + r*x))\nguess x = 1", "r=0:4")
    gap = math.sqrt(2.25 - PI / 2)
    assert_near(result["stable_intervals"], [[0, 1.5 - gap], [1.5 + gap, 3]])


def test_real_roots_that_cross_close_together_are_all_found():
    """Mode k has a zero root where (a - d m)(0.9 + 2 m) = c, with m = 16 sin(k pi/80)^2."""
    model = """
        param N = 40, d = 0.2
        u[i]' = 4*d*(u[max(i - 1, 1)] - 2*u[i] + u[min(i + 1, N)])
              + u[i]*(1 - u[i]) - u[i]*v[i]/(u[i] + v[i]/4) for i in 1..N
        v[i]' = 8*(v[max(i - 1, 1)] - 2*v[i] + v[min(i + 1, N)])
              + v[i]*(0.9 - v[i](t - 0.1)/u[i](t - 0.1)) for i in 1..N
        guess u = 0.27, v = 0.24"""
    a, c = 0.9 / 1.225 ** 2 - 1 + 0.9 / 1.225, 0.81 / 1.225 ** 2
    modes = [16 * math.sin(k * PI / 80) ** 2 for k in range(1, 40)]
    exact = sorted(d for d in ((a - c / (0.9 + 2 * m)) / m for m in modes) if 0.08 < d < 0.2)
    assert_near([point["value"] for point in hopf(model, "d=0.08:0.2")["other_points"]],
                exact, 1e-7)


def test_neutral_crossings_and_the_essential_spectrum():
    model = "param c = 0.3, tau = 1\nx' = x*(1 - x(t - tau) - c*x'(t - tau))\n"
    omega = 1 / math.sqrt(1 - 0.09)
    assert_near(hopf(model, "tau")["stable_intervals"],
                [[0, (PI / 2 + math.atan(0.3 * omega)) / omega]])
    assert hopf(model, "tau", "--set", "c=1.5")["stable_intervals"] == []
    result = hopf("param c = 0\nx' = -x - c*x'(t - 1)\n", "c=0:2")
    assert_near(result, {"stable_intervals": [[0, 1]],
                         "other_points": [{"type": "essential-spectrum", "value": 1}]})


def test_distributed_critical_values():
    window = "param tau = 2\nx' = x*(1 - integral(s in 0..tau, x(t - s))/tau)\n"
    assert_near(hopf(window, "tau=0:8")["points"], [{"value": PI * PI / 2, "omega": 2 / PI}])
    gamma = "param r = 1\nx' = r*x*(1 - integral(s in 0..inf, s*exp(-s)*x(t - s)))\n"
    (point,) = hopf(gamma, "r=0.5:4")["points"]
    assert_near(point, {"value": 2, "omega": 1})
    assert list(point["state"]) == ["x"]


def test_the_text_gives_the_answer_first():
    text = prose(example("hutchinson"), "--hopf", "tau")
    assert text.startswith("The equilibrium is stable for tau from 0 to 1.5708")
    assert "a stable cycle of period 6.28319" in text
    assert f"{math.sqrt(40 / (3 * PI - 2)):.4g}*sqrt(tau - 1.5708)" in text


def test_a_pair_that_runs_along_the_axis_or_only_touches_it():
    model = ("param p = 0.2, gap = 1e-9\nlet rate = -gap - 1e-3*(p - 0.5)^2\n"
             "x' = rate*x - (1 + 5*p)*y\ny' = (1 + 5*p)*x + rate*y - y^3\nguess x = 0, y = 0\n")
    assert_near(hopf(model, "p=0:1"), {"points": [], "stable_intervals": [[0, 1]]})
    assert_near(hopf_values(hopf(model, "p=0:1", "--set", "gap=-1e-9")), [0.499, 0.501])
    assert_near(hopf(model, "p=0:1", "--set", "gap=0")["points"],
                [{"value": 0.5, "obstacle": "tangent", "mu2": None}], rtol=1e-5)


def test_a_real_root_reached_from_up_the_axis_is_no_hopf_point():
    model = """
        param d = 0.319
        x' = x*(1 - x(t - 0.16)/0.829) - x*y
        y' = y*(0.5*x - 0.2 - z)
        z' = z*(0.5*y - d)
        history x = 0.5, y = 0.6, z = 0.7"""
    result = hopf(model, "d=0.0552:0.478")
    assert hopf_values(result) == []
    assert_near(result["other_points"], [{"type": "zero-root", "value": (1 - 0.4 / 0.829) / 2}],
                1e-7)


def test_a_hard_stretch_leaves_work_for_the_rest_of_the_path():
    model = """
        param b = 0.122
        S' = 1 - b*S*I - 0.1*S
        I' = b*S(t - 0.5)*I(t - 0.5) - 0.3*I - 0.705*I/(1 + 2*I)
        history S = 0.5, I = 0.6"""
    point = answer(model, "--hopf", "b=0.0858:0.231")["hopf"]["points"][-1]
    b, root = point["value"], 1j * point["omega"]
    s, i = point["state"].values()
    lag = cmath.exp(-0.5 * root)
    own = root + 0.3 + 0.705 / (1 + 2 * i)**2 - b * s * lag
    assert b > 0.0955 and abs((root + b * i + 0.1) * own + b * b * s * i * lag) < 1e-11
