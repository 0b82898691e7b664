"""--lyapunov against characteristic roots, closed forms and published values."""
import math

from harness import answer, assert_near, ddec, example


def exponents(model, end, count, *options):
    return answer(model, "--simulate", end, "--lyapunov", count, *options)["lyapunov"]


def test_at_an_equilibrium_they_are_the_real_parts_of_the_roots():
    # The roots of z = -exp(-z) are branches of Lambert's W(-1).
    found = answer(example("hutchinson"), "--simulate", 1000, "--lyapunov", 4)
    exact = [-0.3181315052, -0.3181315052, -2.0622777296, -2.0622777296]
    assert_near(found["lyapunov"], exact, 2e-4)
    for got, error, want in zip(found["lyapunov"], found["lyapunov_error"], exact):
        assert abs(got - want) < 3 * error < 0.03


def test_lorenz():
    model = "x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z\ninit x = 1, y = 1, z = 20"
    found = exponents(model, 4000, 3)
    assert_near(found, [0.9056, 0, -14.5723], 0, 0.02)
    assert_near(sum(found), -41 / 3, 1e-5)
    assert "chaos" in ddec(model, "--simulate", 300, "--lyapunov", 1).stdout


def test_a_cycle_has_a_zero_exponent_with_every_kind_of_delay():
    for rate in ["1 - x(t - 2)", "1 - x(t - 1.8 - 0.3*(x - 1))", "1 - x(t - 2) - 0.1*x'(t - 2)",
                 "1 - integral(s in 1..3, x(t - s))/2", "1 - max(x(t - 2), 0.7)"]:
        first, second = exponents(f"x' = x*({rate})\nhistory x = 1.5", 1500, 2)
        assert abs(first) < 1e-4 and second < -0.01, (rate, first, second)


def test_a_jump_in_the_rates_moves_the_tangents():
    assert abs(exponents("x' = -x - sign(x(t - 1))\nhistory x = 1", 500, 1)[0]) < 1e-3


def test_pulses_count_towards_the_exponent():
    assert_near(exponents("x' = 1 - x\ninit x = 1\nevery 2: x = x/2", 2000, 1),
                [-1 - math.log(2) / 2], 1e-3)


def test_badly_scaled_and_stiff_models():
    model = "x' = 1e-3*(1e7 - x)\ny' = -2*(y - 1e-15*x)\ninit x = 2e7, y = 1e-8"
    assert_near(exponents(model, 2e4, 2), [-1e-3, -2], 1e-3)
    assert_near(exponents("x' = -1e6*(x - y)\ny' = 1 - x\ninit x = 2, y = 2", 200, 1), [-1], 1e-3)


def test_directions_that_do_not_exist_have_no_exponent():
    assert_near(exponents(example("hutchinson"), 100, 2, "--set", "tau=0"), [-1, None], 1e-5)


def test_refusals():
    assert "too short" in ddec(example("hutchinson"), "--simulate", 5, "--lyapunov", 1,
                               status=3).stderr
    assert "when" in ddec("x' = x\ninit x = 1\nwhen x > 2: x = 1", "--simulate", 50,
                          "--lyapunov", 1, status=3).stderr
    ddec(example("rosenzweig"), "--simulate", 50, "--lyapunov", 3, status=2)
    ddec(example("rosenzweig"), "--lyapunov", 1, status=2)


def test_a_relay_cycle_is_not_called_chaos():
    result = answer("x' = -sign(x(t - 1))\nhistory x = 1", "--simulate", 500, "--lyapunov", 1)
    assert abs(result["lyapunov"][0]) < min(1e-6, result["lyapunov_error"][0])
