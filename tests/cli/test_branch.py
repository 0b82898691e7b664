"""--branch: families of periodic orbits, and the diagram as a whole."""
import cmath
import csv
import math
from pathlib import Path

from actions import LESLIE_GOWER, attractors, branch, polar, special_values, specials
from harness import answer, assert_near, ddec, example, prose, require


def ends(diagram):
    return [(family["start"], family["end"]) for family in diagram["cycles"]]


def test_branch_goes_round_a_fold_of_cycles():
    model = polar("p + s - s^2")
    diagram = branch(model, "p=-1:1")
    assert_near(diagram["special"], [{"type": "cycle-fold", "value": -0.25, "period": 2 * math.pi},
                                     {"type": "hopf", "value": 0, "criticality": "subcritical"}],
                1e-8, 1e-10)
    assert attractors(diagram) == ["equilibrium", "equilibrium+cycle", "cycle"]
    assert ends(diagram) == [("hopf", "range")] and diagram["complete"]
    for point in diagram["cycles"][0]["points"]:
        s = point["max"]["x"]**2
        assert_near(point["value"], s * s - s, 0, 1e-5)
        if "special" not in point:
            assert point["stable"] == (s > 0.5)
            assert_near(point["multipliers"], [math.exp(4 * math.pi * (s - 2 * s * s))], 1e-4, 1e-5)
    assert "bistability" in prose(model, "--branch", "p=-1:1")


def test_branch_keeps_strongly_unstable_orbits_accurate():
    result = answer(polar("p + s - s^2", "0.01"), "--set", "p=-0.1875", "--branch", "p=-0.3:0.1",
                    "--orbit")
    small, large = sorted(result["orbits"], key=lambda orbit: orbit["max"]["x"])
    assert_near(small, {"period": 200 * math.pi, "max": {"x": 0.5}, "stable": False})
    assert_near(small["multipliers"], [math.exp(50 * math.pi)], 1e-5)
    assert_near(large, {"max": {"x": 0.75**0.5}, "stable": True})
    assert_near(special_values(result["branch"], "cycle-fold"), [-0.25], 1e-8)


def test_branch_traces_a_family_between_two_hopf_points_once():
    assert ends(branch(polar("1 - p^2 - s"), "p=-2:2")) == [("hopf", "hopf")]
    diagram = branch(example("blowflies"), "tau=0:10", "--set", "p=25")
    first = diagram["cycles"][0]["points"]
    hopf = [point["value"] for point in specials(diagram, "hopf") if point["state"]["x"] > 1e-9]
    assert sorted([first[0]["value"], first[-1]["value"]]) == [hopf[0], hopf[-1]]
    assert ends(diagram).count(("hopf", "hopf")) == len(hopf) / 2


def test_branch_traces_nothing_twice_round_a_fold_outside_the_range():
    diagram = branch(polar("p + s - s^2"), "p=-0.2:0.3", "--set", "p=-0.1")
    assert sorted(ends(diagram)) == [("hopf", "range"), ("range", "range")]
    assert attractors(diagram) == ["equilibrium+cycle", "cycle"]


def test_branch_finds_cycles_born_outside_the_range():
    for span in "p=0.1:1", "p=5:6":
        diagram = branch(polar("p - s"), span)
        assert ends(diagram) == [("range", "range")] and attractors(diagram) == ["cycle"]
    assert attractors(branch(polar("p + s - s^2"), "p=-0.2:-0.05")) == ["equilibrium+cycle"]


def test_branch_closes_an_isolated_loop_of_cycles():
    diagram = branch(polar("0.25 - p^2 - (s - 1)^2"), "p=-1:1")
    assert ends(diagram) == [("closed", "closed")]
    assert_near(special_values(diagram, "cycle-fold"), [-0.5, 0.5], 1e-8)
    assert attractors(diagram) == ["equilibrium", "equilibrium+cycle", "equilibrium"]


def test_branch_goes_onto_the_doubled_orbit_and_back():
    # w = u + iv turns at half speed; its real part in that frame grows at 1 - p^2 - |w|^2.
    twisted = polar("1 - s", more="let g = -p^2 - u^2 - v^2\nu' = g*u - v/2 + x*u + y*v\n"
                    "v' = g*v + u/2 + y*u - x*v\nhistory u = 0.1, v = 0")
    diagram = branch(twisted, "p=-2:2")
    assert_near(special_values(diagram, "period-doubling"), [-1, 1], 1e-8)
    assert attractors(diagram) == ["cycle"] * 3
    (doubled,) = [family for family in diagram["cycles"] if family["start"] == "period-doubling"]
    assert doubled["end"] == "period-doubling"
    for point in doubled["points"]:
        assert_near([point["period"], point["max"]["u"]**2],
                    [4 * math.pi, 1 - point["value"]**2], 0, 1e-4)


def test_branch_follows_a_cascade():
    diagram = branch(example("mackey-glass"), "tau=0.3:1.7")
    cascade = [point for point in specials(diagram, "period-doubling") if point["min"]["x"] > 0]
    assert_near(cascade[0]["value"], 1.32492152576, 1e-8)  # as DDE-BIFTOOL has it
    gaps = [b["value"] - a["value"] for a, b in zip(cascade, cascade[1:5])]
    assert_near(gaps[2] / gaps[3], 4.669, 0.03)  # Feigenbaum's constant
    assert not diagram["complete"]  # the windows of its chaos are not all there


def test_branch_locates_a_torus_point():
    diagram = branch(polar("1 - s", more="let g = p - 2*s - u^2 - v^2\nu' = g*u - 0.3*v\n"
                           "v' = g*v + 0.3*u\nhistory u = 0.1, v = 0"), "p=1.5:2.5")
    assert_near(specials(diagram, "torus"), [{"value": 2, "angle": 0.6 * math.pi}], 1e-8)


def test_branch_with_delays_longer_than_the_period():
    rotator = """param a = 0, tau = 7
        x' = (a - x^2 - y^2)*x - 3*y + 0.4*x(t - tau)
        y' = (a - x^2 - y^2)*y + 3*x + 0.4*y(t - tau)
        history x = 0.1, y = 0"""
    diagram = branch(rotator, "a=-1:1")
    assert len(diagram["cycles"]) == len(specials(diagram, "hopf")) == 3
    for family in diagram["cycles"]:
        for point in family["points"]:
            speed = 2 * math.pi / point["period"]
            assert_near(point["value"] + 3j - point["max"]["x"]**2 + 0.4 * cmath.exp(-7j * speed),
                        1j * speed, 1e-5)


def test_branch_ends_at_a_homoclinic_orbit():
    # The cycles are the level curves energy = p, and the saddle has energy 0.
    diagram = branch("param p = -0.1\nx' = y\ny' = x - x^2 - y*(y^2/2 - x^2/2 + x^3/3 - p)\n"
                     "history x = 0.9, y = -0.01", "p=-0.3:0.1")
    assert ends(diagram) == [("hopf", "infinite-period")]
    assert [point["type"] for point in diagram["special"]] == ["hopf"]
    assert_near(diagram["cycles"][0]["points"][-1], {"value": 0, "max": {"x": 1.5}}, 1e-5, 1e-6)


def test_branch_ends_at_a_fold_on_the_cycle():
    diagram = branch(polar("1 - s", "p - y"), "p=0.5:2")
    (family,) = diagram["cycles"]
    assert {family["start"], family["end"]} == {"infinite-period", "range"}
    assert_near(special_values(diagram, "fold"), [1])
    assert_near(diagram["regimes"][0]["range"], [0.5, 1])
    assert attractors(diagram) == ["equilibrium", "cycle"]
    for point in family["points"]:
        period = point["period"] or math.inf
        assert_near(point["value"], math.hypot(1, 2 * math.pi / period), 1e-6)


def test_branch_crosses_a_canard_explosion_with_no_false_point():
    diagram = branch("param a = 0.9\nx' = (y - x^3/3 + x)/0.01\ny' = a - x", "a=0.995:1.005")
    assert [point["type"] for point in diagram["special"]] == ["hopf"]
    assert ends(diagram) == [("hopf", "range")] and attractors(diagram) == ["cycle", "equilibrium"]
    middle = min(diagram["cycles"][0]["points"], key=lambda point: abs(point["max"]["x"] - 1.7))
    assert_near(middle["value"], 1 - 0.01 / 8 - 3 * 0.01**2 / 32, 1e-6)  # the asymptotic series


def test_branch_places_a_fold_inside_a_canard():
    diagram = branch("param I = 0.2\nv' = v - v^3/3 - w + I\nw' = 0.08*(v + 0.7 - 0.8*w)", "I=0:2")
    first, second = special_values(diagram, "cycle-fold")
    assert_near(first + second, 1.75, 1e-7)  # the model is symmetric about I = 7/8
    assert attractors(diagram)[1] == "equilibrium+cycle" and ends(diagram) == [("hopf", "hopf")]


def test_branch_switches_where_the_predator_invades_a_cycle():
    # The prey's mean is 1 on its own cycle, so the predator invades below d = 1.
    for start, rate in (1.2, 1), (0.95, 1), (0.95, 4):
        diagram = branch(f"param d = {start}\nN' = 2*N*(1 - N(t - 1)) - N*P\n"
                         f"P' = {rate}*P*(N - d - P)\nhistory N = 1.2, P = 0.1", "d=0.9:1.3")
        assert_near(special_values(diagram, "cycle-branch-point"), [1], 1e-7)
        assert attractors(diagram) == ["cycle", "cycle"]


def test_branch_of_the_stage_structured_model():
    # The figures are DDE-BIFTOOL's.
    result = answer(example("stage-structured"), "--set", "tau1=tau2,tau2=1.75",
                    "--branch", "tau2=1.5:2", "--orbit")
    assert_near(special_values(result["branch"], "cycle-fold"), [1.686833091549], 1e-8)
    assert_near(sorted([orbit["period"], orbit["stable"]] for orbit in result["orbits"]),
                [[11.8988969187, False], [13.6376227749, True]], 1e-8)


def test_branch_with_a_distributed_delay():
    diagram = branch("param r = 1\nx' = r*x*(1 - integral(s in 0..2, x(t - s))/2)\nhistory x = 1.1",
                     "r=2:3")
    assert_near(special_values(diagram, "hopf"), [math.pi**2 / 4], 1e-8)
    for point in diagram["cycles"][0]["points"]:
        assert_near(point["period"], 4, 1e-6)


def test_branch_as_csv_and_picture():
    run = ddec(polar("p - s"), "--branch", "p=-1:1", "--csv")
    rows = list(csv.DictReader(run.stdout.splitlines()))
    assert list(rows[0]) == ["kind", "number", "value", "period", "stable", "unstable", "special",
                             "min.x", "min.y", "max.x", "max.y"]
    assert_near([rows[-1]["kind"], float(rows[-1]["value"]), float(rows[-1]["max.y"])],
                ["cycle", 1, 1], 1e-6)
    require("gnuplot")
    ddec(polar("p + s - s^2"), "--branch", "p=-1:1", "--plot", "branch.svg")
    picture = Path("branch.svg").read_text(encoding="utf-8")
    assert ">CF<" in picture and "unstable cycle" in picture


def test_branch_refuses_what_it_cannot_do():
    ddec(example("hutchinson"), "--branch", "r", status=2)
    assert "outside" in ddec(example("hutchinson"), "--branch", "r=2:3", "--orbit", status=2).stderr
    for action in ["--branch", "r=1:2"], ["--hopf", "r=1:2", "--verify"]:
        run = ddec("param r = 1\nx' = r*x*(1 - x(t - 0.7 - 0.3*x))", *action, status=3)
        assert "not supported for orbits" in run.stderr
    conserved = "param b = 2\nS' = -b*S*I + I\nI' = b*S*I - I"
    assert "conserved" in ddec(conserved, "--branch", "b=1:3", status=3).stderr


def test_a_doubling_inside_a_canard_is_no_fold():
    diagram = branch(LESLIE_GOWER, "tau=0:8")
    assert not special_values(diagram, "cycle-fold")
    (doubling,) = special_values(diagram, "period-doubling")
    # The prey survive just short of it, and not beyond.
    below, above = answer(LESLIE_GOWER, "--simulate", 4000, "--history", "x=9.3,y=10", "--sweep",
                          f"tau={doubling - 0.002}:{doubling + 0.002}:2")["sweep"]
    assert below["min"]["x"] > 1 > above["max"]["x"]
    assert "there is a stable cycle without x." in prose(LESLIE_GOWER, "--branch", "tau=0:8")


def test_a_canard_is_no_homoclinic_orbit():
    model = ("param f = 1\nx' = (x*(1 - x) - f*z*(x - 0.0008)/(x + 0.0008))/0.04\nz' = x - z\n"
             "history x = 0.1, z = 0.1")
    assert all("infinite-period" not in pair for pair in ends(branch(model, "f=0.2:3")))


def test_a_cycle_beside_a_stable_equilibrium_is_on_the_diagram():
    # The origin's only root is -1 for every g, so no Hopf point leads to the cycle.
    model = "param g = 1\nx' = -x - g*tanh(x(t - 2))^3\nhistory x = 3"
    diagram = branch(model, "g=1:6")
    assert diagram["complete"] and attractors(diagram) == ["equilibrium", "equilibrium+cycle"]
    (fold,) = special_values(diagram, "cycle-fold")
    below, above = answer(model, "--simulate", 1000, "--sweep",
                          f"g={fold - 0.01}:{fold + 0.01}:2")["sweep"]
    assert below["max"]["x"] < 1e-6 and above["max"]["x"] > 0.5


def test_cycles_without_the_predator_are_traced_once():
    # Alone, the prey obey Hutchinson's equation, with mean 1 and a Hopf point at tau = pi/4.
    diagram = branch("param tau = 0.5\nN' = 2*N*(1 - N(t - tau)) - N*P\nP' = P*(N - 1.2)\n"
                     "history N = 1.2, P = 0.1", "tau=0.5:1.5")
    assert diagram["complete"] and attractors(diagram) == ["equilibrium", "cycle"]
    assert_near(special_values(diagram, "hopf"), [math.pi / 4], 1e-8)
    (family,) = diagram["cycles"]
    for point in family["points"][1:]:
        assert point["max"]["P"] == 0
        assert point["stable"]
    last = family["points"][-1]
    assert_near(last["multipliers"][0], math.exp(-0.2 * last["period"]), 1e-4)


def test_stable_cycles_are_followed_however_large():
    # Hutchinson's maximum is about exp(r - 1), a thousand by r = 8.
    diagram = branch(example("hutchinson"), "r=1:10")
    assert attractors(diagram) == ["equilibrium", "cycle"] and ends(diagram)[0] == ("hopf", "range")
    assert_near(math.log(diagram["cycles"][0]["points"][-1]["max"]["N"]), 9, 0.01)


def test_a_family_found_again_beyond_where_it_was_left_is_one_family():
    diagram = branch(example("hutchinson"), "r=1:15")
    assert attractors(diagram) == ["equilibrium", "cycle"]
    assert_near(diagram["regimes"][1]["range"], [math.pi / 2, 15], 1e-8)


def test_a_cascade_that_ends_in_a_crisis_is_named_and_leaves_no_doubt():
    model = """param f = 0.2
        x' = 2*x*(1 - x)*(x - 0.2) - x*y/((1 + 0.2*x)*(1 + 0.2*y)) - 0.5*x*z/(1 + x/4 + x^2)
        y' = y*(x(t - 0.25)/((1 + 0.2*x(t - 0.25))*(1 + 0.2*y(t - 0.25))) - 0.5 - y/4)
        z' = z*(0.5*x(t - 0.25)/(1 + x(t - 0.25)/4 + x(t - 0.25)^2) - f)
        history x = 0.635, y = 0.18, z = 0.5"""
    result = answer(model, "--branch", "f=0.02:0.4", "--orbit")
    diagram, cycle = result["branch"], result["orbits"][0]["profile"]["state"]
    start = ",".join(f"{name}={values[0]}" for name, values in cycle.items())
    last = min(special_values(diagram, "period-doubling"))
    assert diagram["complete"] and attractors(diagram)[0] == "equilibrium"
    below, above = answer(model, "--simulate", 5000, "--history", start, "--sweep",
                          f"f={last - 0.002}:{last + 0.002}:2")["sweep"]
    assert below["max"]["x"] < 1e-6 and above["min"]["x"] > 0.2
    assert "further doublings and chaos" in prose(model, "--branch", "f=0.02:0.4")


def test_a_cycle_is_sought_even_where_one_simulation_was_irregular():
    model = """param tau = 0.2
        x' = 2.93*x*(1 - (x(t - tau) + v)/4.32) - 1.29*x*v
        v' = 1.29*x(t - tau)*v(t - tau) - 0.306*v - 0.913*v*y/(v + 0.368*y)
        y' = 0.624*v(t - 1.08)*y(t - 1.08)/(v(t - 1.08) + 0.368*y(t - 1.08)) - 0.441*y
        history x = 0.5, v = 1, y = 2"""
    (run,) = answer(model, "--simulate", 3000, "--sweep", "tau=0.2:0.2:1")["sweep"]
    diagram = branch(model, "tau=0:3.12")
    assert run["period"] and attractors(diagram)[0] == "cycle"
    assert diagram["regimes"][0]["range"][1] > 0.2 and not diagram["complete"]


def test_a_diagram_with_a_torus_that_attracts_is_not_called_complete():
    # Beyond p = 2 a second oscillation, of frequency sqrt(0.1), rides on the first.
    diagram = branch(polar("1 - s", more="let g = p - 2*s - u^2 - v^2\nu' = g*u - sqrt(0.1)*v\n"
                           "v' = g*v + sqrt(0.1)*u\nhistory u = 0.1, v = 0"), "p=1.5:2.5")
    assert attractors(diagram) == ["cycle", ""] and not diagram["complete"]
