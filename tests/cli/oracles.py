"""Answers worked out without ddec."""
import cmath
import math


def lambert_w(z, branch):
    """Halley's iteration from the usual first guesses; accurate away from z = -1/e."""
    if branch == 0 and abs(z) < 0.3:
        w = complex(z)
    elif branch in (0, -1) and abs(z + 1 / math.e) < (1.2 if branch == 0 else 0.2):
        p = cmath.sqrt(2 * (math.e * z + 1)) * (1 if branch == 0 else -1)
        w = -1 + p - p * p / 3
    elif branch == -1 and z.imag == 0 and -1 / math.e < z.real < 0:
        w = complex(math.log(-z.real) - math.log(-math.log(-z.real)))
    elif branch == 0 and abs(z) < 3 and z.real > 0:
        w = cmath.log(1 + z)
    else:
        w = cmath.log(z) + 2j * math.pi * branch
        w -= cmath.log(w)
    for _ in range(100):
        error = w - z * cmath.exp(-w)
        w -= error / (w + 1 - (w + 2) * error / (2 * w + 2))
    return w


def scalar_roots(a, b, tau, count):
    """The rightmost roots of x' = a x + b x(t - tau), one of each conjugate pair."""
    z = complex(b * tau * math.exp(-a * tau))
    roots = [a + lambert_w(z, k) / tau for k in range(-1, count + 1)]
    upper = [root for root in roots if root.imag > -1e-9 * abs(root)]
    return sorted(upper, key=lambda root: -root.real)[:count]


def scalar_hopf(a, b):
    """The first critical delay of x' = a x + b x(t - tau) for b < -|a|, and its frequency."""
    omega = math.sqrt(b * b - a * a)
    return math.acos(-a / b) / omega, omega


def bisect(function, lower, upper):
    assert function(lower) * function(upper) < 0
    for _ in range(100):
        middle = (lower + upper) / 2
        if function(middle) * function(lower) > 0:
            lower = middle
        else:
            upper = middle
    return lower
