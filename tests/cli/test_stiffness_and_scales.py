"""Simulations of stiff models, and of states near zero or near rounding."""
import math

from actions import assert_follows, final, solve
from harness import assert_near


def test_stiffness_is_noticed_and_so_is_its_end():
    model = "x' = -1e7*exp(-t)*(x - sin(t)) + x(t - 1) - sin(t - 1) + cos(t)\nhistory x = sin(t)"
    run = solve(model, 22, "--max-step", 1)
    assert_near(run["state"]["x"], [math.sin(t) for t in run["t"]], 0, 1e-6)
    assert 0 < run["stiff_steps"] < run["steps"] < 500


def test_stiffness_behind_a_tiny_delay_or_with_delayed_forcing():
    for rate in "1e6*(sin(t - 1e-7) - x(t - 1e-7))", "1e3*(sin(t) - x + x(t - 1)/2 - sin(t - 1)/2)":
        run = solve(f"x' = cos(t) + {rate}\nhistory x = sin(t)", 30)
        assert_near(run["state"]["x"], [math.sin(t) for t in run["t"]], 0, 1e-7)
        assert run["steps"] < 1500


def test_robertsons_reaction_over_eleven_decades():
    run = solve("x' = -0.04*x + 1e4*y*z\ny' = 0.04*x - 1e4*y*z - 3e7*y^2\nz' = 3e7*y^2\n"
                "init x = 1, y = 0, z = 0", 1e11)
    # From the Test Set for IVP Solvers.
    assert_near([run["state"][name][-1] for name in "xy"], [0.2083340149701255e-7,
                                                            0.8333360770334713e-13], 1e-6)
    assert run["steps"] < 1000


def test_a_large_stiff_model_with_a_delay():
    model = ("param N = 400, mu = 4e4*sin(pi/(2*N))^2\n"
             "u[i]' = 1e4*(u[max(i - 1, 1)] - 2*u[i] + u[min(i + 1, N)]) + mu*u[i]"
             " - u[i](t - pi/2) for i in 1..N\n"
             "history u[i] = cos(pi*(i - 1/2)/N)*cos(t) for i in 1..N")
    run = solve(model, 10, "--step", 10)
    assert_near(run["state"]["u[1]"][-1], math.cos(math.pi / 800) * math.cos(10), 1e-6)
    assert run["steps"] < 400


def test_tiny_populations_keep_their_relative_accuracy():
    run = solve("x' = -60*sin(t)*x\ninit x = 1e-9", 2 * math.pi)
    assert_near(run["state"]["x"], [1e-9 * math.exp(60 * math.cos(t) - 60) for t in run["t"]], 1e-6)


def test_a_state_that_is_rounding_noise_does_not_stall_the_run():
    model = "x' = cos(t)\ny' = (x + 1)^2 - x^2 - 2*x - 1\ninit x = 0, y = 0"
    assert solve(model, 50)["steps"] < 900


def test_a_decay_past_the_range_of_numbers_is_no_trouble():
    model = "c' = -5*c\nx' = c(t - 1)^1.5\nhistory c = 0, x = 0\nat 0: c = 100"
    assert_near(final(model, 1000), 1000 / 7.5, 1e-8)


def test_a_state_may_leave_zero_late_and_steeply():
    model = "y' = 1\nx' = sqrt(y(t - 5))\nhistory x = 0, y = 0"
    assert_follows(model, 9, lambda t: max(t - 5, 0)**1.5 / 1.5)


def test_a_state_that_has_died_out_does_not_stall_a_stiff_run():
    for dying in "v' = -1e6*v", "v' = 1e3*u - 1e6*v\nu' = v - 2e3*u\nhistory u = 1e-9":
        run = solve(f"{dying}\nx' = 1 - x(t - 1) - 1e7*x*v\nhistory v = 1e-9, x = 0.5", 300)
        assert_near(run["state"]["x"][-1], 1, 1e-8)
        assert run["steps"] < 3000
