"""--verify: the normal form against the cycles beside a Hopf point."""
import math

from actions import polar
from harness import answer, assert_near, ddec, example, prose


def test_verify_measures_the_known_coefficients_of_hutchinson():
    (point,) = answer(example("hutchinson"), "--hopf", "r=1:2", "--verify")["verify"]
    assert point["finding"] == "agrees"
    assert_near(point["mu2"]["measured"], (3 * math.pi - 2) / 10, 1e-6)
    assert_near(point["T2"]["measured"], 2 / (5 * math.pi), 1e-6)
    assert_near(point["beta2"]["measured"],
                -math.pi * (3 * math.pi - 2) / (10 * (1 + math.pi**2 / 4)), 1e-6)


def test_verify_agrees_at_every_hopf_point_of_the_examples():
    for name, span in (("holling-tanner", "tau2=0:8"), ("holling-tanner", "tau1=0:10"),
                       ("stage-structured", "tau2=0:30"), ("crowley-martin", "tau1=0:30"),
                       ("crowley-martin", "tau2=0:60"), ("migration", "tau2=0:30"),
                       ("hutchinson", "tau=0:30"), ("mackey-glass", "tau=0:5"),
                       ("rosenzweig", "K=1.5:5"), ("blowflies", "tau=0:15"),
                       ("neurons", "a21=0:3"), ("fitzhugh-nagumo", "beta=0:4")):
        points = answer(example(name), "--hopf", span, "--verify")["verify"]
        assert points and all(point["finding"] == "agrees" for point in points), (name, span)


def test_verify_leaves_out_a_degenerate_point():
    assert "degenerate Hopf point is left out" in prose(
        polar("p - s^2", more="guess x = 0, y = 0"), "--hopf", "p=-1:1", "--verify")
    ddec(example("hutchinson"), "--verify", status=2)
