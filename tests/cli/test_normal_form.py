"""--hopf: the normal form, and the points that have none."""
import csv
import json
import math
import random

from actions import hopf
from harness import SOURCE, assert_near, ddec, example, prose
from oracles import bisect, scalar_hopf

PI = math.pi


def stage_model(units, pace, order):
    """The stage-structured model with each state, and time, in other units."""
    x1, x2, y = (f"({name}/{unit})" for name, unit in zip(("x1", "x2", "y"), units))
    rates = [f"8*{x2} - 1.5*{x1} - {x1}*x1(t - tau)/{units[0]} - 3*{x1}^2/(1 + {x1}^2)*{y}",
             f"{x1} - {x2}", f"gain(t - tau) - r*{y}"]
    lines = [f"{name}' = {pace * unit}*({rate})" for name, unit, rate in
             zip(("x1", "x2", "y"), units, rates)]
    return (f"param tau = {1.7 / pace}, r = 1\nlet gain = 2*{x1}^2/(1 + {x1}^2)*{y}\n" +
            "\n".join(lines[i] for i in order))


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


def test_rings_have_double_pairs():
    model = ("param N = 5, a = 1\nx[i]' = (x[1 + mod(i, N)] - 2*x[i] + x[1 + mod(i - 2, N)])*N^2/80"
             " - a*x[i](t - 1)*(1 + x[i]) for i in 1..N\nguess x[i] = 0 for i in 1..N\n")
    for size in 5, 40:
        damping = (size * math.sin(PI / size)) ** 2 / 20
        second = bisect(lambda a: scalar_hopf(-damping, -a)[0] - 1, 1, 3)
        assert_near(hopf(model, "a=1:2", "--set", f"N={size}")["points"], [
            {"value": PI / 2, "multiplicity": 1, "unstable_after": 2},
            {"value": second, "multiplicity": 2, "unstable_after": 6, "l1": None}])
