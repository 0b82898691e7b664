"""Models with a conserved quantity: the history picks the point of the continuum."""
import math

from actions import branch, hopf, special_values
from harness import answer, assert_near, ddec, prose
from oracles import bisect

IMMUNITY = """param w = 10, b = 0.5, g = 0.1
S' = -b*S*I + g*I(t - w)
I' = b*S*I - g*I
history S = 0.99, I = 0.01
"""


def states(model, *arguments):
    return [each["state"] for each in answer(model, "--equilibria", *arguments)["equilibria"]]


def infected(total, g, w):
    """S + I + g w I is conserved at rest, and S = g/b."""
    return (total - g / 0.5) / (1 + g * w)


def hopf_point(total):
    """The roots solve z^2 + c z + c g (1 - exp(-z w)) = 0 with c = b I. On the axis, with
    theta = omega w, that is omega = -g sin(theta) and c = g (1 + cos(theta))."""
    def delay(theta):
        return theta / (-0.1 * math.sin(theta))
    theta = bisect(lambda theta: 0.5 * infected(total(delay(theta)), 0.1, delay(theta))
                   - 0.1 * (1 + math.cos(theta)), 4.2, 4.7)
    return {"value": delay(theta), "omega": theta / delay(theta)}


def test_what_is_in_transit_counts():
    assert_near(states(IMMUNITY), [{"S": 1.01, "I": 0}, {"S": 0.2, "I": 0.405}], 1e-13)
    assert "in transit" in prose(IMMUNITY, "--equilibria")
    growing = 1 + 0.001 * (1 - math.exp(-4)) / 0.4
    assert_near(states(IMMUNITY, "--history", "I=0.01*exp(0.4*t)")[1],
                {"I": infected(growing, 0.1, 10)}, 1e-12)
    assert_near(states(IMMUNITY + "init I = 0.11")[1], {"I": infected(1.11, 0.1, 10)}, 1e-12)
    assert_near(states(IMMUNITY, "--at", "S=0.2,I=3")[1], {"S": 0.2, "I": 3}, 1e-12)


def test_transit_through_a_kernel_has_its_mean_delay():
    for kernel in "s in 5..15, I(t - s)/10", "s in 0..inf, 0.04*s*exp(-0.2*s)*I(t - s)":
        assert_near(states(IMMUNITY.replace("I(t - w)", f"integral({kernel})"))[1],
                    {"S": 0.2, "I": 0.405}, 1e-11)


def test_a_simulation_of_recycled_nutrient_ends_at_the_listed_point():
    model = """
        N' = -2*P*N/(1 + N) + 0.1*P(t - 4) + 0.2*Z(t - 4) + 0.3*Z(t - 4)*P(t - 4)
        P' = 2*P*N/(1 + N) - Z*P - 0.1*P
        Z' = 0.7*Z*P - 0.2*Z
        history N = 1, P = 0.5, Z = 0.2 + 0.1*sin(t)"""
    run = answer(model, "--simulate", 3000, "--rtol", 1e-10)["simulation"]["state"]
    assert_near(states(model)[-1], {name: values[-1] for name, values in run.items()}, 1e-7)


def test_the_point_follows_the_history_along_a_parameter():
    exact = hopf_point(lambda w: 1 + 0.001 * w)
    result = hopf(IMMUNITY, "w=0:60")
    assert_near(result, {"points": [exact], "stable_intervals": [[0, exact["value"]]]})
    assert_near(hopf(IMMUNITY, "g=0.02:0.12", "--set", f"w={exact['value']!r}")["points"],
                [{"value": 0.1, "omega": exact["omega"]}])
    assert_near(special_values(branch(IMMUNITY, "w=40:50"), "hopf"), [exact["value"]])
    assert_near(hopf(IMMUNITY, "w=0:60", "--history", "I=0.01*exp(0.4*t)")["points"],
                [hopf_point(lambda w: 1 + 0.001 * (1 - math.exp(-0.4 * w)) / 0.4)])


def test_a_conserved_total_leaves_hutchinsons_equation():
    """With S + I = 2, I' = I (1 - I(t - tau)), whose c1 is (1 - 3i)/(5 (1 + i pi/2))."""
    model = ("param tau = 1\nlet flow = I*S(t - tau) - I\nS' = -flow\nI' = flow\n"
             "history S = 1, I = 1\n")
    assert_near(hopf(model, "tau=0:2")["points"],
                [{"value": math.pi / 2, "c1": (1 - 3j) / (5 + 2.5j * math.pi)}])


def test_a_law_that_holds_only_at_the_typed_value_is_left_behind():
    """The endemic equilibrium is stable until 0.1 + mu reaches 0.5."""
    model = ("param mu = 0\nS' = mu*(1 - S) - 0.5*S*I(t - 1) + 0.1*I\n"
             "I' = 0.5*S*I(t - 1) - (0.1 + mu)*I\nhistory S = 0.99, I = 0.01")
    assert_near(hopf(model, "mu=0:0.5")["stable_intervals"], [[0, 0.4]], 1e-8, 1e-8)


def test_a_law_that_changes_with_the_parameter_is_refused():
    model = "param y = 2\nN' = y*(P - N*P(t - 1))\nP' = N*P(t - 1) - P\nhistory N = 2, P = 1"
    assert "continuum" in ddec(model, "--hopf", "y=1:3", status=3).stderr


def test_a_model_too_large_for_its_laws_to_be_found_still_keeps_its_totals():
    model = """
        let force[i] = 0.5*S[i]*(I[i] + 0.1*I[1 + mod(i, 30)](t - 1)) for i in 1..30
        S[i]' = 0.01*R[i] - force[i] for i in 1..30
        I[i]' = force[i] - 0.1*I[i] for i in 1..30
        R[i]' = 0.1*I[i] - 0.01*R[i] for i in 1..30
        history S = 0.99, I = 0.01, R = 0"""
    assert_near(answer(model, "--roots", 1)["equilibrium"]["state"],
                {"S[1]": 2 / 11, "I[1]": 9 / 121}, 1e-6)
