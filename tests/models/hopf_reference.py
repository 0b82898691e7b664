"""Writes hopf_reference.json: Hopf points of the papers' models at 60 digits, sharing nothing with
ddec. Every derivative is a difference quotient. Needs mpmath; the tests only read its output."""
import json
from itertools import product
from pathlib import Path

import mpmath as mp

mp.mp.dps = 60
D = mp.mpf


def holling_tanner(p, now, one, two):
    x, y = now
    return [x * (1 - one[0]) - x * y / (x + y), y * (p.get("delta", 2) - two[1] / two[0])]


def stage_structured(p, now, one, two):
    x1, x2, y = now
    return [8 * x2 - 3 * x1 / 2 - x1 * one[0] - 3 * x1 ** 2 / (1 + x1 ** 2) * y, x1 - x2,
            2 * two[0] ** 2 / (1 + two[0] ** 2) * two[2] - y]


def crowley_martin(p, now, one, two):
    def feeding(u, v):
        return u * v / (1 + D("1.05") * u + D("0.8") * v + D("0.005") * u * v)
    x, y = now
    return [x - x * x - D("2.49") * feeding(*one), -y / 10 - y * y / 10 + 4 * feeding(*two) / 5]


def migration(p, now, one, two):
    u, v = now
    return [u - 4 * u * v, v * (1 + 2 * one[0] - two[1]) + u - v]


class Linearised:
    def __init__(self, rates, p, guess):
        self.rates, self.p, self.n = rates, p, len(guess)
        self.delays = [0, p["tau1"], p["tau2"]]
        self.x = mp.findroot(lambda *x: rates(p, x, x, x), guess)

    def form(self, *waves):
        """The multilinear derivative along histories given as (vector, rate)."""
        h, total = D(10) ** -12, mp.zeros(self.n, 1)
        for signs in product((1, -1), repeat=len(waves)):
            points = [sum((s * h * mp.exp(-rate * tau) * v for s, (v, rate) in zip(signs, waves)),
                          self.x) for tau in self.delays]
            total += mp.fprod(signs) * mp.matrix(self.rates(self.p, *map(list, points)))
        return total / (2 * h) ** len(waves)

    def delta(self, rate):
        matrix = rate * mp.eye(self.n)
        for j in range(self.n):
            matrix[:, j] -= self.form((mp.eye(self.n)[:, j], rate))
        return matrix


def null_vector(matrix):
    return mp.matrix([1, *mp.lu_solve(matrix[1:, 1:], -matrix[1:, 0])])


def point(rates, fixed, varied, guess, value, omega):
    def at(v):
        return Linearised(rates, {**fixed, **dict.fromkeys(varied, v)}, guess)

    def determinant(v, w):
        z = mp.det(at(v).delta(1j * w))
        return z.real, z.imag
    value, omega = mp.findroot(determinant, (value, omega), tol=1e-60)
    model, rate, h = at(value), 1j * omega, D(10) ** -12
    q, p = null_vector(model.delta(rate)), null_vector(model.delta(rate).T).T
    p /= (p * (model.delta(rate + h) - model.delta(rate - h)) * q)[0] / (2 * h)
    crossing = -(p * (at(value + h).delta(rate) - at(value - h).delta(rate)) * q)[0] / (2 * h)
    phi, bar = (q, rate), (q.conjugate(), -rate)
    h20 = mp.lu_solve(model.delta(2 * rate), model.form(phi, phi)), 2 * rate
    h11 = mp.lu_solve(model.delta(0), model.form(phi, bar)), 0
    c1 = (p * (model.form(bar, h20) + 2 * model.form(phi, h11) + model.form(phi, phi, bar)))[0] / 2
    g20, g11, g02 = ((p * model.form(*pair))[0] for pair in ((phi, phi), (phi, bar), (bar, bar)))
    g21 = 2 * c1 - 1j / omega * (g20 * g11 - 2 * abs(g11) ** 2 - abs(g02) ** 2 / 3)
    mu2 = -c1.real / crossing.real
    found = dict(value=value, omega=omega, crossing=crossing, g20=g20, g11=g11, g02=g02, g21=g21,
                 c1=c1, mu2=mu2, beta2=2 * c1.real, T2=-(c1.imag + mu2 * crossing.imag) / omega,
                 l1=c1.real / omega / mp.norm(q) ** 2)
    return {key: [float(z.real), float(z.imag)] for key, z in found.items()}


# The model, ddec's arguments, the fixed and the varied parameters, and rough starting values.
CASES = [
    (holling_tanner, "tau2=0:1", {"tau1": 0}, ["tau2"], [0.3, 0.7], [(0.7, 2)]),
    (holling_tanner, "tau2=0:5 --set tau1=tau2", {}, ["tau1", "tau2"], [0.3, 0.7],
     [(0.7, 2), (3.9, 2)]),
    (holling_tanner, "delta=1:4", {"tau1": 0, "tau2": D("0.68")}, ["delta"], [0.3, 0.7],
     [(2.1, 2.2)]),
    (stage_structured, "tau1=0:4 --set tau2=1.5", {"tau2": 1.5}, ["tau1"], [1, 1, 3.7],
     [(2.3, 0.6)]),
    (crowley_martin, "tau2", {"tau1": 0}, ["tau2"], [0.3, 0.5], [(20.7, 0.095)]),
    (migration, "tau2=0:15", {"tau1": 0}, ["tau2"], [0.04, 0.25],
     [(3.8, 0.6), (9.6, 0.415), (14.3, 0.6)]),
]

if __name__ == "__main__":
    cases = [{"model": rates.__name__.replace("_", "-"), "arguments": arguments.split(),
              "points": [point(rates, fixed, varied, guess, *start) for start in starts]}
             for rates, arguments, fixed, varied, guess, starts in CASES]
    Path(__file__).with_suffix(".json").write_text(
        "[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")
