"""Characteristic roots and their counts, against closed forms."""
import cmath
import math
import random

from actions import roots
from harness import answer, assert_near, ddec, example, prose
from oracles import lambert_w, scalar_roots

SCALAR = "param a = 0, b = -1, tau = 1\nx' = a*x + b*x(t - tau)\n"


RING = ("param N = 60, D = 1, tau = 1.2\n"
        "x[i]' = D*(x[1 + mod(i, N)] - 2*x[i] + x[1 + mod(i - 2, N)]) - x[i](t - tau)*(1 + x[i])"
        " for i in 1..N\nguess x[i] = 0 for i in 1..N\n")


def test_scalar_roots_are_lamberts():
    generator = random.Random(1)
    for _ in range(150):
        unit = 10 ** generator.uniform(-6, 6)
        a, b = generator.uniform(-3, 2) * unit, generator.uniform(-5, 5) * unit
        tau, count = 10 ** generator.uniform(-2, 1.3) / unit, generator.randint(1, 12)
        assert_near(roots(SCALAR, count, "--set", f"a={a},b={b},tau={tau}"),
                    scalar_roots(a, b, tau, count), rtol=1e-11)


def test_many_roots_long_delays_and_tiny_ones():
    for a, b, tau, count in (0, -1, 1, 500), (-1, -2, 500, 5), (0, -1, 1e-9, 3), (-500, 1, 1, 4):
        assert_near(roots(SCALAR, count, "--set", f"a={a},b={b},tau={tau}"),
                    scalar_roots(a, b, tau, count), rtol=1e-11)


def test_rightmost_roots_at_a_high_frequency():
    """z = x + iy obeys a scalar equation with a complex rate."""
    model = "x' = -x - 400*y + 1.5*x(t - 2)\ny' = 400*x - y + 1.5*y(t - 2)\n"
    a = -1 + 400j
    exact = [a + lambert_w(3 * cmath.exp(-2 * a), k) / 2 for k in range(-6, 7)]
    assert_near(roots(model, 5), sorted(exact, key=lambda z: -z.real)[:5], rtol=1e-12)


def test_defective_roots_keep_ten_digits():
    assert_near(roots("x' = -x(t - 1)/e\n", 2), [-1, -1], rtol=1e-11)
    # lambda^2 - 2 lambda + 2 - 2 exp(-lambda) has a triple zero.
    assert_near(roots("x' = y\ny' = 2*y - 2*x + 2*x(t - 1)\nguess x = 0\n", 3), [0] * 3, atol=1e-10)


def test_close_roots_are_told_apart():
    b = -(1 - 1e-8) / math.e
    assert_near(roots(SCALAR, 2, "--set", f"b={b}"), scalar_roots(0, b, 1, 2), rtol=1e-10)


def test_a_symmetric_model_has_double_roots():
    model = ("x' = -x(t - 1) + (y + z)/5\ny' = -y(t - 1) + (x + z)/5\n"
             "z' = -z(t - 1) + (x + y)/5\n")
    exact = scalar_roots(0.4, -1, 1, 6) + 2 * scalar_roots(-0.2, -1, 1, 6)
    assert_near(roots(model, 6), sorted(exact, key=lambda z: -z.real)[:6], rtol=1e-11)


def test_finitely_many_roots():
    assert_near(roots("x' = y\ny' = -2*x - 2*y\n", 5), [-1 + 1j])
    assert_near(roots("x' = -x\ny' = x(t - 1) - y\nz' = y(t - 2) - y - z\n", 5), [-1, -1, -1])
    cancelling = "x' = -x + x(t - 1) + y(t - 1)\ny' = -y - x(t - 1) - y(t - 1)\n"
    assert_near(roots(cancelling, 5), [-1, -1])
    assert "no more roots" in prose(cancelling, "--roots", 5)


def test_a_pair_on_the_axis_is_neither_stable_nor_unstable():
    result = answer(SCALAR, "--roots", 2, "--set", "tau=pi/2")
    assert_near(result, {"stable": False, "unstable_roots": 0})
    assert_near(result["roots"][0], 1j)
    assert_near(answer(SCALAR, "--equilibria", "--set", "tau=pi/2")["equilibria"],
                [{"stability": "marginal", "critical_roots": 2}])


def test_counts_of_unstable_roots():
    """x' = -x(t - tau) gains a pair at each pi/2 + 2 pi k."""
    for tau in 1.57, 1.571, 30, 2000:
        (found,) = answer(SCALAR, "--equilibria", "--set", f"tau={tau}")["equilibria"]
        assert found["unstable_roots"] == 2 * math.ceil((tau - math.pi / 2) / (2 * math.pi))


def test_a_stiff_model_is_counted():
    model = "x' = -1e8*(x - y)\ny' = -1.6*x(t - 1)\n"
    assert answer(model, "--equilibria")["equilibria"][0]["unstable_roots"] == 2


def test_neutral_roots_and_the_essential_spectrum():
    model = "param c = 0.3\nx' = -x(t - 1) - c*x'(t - 1)\n"
    result = answer(model, "--roots", 3)
    assert_near(result["essential_abscissa"], math.log(0.3))
    assert len(result["roots"]) == 3
    for root in (complex(*pair) for pair in result["roots"]):
        assert abs(root + (1 + 0.3 * root) * cmath.exp(-root)) < 1e-12 * abs(root)
    strong = answer(model, "--roots", 3, "--set", "c=1.2")
    assert_near(strong, {"stable": False, "unstable_roots": None})
    assert "essential spectrum decides" in prose(model, "--roots", 1, "--set", "c=1.2")


def test_a_ring_has_the_roots_of_its_modes():
    for size, coupling, tau in (20, 1, 1.2), (60, 1, 1.2), (60, 0.3, 9), (700, 2, 1.7):
        modes = [root for k in range(size) for root in
                 scalar_roots(-4 * coupling * math.sin(math.pi * k / size) ** 2, -1, tau, 3)]
        result = answer(RING, "--roots", 6, "--set", f"N={size},D={coupling},tau={tau}")
        assert_near(result["roots"], sorted(modes, key=lambda z: -z.real)[:6], rtol=1e-10)
        assert result["unstable_roots"] == 2 * sum(root.real > 0 for root in modes)


def test_a_one_way_ring():
    """Elimination with diagonal pivots grows exponentially round this ring."""
    model = ("x[i]' = 0.2*x[i] - 0.4*x[i](t - 0.1) + 0.3*x[1 + mod(i, 250)](t - 0.1) + "
             "0.05*x[1 + mod(i - 2, 250)] for i in 1..250\n")
    turns = [cmath.exp(2j * math.pi * k / 250) for k in range(250)]
    modes = [a + lambert_w(0.1 * (0.3 * w - 0.4) * cmath.exp(-0.1 * a), 0) / 0.1
             for w, a in ((w, 0.2 + 0.05 / w) for w in turns)]
    result = answer(model, "--roots", 9)
    assert_near(result["roots"], sorted(modes[:125], key=lambda z: -z.real)[:9], rtol=1e-10)
    assert result["unstable_roots"] == sum(root.real > 0 for root in modes)


def test_no_root_is_skipped_in_a_row_along_the_line():
    for a, b, c, tau in (-1.22, -1.725, 0.314, 3.703), (-1.253, -1.988, -0.502, 0.422):
        model = (f"x[i]' = {a}*x[i] + {b}*x[i](t - {tau}) + {c}*x[1 + mod(i, 250)](t - {tau}) "
                 "for i in 1..250\n")
        gains = [b + c * cmath.exp(2j * math.pi * k / 250) for k in range(250)]
        modes = [a + lambert_w(gain * tau * math.exp(-a * tau), branch) / tau
                 for gain in gains for branch in (0, 1)]
        exact = sorted((root for root in modes if root.imag > 0), key=lambda z: -z.real)
        assert_near(roots(model, 6), exact[:6], rtol=1e-10)


def test_a_finely_cut_strip_is_stiff_but_no_harder():
    size = 1500
    modes = [root for k in range(4) for root in
             scalar_roots(-(2 * size / math.pi * math.sin(math.pi * k / size / 2)) ** 2, -1, 1, 5)]
    assert_near(roots(example("reaction-diffusion"), 6, "--set", f"N={size},D=1"),
                sorted(modes, key=lambda z: -z.real)[:6], rtol=1e-9)


def test_no_roots_without_a_derivative():
    run = ddec("x' = -abs(x(t - 1)) - 2*x\n", "--roots", 1, status=3)
    assert "no derivative" in run.stderr


def test_two_unequal_delays_with_many_roots():
    """The determinant is the product of two scalar ones, in mixed coordinates."""
    model = ("let u = x + y\nlet v = x - y\nx' = (-0.3*u(t - 16) - 2*v(t - 1.6))/2\n"
             "y' = (-0.3*u(t - 16) + 2*v(t - 1.6))/2\n")
    exact = scalar_roots(0, -0.3, 16, 25) + scalar_roots(0, -2, 1.6, 25)
    assert_near(roots(model, 25), sorted(exact, key=lambda z: -z.real)[:25], rtol=1e-10)


def test_neutral_terms_that_cancel_are_not_called_unstable():
    # Its chains of roots lie at log(0.6)/2, but the least change in one delay sets them off.
    run = ddec("x' = -x + 0.6*x'(t - 1) - 0.6*x'(t - 2)", "--roots", 1, status=3)
    assert "not decided" in run.stderr
