import cmath
import csv
import json
import math
import random

from harness import SOURCE, answer, assert_near, ddec, example, prose
from oracles import bisect, scalar_hopf

PI = math.pi


def hopf(model, argument, *arguments):
    result = answer(model, "--hopf", argument, *arguments)["hopf"]
    assert result["complete"]
    return result


def values(result):
    return [point["value"] for point in result["points"]]


def test_hutchinson_in_closed_form():
    """Hassard, Kazarinoff and Wan's classic: the amplitude is sqrt(40 (tau - pi/2)/(3 pi - 2))."""
    result = hopf(example("hutchinson"), "tau")
    assert_near(result["stable_intervals"], [[0, PI / 2]])
    assert_near(result["points"][0], {
        "value": PI / 2, "omega": 1, "crossing": 1 / (1 + 0.5j * PI), "mu2": (3 * PI - 2) / 10,
        "c1": (1 - 3j) / 5 / (1 + 0.5j * PI), "T2": 0.6, "criticality": "supercritical",
        "orbit_side": "above", "orbit_stable": True, "unstable_before": 0, "unstable_after": 2},
        rtol=1e-13)


def test_the_papers_models_against_sixty_digits():
    """tests/models/hopf_reference.py wrote the file, with no symbolic derivative."""
    for case in json.loads((SOURCE / "tests" / "models" / "hopf_reference.json").read_text()):
        result = hopf(example(case["model"]), *case["arguments"])
        assert len(result["points"]) == len(case["points"])
        for point, want in zip(result["points"], case["points"]):
            assert_near(point, {key: complex(*value) for key, value in want.items()}, rtol=1e-10)


def test_a_disguised_normal_form():
    """z' = (p + 2i) z + (a + ib) z |z|^2 for z = x + iy; with q = (1, -i), c1 = 4 (a + ib)."""
    model = ("param p = -1, a = 1, b = 3\nlet r = x^2 + y^2\nx' = p*x - 2*y + r*(a*x - b*y)\n"
             "y' = 2*x + p*y + r*(b*x + a*y)\nguess x = 0, y = 0\n")
    assert_near(hopf(model, "p=-1:1")["points"], [
        {"value": 0, "c1": 4 + 12j, "l1": 1, "criticality": "subcritical", "orbit_side": "below",
         "orbit_stable": False, "eigenvector": {"x": 1, "y": -1j}}], atol=1e-14)
    assert_near(hopf(model, "p=-1:1", "--set", "a=0")["points"],
                [{"criticality": "degenerate", "orbit_side": None, "orbit_stable": None}])
    assert "zero within its error" in prose(model, "--hopf", "p=-1:1", "--set", "a=0")
    assert hopf(model, "p=-1:1", "--set", "a=-1e-7")["points"][0]["criticality"] == "supercritical"


def stage_model(units, pace, order):
    """The stage-structured model with each state, and time, in other units."""
    x1, x2, y = (f"({name}/{unit})" for name, unit in zip(("x1", "x2", "y"), units))
    rates = [f"8*{x2} - 1.5*{x1} - {x1}*x1(t - tau)/{units[0]} - 3*{x1}^2/(1 + {x1}^2)*{y}",
             f"{x1} - {x2}", f"gain(t - tau) - r*{y}"]
    lines = [f"{name}' = {pace * unit}*({rate})" for name, unit, rate in
             zip(("x1", "x2", "y"), units, rates)]
    return (f"param tau = {1.7 / pace}, r = 1\nlet gain = 2*{x1}^2/(1 + {x1}^2)*{y}\n" +
            "\n".join(lines[i] for i in order))


def test_results_do_not_depend_on_order_or_units():
    def invariants(model, units, pace):
        found = []
        for argument, unit in (f"tau=0:{16 / pace}", pace), ("r=0.5:1.4", 1):
            for point in hopf(model, argument)["points"]:
                size = abs(complex(*point["eigenvector"]["y"]) / units[2]) ** 2
                found += [point["value"] * unit, point["omega"] / pace, point["T2"] / size,
                          point["mu2"] * unit / size, point["beta2"] / pace / size]
        return found
    plain = invariants(stage_model((1, 1, 1), 1, (0, 1, 2)), (1, 1, 1), 1)
    assert len(plain) >= 15
    generator = random.Random(3)
    for _ in range(25):
        units = [10 ** generator.uniform(-7, 7) for _ in range(3)]
        pace = 10 ** generator.uniform(-5, 5)
        model = stage_model(units, pace, generator.sample(range(3), 3))
        assert_near(invariants(model, units, pace), plain, rtol=1e-9)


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
        assert_near(values(general), values(pure))
        assert_near(general["stable_intervals"], pure["stable_intervals"])
        crossings += len(values(pure))
    assert crossings > 100


def test_a_narrow_unstable_window_is_found():
    model = "param p = 0\nx' = (1e-9 - (p - 0.3217)^2)*x - y - x^3\ny' = x\nguess x = 0\n"
    result = hopf(model, "p=-5:5")
    assert_near(values(result), [0.3217 - 1e-9 ** 0.5, 0.3217 + 1e-9 ** 0.5])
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


def test_a_predator_invades():
    result = hopf(example("rosenzweig"), "K=0:5")
    assert_near(result["stable_intervals"], [[1, 3]], rtol=1e-7)
    assert_near([point for point in result["other_points"] if point["type"] == "zero-root"],
                [{"value": 1}], rtol=1e-7)


def test_an_equilibrium_that_runs_away():
    result = hopf("param a = 1\nx' = 1 - a*x(t - 1)\n", "a=-1:2")
    assert_near(result["other_points"], [{"type": "unbounded", "value": 0}], atol=1e-6)
    assert_near(values(result), [PI / 2])


def test_points_that_are_not_simple_get_no_numbers():
    logistic = "param tau = 1\nx' = x*(1 - x(t - tau))\n"
    for more, obstacle in (("y' = y*(1 - y(t - tau))", "multiple-pair"),
                           ("y' = 2*z + x^2\nz' = -2*y", "resonance"),
                           ("y' = 1.3*z\nz' = -1.3*y", "second-pair"),
                           ("y' = -y^3", "zero-root"),
                           ("y' = -y + (x - 1)*abs(x - 1)", "not-smooth")):
        result = hopf(logistic + more, "tau=1:2", "--at", "x=1,y=" + "01"["tau" in more])
        assert_near(result["points"], [{"value": PI / 2, "obstacle": obstacle, "l1": None,
                                        "criticality": None, "mu2": None}])


def test_a_double_hopf_point():
    model = "param tau = 1\nx' = -x(t - tau)\ny' = -5*y(t - tau)\n"
    assert_near(hopf(model, "tau=1:2")["points"], 2 * [
        {"value": PI / 2, "obstacle": "second-pair", "unstable_before": 2, "unstable_after": 6}])


def test_a_hopf_point_at_no_delay():
    result = hopf("param tau = 1\nx' = x*(1 - y)\ny' = y*(x(t - tau) - 1)\n", "tau=0:7")
    assert_near(values(result), [0, 2 * PI])
    assert result["stable_intervals"] == []


def test_delays_that_are_not_multiples_of_each_other():
    model = "param tau = 1\nx' = -x(t - tau)\ny' = -y(t - sqrt(2)*tau)\n"
    assert_near(hopf(model, "tau")["stable_intervals"], [[0, PI / 8 ** 0.5]])


def test_a_delay_must_not_turn_negative():
    model = "param tau = 3\nx' = -x(t - (tau - 2))\n"
    assert_near(hopf(model, "tau")["stable_intervals"], [[2, 2 + PI / 2]])
    assert "negative" in ddec(model, "--hopf", "tau=0:5", status=3).stderr


def test_a_conserved_total():
    """With S + I constant, I' = I (1 - I(t - tau)) at a total of 2."""
    model = ("param tau = 1, b = 1\nlet flow = b*I*S(t - tau) - I\nS' = -flow\nI' = flow\n"
             "history S = 1, I = 1\n")
    assert_near(hopf(model, "tau=0:2")["points"], [{"value": PI / 2, "obstacle": "zero-root"}])
    assert "continuum" in ddec(model, "--hopf", "b=1:2", status=3).stderr


def test_rings_have_double_pairs():
    model = ("param N = 5, a = 1\nx[i]' = (x[1 + mod(i, N)] - 2*x[i] + x[1 + mod(i - 2, N)])*N^2/80"
             " - a*x[i](t - 1)*(1 + x[i]) for i in 1..N\nguess x[i] = 0 for i in 1..N\n")
    for size in 5, 40:
        damping = (size * math.sin(PI / size)) ** 2 / 20
        second = bisect(lambda a: scalar_hopf(-damping, -a)[0] - 1, 1, 3)
        assert_near(hopf(model, "a=1:2", "--set", f"N={size}")["points"], [
            {"value": PI / 2, "multiplicity": 1, "unstable_after": 2},
            {"value": second, "multiplicity": 2, "unstable_after": 6, "l1": None}])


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


def test_l1_predicts_simulated_amplitudes():
    """amplitude^2/(P - P0) tends to 4/mu2; two runs are extrapolated to the Hopf point."""
    def slope(model, point, excess):
        settled = 8 / (point["crossing"][0] * excess)
        run = ddec(model, "--set", f"tau={point['value'] + excess}", "--simulate", settled,
                   "--step", point["period"] / 41.37, "--rtol", 1e-7,
                   "--history", f"x=1 + {2 * (excess / point['mu2']) ** 0.5}")
        tail = [float(row["x"]) for row in csv.DictReader(run.stdout.splitlines())][-2000:]
        return (max(tail) - min(tail)) ** 2 / 4 / excess
    for rate in "x(t - tau - 0.3*(x - 1))", "integral(s in 0..tau, x(t - s)^2)/tau":
        model = f"param tau = 1\nx' = x*(1 - {rate})\nhistory x = 1.1\n"
        point = hopf(model, "tau=0.5:3")["points"][0]
        assert_near(2 * slope(model, point, 0.008) - slope(model, point, 0.016), 4 / point["mu2"],
                    rtol=1e-2)


def test_the_text_gives_the_answer_first():
    text = prose(example("hutchinson"), "--hopf", "tau")
    assert text.startswith("The equilibrium is stable for tau from 0 to 1.5708")
    assert "a stable cycle of period 6.28319" in text
    assert f"{math.sqrt(40 / (3 * PI - 2)):.4g}*sqrt(tau - 1.5708)" in text


def test_a_pair_that_runs_along_the_axis_or_only_touches_it():
    model = ("param p = 0.2, gap = 1e-9\nlet rate = -gap - 1e-3*(p - 0.5)^2\n"
             "x' = rate*x - (1 + 5*p)*y\ny' = (1 + 5*p)*x + rate*y - y^3\nguess x = 0, y = 0\n")
    assert_near(hopf(model, "p=0:1"), {"points": [], "stable_intervals": [[0, 1]]})
    assert_near(values(hopf(model, "p=0:1", "--set", "gap=-1e-9")), [0.499, 0.501])
    assert_near(hopf(model, "p=0:1", "--set", "gap=0")["points"],
                [{"value": 0.5, "obstacle": "tangent", "mu2": None}], rtol=1e-5)


def test_an_equilibrium_passes_a_kink():
    """At k = 2 the rates (a, b) of x and x(t - 3) jump from (-1.2, -0.8) to (-1.2, -2.8)."""
    model = "param k = 1\nx' = min(k*x(t - 3), 4) - x*x(t - 3) - 0.4*x*(x(t - 3) - x)\n"
    assert_near(hopf(model, "k=0.5:3"), {
        "points": [], "followed": [0.5, 3], "stable_intervals": [[0.5, 2]],
        "other_points": [{"type": "kink", "value": 2}]}, rtol=1e-8)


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


def test_the_ends_of_an_equilibrium_that_are_no_folds():
    for n in 9.65, 10:
        result = hopf(f"param g = 0.1\nx' = 0.2*x(t - 17)/(1 + x(t - 17)^{n}) - g*x", "g")
        assert_near(result["other_points"], [{"type": "extinction", "value": 0.2}], 1e-7)
    result = hopf("param p = 1\nx' = p*(x - 3) - (x - 3)^3\nguess x = 4", "p=-1:2")
    assert_near(result["other_points"], [{"type": "pitchfork", "value": 0}], atol=1e-8)


def test_a_range_may_hold_a_pole_of_the_equilibrium():
    model = """
        param a = 0.3
        x' = x*(1 - x(t - 1) + a*y(t - 1))
        y' = y*(1 - y(t - 1) + a*x(t - 1))
        history x = 1, y = 1"""
    # At x = y = 1/(1 - a) the faster mode is u' = -(1 + a)/(1 - a) u(t - 1).
    result = hopf(model, "a=0:2")
    gains = [math.pi / 2 + 2 * math.pi * k for k in range(3)]
    assert_near(values(result)[:3], [(gain - 1) / (gain + 1) for gain in gains])
    assert_near(result["other_points"][-1], {"type": "unbounded", "value": 1}, 1e-6)
    assert "sought only as far as a = 0.9" in prose(model, "--hopf", "a=0:2")


def test_a_real_root_reached_from_up_the_axis_is_no_hopf_point():
    model = """
        param d = 0.319
        x' = x*(1 - x(t - 0.16)/0.829) - x*y
        y' = y*(0.5*x - 0.2 - z)
        z' = z*(0.5*y - d)
        history x = 0.5, y = 0.6, z = 0.7"""
    result = hopf(model, "d=0.0552:0.478")
    assert values(result) == []
    assert_near(result["other_points"], [{"type": "zero-root", "value": (1 - 0.4 / 0.829) / 2}],
                1e-7)


def test_a_path_that_ends_in_a_pitchfork_is_cleared_to_its_end():
    model = """
        param a = 1.13
        x' = a/(1 + y(t - 1.21)^3.32) - x
        y' = a/(1 + x(t - 1.21)^3.32) - y
        history x = 0.5, y = 0.6"""
    result = hopf(model, "a=0.518:4.32")
    assert result["complete"]
    assert_near(result["stable_intervals"], [[3.32 / 2.32**(1 + 1 / 3.32), 4.32]], 1e-6)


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


def test_a_saturated_incidence_may_be_taken_down_to_zero():
    model = """
        param b = 0.3
        S' = 1 - b*S*I/(1 + 0.6*I) - 0.1*S
        I' = b*S(t - 2)*I(t - 2)/(1 + 0.6*I(t - 2)) - 0.5*I
        history S = 0.5, I = 0.6"""
    result = hopf(model, "b=0:0.6")
    assert_near(result["stable_intervals"][-1], [0.05, 0.6], 1e-7)  # where R0 = 20 b passes 1
    assert 0 < result["followed"][0] < 0.01


def test_a_range_may_start_at_a_branch_point():
    result = hopf("param r = 0.2\nx' = x*(r - x(t - 0.6))\nhistory x = 0.5", "r=0:4")
    assert_near(result["stable_intervals"], [[0, PI / 1.2]])
