"""Compiling large models: the cost must follow their non-zeros."""
import random
from pathlib import Path

RING = """param N = 100, tau = 1, d = 0.1
x[i]' = x[i]*(1 - x[i](t - tau)) + d*(x[mod(i, N) + 1] - 2*x[i] + x[mod(i - 2, N) + 1])
    for i in 1..N
"""
NETWORK = """param N = 200, W = table("weights.csv"), D = table("delays.csv")
x[i]' = -x[i] + sum(j in 1..N, W[i, j]*tanh(x[j](t - D[i, j])))/N for i in 1..N
history x = 0.1
"""


def run(bench):
    Path("ring.dde").write_text(RING)
    sizes = 100, 1000, 10000
    costs = bench.compare([[bench.ddec, "ring.dde", "--check", "--set", f"N={size}"]
                           for size in sizes], rounds=5)
    for k, (size, cost) in enumerate(zip(sizes, costs)):
        bench.report(f"compiling a ring of {size} states", 1e3 * cost.seconds, "ms")
        if k:
            bench.report("  over a ring a tenth of the size", cost.seconds / costs[k - 1].seconds,
                         "x", at_most=15)
    bench.report("  its memory", costs[-1].megabytes, "MB", at_most=1024)

    numbers = random.Random(1)
    for name in "weights.csv", "delays.csv":
        rows = (",".join(repr(numbers.uniform(0.1, 2)) for _ in range(200)) for _ in range(200))
        Path(name).write_text("\n".join(rows))
    Path("network.dde").write_text(NETWORK)
    cost, = bench.compare([[bench.ddec, "network.dde", "--simulate", "1e-6", "--step", "1e-6"]],
                          rounds=5)
    bench.report("200 nodes with 40,000 delays, to the first step", cost.seconds, "s", at_most=1)
