import math
import random

from harness import answer, assert_near, ddec, example, prose


def found(model, *arguments):
    return answer(model, "--equilibria", *arguments)["equilibria"]


def states(model, *arguments):
    listed = [list(item["state"].values()) for item in found(model, *arguments)]
    return sorted(listed, key=lambda state: [float(f"{x:.8g}") for x in state])


def test_boundary_equilibria_are_exact():
    assert_near(found(example("rosenzweig")), [
        {"state": {"x": 0, "y": 0}, "stable": False, "unstable_roots": 1},
        {"state": {"x": 2, "y": 0}, "stable": False, "unstable_roots": 1},
        {"state": {"x": 1, "y": 0.5}, "stable": True, "unstable_roots": 0}], rtol=1e-14)


def test_all_zeros_of_random_polynomials_in_any_units():
    generator = random.Random(2)
    for _ in range(40):
        unit = 10 ** generator.uniform(-8, 8)
        zeros = sorted(generator.choice((-1, 1, 1)) * unit * 10 ** generator.uniform(-1.5, 1.5)
                       for _ in range(generator.randint(1, 5)))
        model = "x' = " + "*".join(f"(1 - x/({zero}))" for zero in zeros)
        assert_near(states(model), [[zero] for zero in zeros], rtol=1e-10)


def test_every_face_of_a_competition_model():
    model = "".join(f"{x}' = {x}*(1 - {x}(t - 1) - (a + b + c + d - {x})/4)\n" for x in "abcd")
    exact = [[(face >> i & 1) / (1 + (bin(face).count("1") - 1) / 4) for i in range(4)]
             for face in range(16)]
    assert_near(states(model), sorted(exact), rtol=1e-13)


def test_states_of_very_different_sizes():
    model = "x' = 1e-3*x*(1 - x/1e9) - 1e4*x*y\ny' = 1e-11*x*y - 1e-3*y\n"
    assert_near(states(model), [[0, 0], [1e8, 9e-8], [1e9, 0]], rtol=1e-13)


def test_a_singular_origin_is_named_apart():
    result = answer(example("holling-tanner"), "--equilibria")
    assert_near([item["state"] for item in result["equilibria"]],
                [{"x": 1, "y": 0}, {"x": 1 / 3, "y": 2 / 3}])
    assert result["singular_points"] == [{"x": 0, "y": 0}]
    assert answer("x' = 1/x - 1\n", "--equilibria")["singular_points"] == []


def test_a_continuum_is_listed_once():
    model = ("S' = -0.3*S*I(t - 1)\nI' = 0.3*S*I(t - 1) - 0.1*I\nR' = 0.1*I\n"
             "history S = 0.99, I = 0.01, R = 0\n")
    (only,) = found(model)
    assert_near(only, {"dimension": 2, "state": {"I": 0}, "stable": False, "critical_roots": 2})
    assert "surface of equilibria (varying: S, R)" in prose(model, "--equilibria")


def test_a_conserved_total_picks_the_point_on_a_continuum():
    model = ("S' = -0.003*S*I + 0.05*R\nI' = 0.003*S*I - 0.1*I\nR' = 0.1*I - 0.05*R\n"
             "history S = 99, I = 1, R = 0\n")
    free, endemic = found(model)
    assert_near(free, {"dimension": 1, "state": {"S": 100, "I": 0, "R": 0}}, rtol=1e-6)
    assert_near(endemic, {"dimension": 1, "state": {"S": 100 / 3, "I": 200 / 9, "R": 400 / 9},
                          "stability": "marginal"}, rtol=1e-6)


def test_asymptotes_are_not_equilibria():
    for rate in "exp(-x)", "x/(1 + x) - 1", "tanh(x) - 1", "1/(1 + x^40)", "1 + x^2":
        assert found(f"x' = {rate}\n") == [], rate
    assert states("x' = x*exp(-x^2)\n") == [[0]]
    assert states("x' = exp(-x) + 0*y\ny' = -y\n") == []


def test_a_gain_that_saturates_at_the_death_rate_makes_no_continuum():
    model = """
        x' = 5*x*(1 - (x(t - 1) + v)/20) - 2*x*v
        v' = 2*x*v - v - 5*v^2/(0.5 + v^2)*y
        y' = 0.02*v(t - 0.1)^2/(0.5 + v(t - 0.1)^2)*y(t - 0.1) - 0.02*y"""
    assert_near(states(model), [[0, 0, 0], [0.5, 13 / 6, 0], [20, 0, 0]])


def test_a_vanishing_denominator_makes_no_equilibria():
    model = """
        x' = 4*x*(1 - x(t - 0.2)/30)*(x - 0.02) - 0.5*x*y/(1 + 0.1*x)
        y' = x*y/(1 + 0.1*x) - 0.2*y - 0.5*y*z/(y + 0.25*z)
        z' = y*z/(y + 0.25*z) - 0.1*z
        history x = 1, y = 0.5, z = 1"""
    assert_near([x for x, _, _ in states(model)], [0.2 / 0.98, 2.5])


def test_terms_that_cancel_hide_nothing():
    model = "param b = 1, d = 1\nx' = x*(1 - x(t - 1))\ny' = b*x - d*x - y"
    assert states(model) == [[0, 0], [1, 0]]


def test_a_multiple_equilibrium_is_one_and_marginal():
    assert_near(found("x' = -x^3\n"), [{"state": {"x": 0}, "stability": "marginal"}])
    assert_near(found("x' = x*(1 - x/3) - 0.75\n"),
                [{"state": {"x": 1.5}, "stability": "marginal"}], rtol=1e-7)
    threshold = ("x' = 0.25*x*(1 - x(t - 0.5)/20 - y(t - 2))\ny' = 0.1*y*(1 - y - 0.1*x)\n"
                 "history x = 1, y = 0.5")
    assert [each["dimension"] for each in found(threshold)] == [0, 0, 0]


def test_stability_is_undecided_on_a_kink():
    for rate in "sqrt(x) - x", "max(x, 0)*(1 - x) - min(x, 0)*3":
        assert_near(found(f"x' = {rate}\n"), [{"state": {"x": 0}, "stable": None},
                                              {"state": {"x": 1}, "stable": True}])


def test_endless_equilibria_are_said_to_be():
    run = ddec("x' = sin(3.3*x)*(2 + tanh(x))\n", "--equilibria", "--csv")
    assert "may well be more" in run.stderr
    assert abs(float(run.stdout.splitlines()[2].split(",")[0]) - math.pi / 3.3) < 1e-14


def test_the_choice_of_an_equilibrium():
    def chosen(model, *arguments):
        return answer(model, "--roots", 1, *arguments)["equilibrium"]["state"]["x"]
    allee = "x' = x*(x/20 - 1)*(1 - x(t - 0.1)/100)\n"
    assert_near(chosen(allee + "history x = 90"), 100)
    assert_near(chosen(allee + "history x = 1"), 20)
    assert_near(chosen(allee + "history x = 90\nguess x = 1"), 0)
    assert_near(chosen(allee + "guess x = 1", "--at", "x=70"), 100)
    assert "others: (x = 20), (x = 0)" in prose(allee + "history x = 90", "--roots", 1)


def test_every_action_sees_the_boundary_equilibria():
    model = """
        T' = 1e4 - 0.01*T - 2e-8*T*V/(1 + 5e-7*V)
        I' = 2e-8*T*V/(1 + 5e-7*V) - I - 0.01*I*Z
        V' = 8000*I - 20*V
        Z' = 7e-5*I(t - 1)*Z(t - 1) - 0.1*Z
        history T = 1e6, I = 10, V = 100, Z = 1"""
    assert_near(answer(model, "--roots", 1)["equilibrium"]["others"][:2],
                [{"T": 1e6, "I": 0, "V": 0, "Z": 0}, {"T": 3e5, "I": 7000, "V": 2.8e6, "Z": 0}])


def test_juveniles_that_mature_in_no_time_are_not_extinct():
    model = """
        param tau = 0
        J' = A - 0.1*J - exp(-0.1*tau)*A(t - tau)
        A' = exp(-0.1*tau)*A(t - tau) - 0.25*A^2
        history J = 1, A = 1"""
    assert_near(answer(model, "--hopf", "tau=0:5"),
                {"equilibrium": {"state": {"J": 0, "A": 4}},
                 "hopf": {"stable_intervals": [[0, 5]]}})


def test_a_guess_just_past_a_fold_still_means_its_own_equilibrium():
    """The equilibria are -5 and 1 +- sqrt(p)."""
    model = "param p = 0\nx' = (x + 5)*(p - (x(t - 0.1) - 1)^2)\nguess x = 1.01"
    for p in 0, -1e-9:
        chosen = answer(model, "--set", f"p={p}", "--hopf", "p=-0.01:0.02")["equilibrium"]
        assert_near(chosen["state"]["x"], 1 + math.sqrt(chosen.get("at", {"p": 0})["p"]), 1e-7)


def named_states(model):
    return [each["state"] for each in found(model)]


def test_no_units_hide_an_equilibrium():
    for size in 1e-25, 1e11, 1e24:
        assert_near(named_states(f"x' = x*(1 - x(t - 1)/{size})"), [{"x": 0}, {"x": size}])
    phage = "B' = B*(1 - B/1e9) - 1e-10*B*P\nP' = 9e-9*B(t - 1)*P(t - 1) - P"
    assert_near(named_states(phage)[-1], {"B": 1e9 / 9, "P": 8e10 / 9})
    laser = "S' = (1e-12*(N - 1e24) - 5e11)*S\nN' = 1e33 - N/2e-9 - 1e-12*(N - 1e24)*S"
    assert_near(named_states(laser)[-1], {"N": 1.5e24, "S": 5e20})


def test_rounding_makes_no_further_equilibria():
    assert named_states("E' = N*E + 0.05*(E(t - 10) - E)\nN' = 0.01*(1 - N - (1 + 2*N)*E)") == \
        [{"E": 1, "N": 0}, {"E": 0, "N": 1}]
    assert named_states("x' = 1e-8*(1.5 - sin(x(t - 1)/1e-8))") == []
    assert named_states("x' = x(t - 1) - x + x^2") == [{"x": 0}]
    sunflower = answer("x' = y\ny' = -y - sin(x(t - 1))\nhistory x = 0.1, y = 0", "--equilibria")
    assert all(each["dimension"] == 0 for each in sunflower["equilibria"])


def test_an_interior_equilibrium_far_from_the_others_is_found():
    model = "param a = 2.54, b = 1\nx' = x*(1 - x(t - 0.001) + a*y)\ny' = y*(1 - y + b*x)"
    for gap in 0.03, 0.01, 1e-3, 1e-5:
        b = (1 - gap) / 2.54
        assert_near(states(model, "--set", f"b={b!r}")[-1], [3.54 / gap, (1 + b) / gap], 1e-9)


def test_an_epidemic_keeps_its_population_whatever_the_size():
    model = """
        param N = 1, waning = 0.01
        S' = -0.5*S*I/N + waning*R
        I' = 0.5*S*I/N - 0.1*I(t - 1)
        R' = 0.1*I(t - 1) - waning*R
        history S = N - 10, I = 10, R = 0"""
    for size in 1e3, 6.7e7, 3e8, 8e9, 1e13:
        assert_near(states(model, "--set", f"N={size}"),
                    [[size / 5, 0.8 * size / 11, 8 * size / 11], [size, 0, 0]], 1e-10)
        assert_near(states(model, "--set", f"N={size},waning=0"), [[size, 0, 0]], 1e-10)


def test_a_huge_state_whose_small_moves_round_away_is_no_angle():
    model = """
        param size = 1
        let N = S + E + I + R
        S' = -0.5*S*I/N + 0.01*R(t - 30)
        E' = 0.5*S*I/N - 0.2*E
        I' = 0.2*E - 0.1*I
        R' = 0.1*I - 0.01*R(t - 30)
        history S = size - 1, E = 0, I = 1, R = 0"""
    for size in 4365158322.401666, 2e10, 1e11:
        assert_near(states(model, "--set", f"size={size}"),
                    [[size * part / 115 for part in (23, 4, 8, 80)], [size, 0, 0, 0]], 1e-10)


def test_a_binding_reaction_is_one_surface():
    model = """
        let net = 2e-3*A*B - 3*C
        A' = -net
        B' = -net
        C' = net
        history A = 1000, B = 0.1, C = 0"""
    [surface] = found(model)
    a, b, c = surface["state"].values()
    assert surface["dimension"] == 2
    assert_near([a + c, b + c, 2e-3 * a * b], [1000, 0.1, 3 * c], 1e-9)


def test_an_angle_is_listed_for_one_turn():
    model = "x' = y\ny' = 0.5 - y - sin(x(t - 0.5))\nhistory x = 7, y = 0"
    assert_near(states(model), [[13 * math.pi / 6, 0], [17 * math.pi / 6, 0]], 1e-12)
    assert_near(answer(model, "--equilibria")["periods"], {"x": 2 * math.pi})
    assert_near(states("x' = 0.5 - sin(2*pi*x)"), [[1 / 12], [5 / 12]], 1e-12)


def test_an_angle_may_have_any_period():
    model = "x' = 0.3 - sin(pi*x(t - 1)/12)"
    first = 12 / math.pi * math.asin(0.3)
    assert_near(states(model), [[first], [12 - first]], 1e-12)
    assert "every 24 in x" in prose(model, "--equilibria")


def test_beside_an_angle_the_other_states_are_chosen_positive():
    model = "x' = 0.6 - sin(x(t - 1))\ny' = y*(1 + cos(x) - y(t - 1))\nhistory x = 0.6, y = 0.7"
    assert_near(answer(model, "--roots", 1)["equilibrium"]["state"],
                {"x": math.asin(0.6), "y": 1.8})


def test_a_phase_that_always_turns_is_never_at_rest():
    for speed in "2", "2*x":
        assert found(f"x' = 1 - x\np' = {speed} + sin(p(t - 1) - p)\nhistory x = 1, p = 0") == []


def test_each_locked_state_of_coupled_phases_is_a_line_of_its_own():
    model = """
        a[i]' = sum(j in 1..5, sin(a[j](t - 0.4) - a[i]))/5 for i in 1..5
        history a[i] = 0.1*i for i in 1..5"""
    lines = [item for item in found(model) if item["dimension"] == 1]
    # Each phase is with the first or opposite it.
    patterns = [tuple(round(math.cos(a - item["state"]["a[1]"]), 9) for a in item["state"].values())
                for item in lines]
    assert len(set(patterns)) == len(patterns) == 16
    assert {abs(cosine) for pattern in patterns for cosine in pattern} == {1}
    assert [p for p, item in zip(patterns, lines) if item["unstable_roots"] == 0] == [(1,) * 5]


def test_parallel_nullclines_do_not_meet():
    for a in 2.5, 4, 0.3, -2:
        model = f"x' = x*(1 - x(t - 1) - {a}*y)\ny' = 0.7*y*(1 - y(t - 1) - x/{a})"
        for history in "", "\nhistory x = 0.5, y = 0.6":
            assert states(model + history) == [[0, 0], [0, 1], [1, 0]]


def test_a_continuum_that_a_general_push_drifts_away_from():
    [line] = found("y' = x(t - 1)\nx' = 0\nhistory x = 1, y = 0")
    assert line["dimension"] == 1 and line["state"]["x"] == 0
