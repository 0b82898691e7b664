"""The whole process of a Hopf analysis, compilation included."""
from measure import Bench


def run(bench: Bench) -> None:
    arguments = [bench.example("holling-tanner"), "--hopf", "tau2=0:1"]
    (point,) = bench.answer(*arguments)["hopf"]["points"]
    assert abs(point["value"] - 0.722570285028672) < 1e-11
    cost = bench.against_empty("holling-tanner.dde --hopf tau2=0:1", arguments, at_most=2)
    bench.report("  peak memory", cost.megabytes, "MB", at_most=15)
