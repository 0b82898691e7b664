"""Characteristic roots with distributed delays."""
import cmath
import math

from actions import roots
from harness import answer, assert_near, ddec


def test_distributed_roots_at_high_frequencies():
    found = [complex(*pair) for pair in roots("x' = -integral(s in 0..3, x(t - s))\n", 12)]
    for k, root in enumerate(found):
        assert abs(root * root + 1 - cmath.exp(-3 * root)) < 1e-9 * abs(root) ** 2
        assert 2 * math.pi * k < 3 * root.imag < 2 * math.pi * (k + 1)


def test_a_gamma_kernel_of_fractional_shape():
    for shape in 0.5, 1.2, 1.5, 1.9, 2.5:
        model = (f"param k = {shape}\nx' = -0.2*x - 0.3*integral(s in 0..20, "
                 f"3^k*s^(k - 1)*exp(-3*s)*x(t - s))/{math.gamma(shape)!r}")
        root = complex(*roots(model, 1)[0])
        # Beyond 20 there is less than 1e-15 of the kernel's transform.
        assert -1 < root.real < 0 and abs(root + 0.2 + 0.3 * (3 / (3 + root))**shape) < 1e-8


def test_a_narrow_kernel_is_resolved_or_refused_but_never_missed():
    model = ("param w = 0.2\nx' = -0.1*x - 0.5*integral(s in 0..50, "
             "exp(-(s - 7.3)^2/(2*w^2))/(w*sqrt(2*pi))*x(t - s))\nhistory x = 1")
    root = complex(*roots(model, 1)[0])
    assert root.real > 0 and abs(root + 0.1 + 0.5 * cmath.exp(0.02 * root**2 - 7.3 * root)) < 1e-8
    for arguments in (["--set", "w=0.05", "--roots", 1], ["--set", "w=0.001"],
                      ["--hopf", "w=0.01:1"]):
        assert "too narrow" in ddec(model, *arguments, status=3).stderr
    narrow, wide = answer(model, "--roots", 1, "--sweep", "w=0.05:0.2:2")["sweep"]
    assert "too narrow" in narrow["error"]
    assert_near(wide["roots"][0], root, 1e-7)
    model = "x' = -0.1*x - integral(s in 0..1000, 100*exp(-100*s)*x(t - s))"
    assert "negligible outside 0..0.2" in ddec(model, "--roots", 1, status=3).stderr


def test_narrow_peaks_that_cancel_in_their_sum_are_not_missed():
    model = """
        let peak(s) = exp(-(s/0.002)^2)/0.002
        x' = -0.2*x - 0.5*x(t - 1) - integral(s in 0..10, (peak(s - 3) - peak(s - 6))*x(t - s))"""
    assert "too narrow" in ddec(model, "--roots", 1, status=3).stderr
