"""--orbit. Expected values are closed forms, published figures or a plain integration."""
import cmath
import csv
import math
from pathlib import Path

from harness import answer, assert_near, ddec, example, prose, require

# z' = (a + i w - |z|^2) z + k z(t - tau), whose cycles are circles.
ROTATOR = """param a = 0.5, w = 3, k = 0.1, tau = 1
x' = (a - x^2 - y^2)*x - w*y + k*x(t - tau)
y' = (a - x^2 - y^2)*y + w*x + k*y(t - tau)
history x = 0.8*cos(w*t), y = 0.8*sin(w*t)
"""
VAN_DER_POL = "param mu = 1\nx' = y\ny' = mu*(1 - x^2)*y - x\nhistory x = 1, y = 0"


def orbit(model, *arguments):
    (found,) = answer(model, "--orbit", *arguments)["orbits"]
    return found


def outcome(model, *arguments):
    result = answer(model, "--orbit", *arguments)
    assert result["orbits"] == []
    return result["attractor"]


def secant(function, x):
    old = x + 1e-6
    while abs(x - old) > 1e-13:
        old, x = x, x - function(x) * (x - old) / (function(x) - function(old))
    return x


def check_rotator(tau, k):
    found = orbit(ROTATOR, "--set", f"tau={tau},k={k}")
    speed = secant(lambda s: s - 3 + k * math.sin(s * tau), 2 * math.pi / found["period"])
    square = 0.5 + k * math.cos(speed * tau)
    assert_near(found, {"period": 2 * math.pi / speed, "stable": True,
                        "min": {"x": -square**0.5}, "max": {"y": square**0.5}})

    def characteristic(root):  # in the frame that turns with the cycle
        lag = k * (cmath.exp(-root * tau) - 1)
        along = lag * math.cos(speed * tau) - root
        return (along - 2 * square) * along + (lag * math.sin(speed * tau))**2

    assert len(found["multipliers"]) >= 2
    for multiplier in found["multipliers"]:
        exponents = [(cmath.log(complex(*multiplier)) + 2j * math.pi * turn) / found["period"]
                     for turn in range(-8, 9)]
        root = secant(characteristic, min(exponents, key=lambda e: abs(characteristic(e))))
        assert abs(root) > 1e-6
        assert_near(multiplier, cmath.exp(root * found["period"]), 1e-6, 1e-8)


def test_orbit_of_a_rotator_is_exact():
    check_rotator(1, 0.1)


def test_orbit_with_a_delay_of_many_periods():
    check_rotator(21, 0.05)


def test_orbit_with_a_tiny_or_zero_delay():
    for tau in 0, 1e-7:
        found = orbit(ROTATOR, "--set", f"tau={tau}")
        assert_near(found["period"], 2 * math.pi / 3 * (1 + 0.1 * tau))
        assert_near(found["multipliers"][0], math.exp(-1.2 * 2 * math.pi / 3), 1e-6)


def test_orbit_of_van_der_pol_up_to_relaxation():
    for mu, period, peak in ((1, 6.663286859323, 2.008619860875), (10, 19.07836956694, 2.014285361),
                             (100, 162.8370710924, 2.001318681)):
        assert_near(orbit(VAN_DER_POL, "--set", f"mu={mu}"),
                    {"period": period, "max": {"x": peak}, "stable": True}, 2e-9)


def wright_period(r, steps=2000):
    """Simpson's rule on log N, delay by delay."""
    logs = [0.1] * (2 * steps + 1)
    rises = []
    while len(rises) < 5:
        f0, f1, f2 = (r * (1 - math.exp(value)) / steps for value in logs[-2 * steps - 1:][:3])
        start = logs[-1]
        logs += [start + (5 * f0 + 8 * f1 - f2) / 24, start + (f0 + 4 * f1 + f2) / 6]
        if start < 0 <= logs[-1]:
            rises.append((len(logs) / 2 + start / (start - logs[-1])) / steps)
    return rises[-1] - rises[-2], math.exp(min(logs[-40 * steps:]))


def test_orbit_of_hutchinson_near_extinction():
    found = orbit(example("hutchinson"), "--set", "r=4.5")
    period, least = wright_period(4.5, 400)
    assert least < 1e-30
    assert_near(found["period"], period, 1e-7)
    assert_near(found["min"]["N"], least, 1e-4)
    assert_near(found["mean"]["N"], 1, 1e-8)  # since log N returns to its start


def test_orbit_does_not_depend_on_units():
    plain = orbit(example("hutchinson"), "--set", "r=2")
    scaled = orbit(example("hutchinson"), "--set", "r=2e-3,tau=1e3,K=1e7")
    assert_near(scaled, {"period": 1e3 * plain["period"], "min": {"N": 1e7 * plain["min"]["N"]}})
    assert_near(scaled["multipliers"][0], complex(*plain["multipliers"][0]), 1e-7)


def test_orbit_of_an_odd_feedback_has_four_delays():
    assert_near(orbit("x' = -7*tanh(x(t - 1.5))\nhistory x = 1")["period"], 6)


def test_orbit_has_its_shortest_period_on_both_sides_of_a_doubling():
    before, after = (orbit(example("mackey-glass"), "--set", f"tau={tau}") for tau in (1.32, 1.33))
    assert before["stable"] and after["stable"]
    assert before["multipliers"][0][0] < -0.95
    assert_near(after["period"], 2 * before["period"], 0.02)


def test_orbit_just_beside_a_hopf_point():
    model = ROTATOR.replace("k = 0.1", "k = 0")
    assert_near(orbit(model, "--set", "a=1e-3")["max"]["x"], 1e-3**0.5, 1e-8)
    assert outcome(model, "--set", "a=-1e-3")["kind"] == "equilibrium"


def test_orbit_reports_what_is_not_periodic():
    settled = outcome(example("holling-tanner"), "--set", "tau2=0.5")
    assert_near(settled, {"kind": "equilibrium", "state": {"x": 1 / 3, "y": 2 / 3}})
    assert outcome(example("mackey-glass"), "--set", "tau=2")["kind"] == "aperiodic"
    two_clocks = ROTATOR + "u' = (1 - u^2 - v^2)*u - pi*v\nv' = (1 - u^2 - v^2)*v + pi*u\n"
    assert "never becomes periodic" in prose(two_clocks + "history u = 1, v = 0", "--orbit")
    assert outcome("x' = 1/(1 + x(t - 1))\nhistory x = 1")["kind"] == "unsettled"
    assert "unstable" in prose(example("hutchinson"), "--set", "r=2", "--history", "N=1", "--orbit")


def test_orbit_without_the_predator_is_unstable_to_it():
    found = orbit("N' = 2*N*(1 - N(t - 1)) - N*P\nP' = P*(N - 0.8)\nhistory N = 1.2, P = 0")
    assert not found["stable"] and found["max"]["P"] == 0
    assert_near(found["multipliers"][0], math.exp(0.2 * found["period"]), 1e-7)


def test_orbit_in_a_continuum_is_called_neutral():
    model = "x' = x*(1 - y)\ny' = y*(x - 1)\nhistory x = 2, y = 1"
    assert_near(orbit(model), {"max": {"x": 2}, "stable": False, "unstable_multipliers": 0}, 1e-4)
    assert "continuum" in prose(model, "--orbit")


def test_orbit_of_a_ring_lists_repeated_multipliers():
    found = orbit("""param N = 5
        x[i]' = (1 - x[i]^2 - y[i]^2)*x[i] - y[i] + 0.02*(x[mod(i, N) + 1] + x[mod(i - 2, N) + 1]
                - 2*x[i]) for i in 1..N
        y[i]' = (1 - x[i]^2 - y[i]^2)*y[i] + x[i] + 0.02*(y[mod(i, N) + 1] + y[mod(i - 2, N) + 1]
                - 2*y[i]) for i in 1..N
        history x[i] = 1, y[i] = 0.1*i for i in 1..N""")
    for multiplier, mode in zip(found["multipliers"] + [None], (1, 1, 2, 2)):
        exponent = 0.08 * math.pi * (math.cos(0.4 * math.pi * mode) - 1)
        assert_near(multiplier, math.exp(exponent), 1e-7)


def test_orbit_with_distributed_delays():
    window = orbit("x' = 3*x*(1 - integral(s in 0..2, x(t - s))/2)\nhistory x = 1.1")
    assert_near(window, {"period": 4, "mean": {"x": 1}}, 1e-8)  # twice the window, by symmetry
    chain = orbit("x' = 3*x*(1 - integral(s in 0..inf, s*exp(-s)*x(t - s)))\nhistory x = 1.1")
    by_hand = orbit("x' = 3*x*(1 - v)\nu' = x - u\nv' = u - v\nhistory x = 1.1, u = 1, v = 1")
    assert list(chain["max"]) == list(chain["profile"]["state"]) == ["x"]
    assert_near(chain["period"], by_hand["period"], 1e-8)


def test_orbit_with_a_kink():
    # Odd feedback again, so the period is four delays.
    found = orbit("x' = -3*max(-1, min(1, x(t - 1)))\nhistory x = 1")
    assert_near(found["period"], 4, 1e-7)


def test_orbit_profile_as_csv():
    run = ddec(ROTATOR, "--orbit", "--set", "k=0", "--csv")
    rows = list(csv.DictReader(run.stdout.splitlines()))
    assert list(rows[0]) == ["t", "x", "y"] and len(rows) > 100
    assert_near(float(rows[-1]["t"]), 2 * math.pi / 3)
    for row in rows:
        assert_near(complex(float(row["x"]), float(row["y"])),
                    0.5**0.5 * cmath.exp(3j * float(row["t"])), 1e-7)
    spaced = orbit(ROTATOR, "--step", 0.5)["profile"]["t"]
    assert spaced[:-1] == [0, 0.5, 1, 1.5, 2]


def test_orbit_on_a_forced_mesh_owns_up_to_its_error():
    exact = orbit(VAN_DER_POL)
    for intervals in 6, 12, 2000:
        found = orbit(VAN_DER_POL, "--mesh", intervals)
        assert found["intervals"] == intervals
        assert_near(found["max"]["x"], 2.008619860875, 1.5 * found["error"] + 1e-11)
    assert_near(found["multipliers"][0], complex(*exact["multipliers"][0]), 1e-6)
    assert "digits of this orbit are confirmed" in prose(VAN_DER_POL, "--orbit", "--mesh", 6)
    ddec(VAN_DER_POL, "--orbit", "--mesh", 0, status=2)


def test_orbit_refuses_what_it_cannot_do():
    for model in ("x' = -2*x(t - 1 - x^2/9)\nhistory x = 1",
                  "x' = -2*x(t - 1) - x'(t - 1)/5\nhistory x = 1",
                  "x' = -sign(x(t - 1)) - x\nhistory x = 1",
                  "x[i]' = -x[i](t - 1) for i in 1..5000\nhistory x[i] = 1 for i in 1..5000"):
        assert "not supported for orbits" in ddec(model, "--orbit", status=3).stderr
    ddec("x' = sin(t) - x\nhistory x = 1", "--orbit", status=3)
    ddec("x' = x^2\nhistory x = 1", "--orbit", status=3)


def test_orbit_is_drawn():
    require("gnuplot")
    ddec(ROTATOR, "--orbit", "--plot", "orbit.svg")
    assert "stable, period 2.10" in Path("orbit.svg").read_text(encoding="utf-8")


def test_orbit_is_found_while_the_predator_still_fades():
    # The prey's mean is 1, so the predator shrinks by exp(-0.001 T) in a period.
    found = orbit("N' = 2*N*(1 - N(t - 1)) - N*P\nP' = P*(N - 1.001)\nhistory N = 1.2, P = 0.01")
    assert found["stable"] and found["max"]["P"] == 0
    assert_near(found["multipliers"][0], math.exp(-0.001 * found["period"]), 1e-7)
