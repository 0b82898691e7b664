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


def test_a_multiple_equilibrium_is_one_and_marginal():
    assert_near(found("x' = -x^3\n"), [{"state": {"x": 0}, "stability": "marginal"}])
    assert_near(found("x' = x*(1 - x/3) - 0.75\n"),
                [{"state": {"x": 1.5}, "stability": "marginal"}], rtol=1e-7)


def test_stability_is_undecided_on_a_kink():
    for rate in "sqrt(x) - x", "max(x, 0)*(1 - x) - min(x, 0)*3":
        assert_near(found(f"x' = {rate}\n"), [{"state": {"x": 0}, "stable": None},
                                              {"state": {"x": 1}, "stable": True}])


def test_endless_equilibria_are_said_to_be():
    run = ddec("x' = sin(x)\n", "--equilibria", "--csv")
    assert "may well be more" in run.stderr
    assert abs(float(run.stdout.splitlines()[2].split(",")[0]) - math.pi) < 1e-14


def test_the_choice_of_an_equilibrium():
    def chosen(model, *arguments):
        return answer(model, "--roots", 1, *arguments)["equilibrium"]["state"]["x"]
    allee = "x' = x*(x/20 - 1)*(1 - x(t - 0.1)/100)\n"
    assert_near(chosen(allee + "history x = 90"), 100)
    assert_near(chosen(allee + "history x = 1"), 20)
    assert_near(chosen(allee + "history x = 90\nguess x = 1"), 0)
    assert_near(chosen(allee + "guess x = 1", "--at", "x=70"), 100)
    assert "others: (x = 20), (x = 0)" in prose(allee + "history x = 90", "--roots", 1)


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
