"""How time and memory grow with the number of states."""
import math
import random
from pathlib import Path

from measure import Bench

RING = """param N = 100, D = 0.5, tau = 1.2
x[i]' = x[i]*(1 - x[i](t - tau))
    + D*(x[1 + mod(i, N)] - 2*x[i] + x[1 + mod(i - 2, N)]) for i in 1..N
history x[i] = 1 + 0.2*sin(i) for i in 1..N
guess x[i] = 1 for i in 1..N
"""
NETWORK = """param N = 200, W = table("weights.csv"), D = table("delays.csv")
x[i]' = -x[i] + sum(j in 1..N, W[i, j]*tanh(x[j](t - D[i, j]))) for i in 1..N
history x[i] = sin(i) for i in 1..N
"""
JOBS = {"compiling": ["--check"], "simulating to t = 50": ["--simulate", "50", "--step", "10"],
        "--roots 6": ["--roots", "6"]}
SIZES = (100, 1000, 10000)


def ring(bench: Bench) -> None:
    Path("ring.dde").write_text(RING)
    for size in SIZES:
        # The uniform mode obeys lambda = -exp(-tau lambda), and the others come in pairs.
        roots = bench.answer("ring.dde", "--set", f"N={size}", "--roots", "6")["roots"]
        first = complex(*roots[0])
        assert abs(first + math.e ** (-1.2 * first)) < 1e-11 and roots[1] == roots[2] != roots[3]
    for job, arguments in JOBS.items():
        costs = bench.compare([[bench.ddec, "ring.dde", "--set", f"N={size}", *arguments]
                               for size in SIZES], rounds=3)
        for k, (size, cost) in enumerate(zip(SIZES, costs)):
            bench.report(f"ring of {size}, {job} ({cost.megabytes:.0f} MB)", 1e3 * cost.seconds,
                         "ms")
            if k > 0:
                bench.report("  over a tenth of the size", cost.seconds / costs[k - 1].seconds, "x",
                             at_most=15)
        bench.report("  peak memory", costs[-1].megabytes, "MB", at_most=1024)


def network(bench: Bench) -> None:
    generator = random.Random(1)
    for name, lower, upper in ("weights", -0.1, 0.1), ("delays", 0.5, 2):
        Path(f"{name}.csv").write_text("".join(
            ",".join(f"{generator.uniform(lower, upper):.9f}" for _ in range(200)) + "\n"
            for _ in range(200)))
    Path("network.dde").write_text(NETWORK)
    start, longer = bench.compare([[bench.ddec, "network.dde", "--simulate", end]
                                   for end in ("0.01", "10")], rounds=3)
    bench.report(f"dense network of 200, to its first steps ({start.megabytes:.0f} MB)",
                 start.seconds, "s", at_most=1)
    bench.report("  up to t = 10", longer.seconds, "s")


def run(bench: Bench) -> None:
    ring(bench)
    network(bench)
