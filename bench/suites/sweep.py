"""A sweep beside single runs and deSolve, and how it scales with threads, ranks and the grid."""
import os
import shutil

import desolve

POINTS = 32 * 32
MPIRUN = ["mpirun", "--host", "localhost:2", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
          "-n", "2"]


def sweep(bench, *options, end=2000, side=32):
    return [bench.ddec, bench.example("holling-tanner"), "--simulate", str(end), "--rtol", "1e-8",
            "--sweep", f"tau1=4.3:4.7:{side},tau2=0.4:0.6:{side}", *options]


def single(bench, end, compiler):
    return [bench.ddec, bench.example("holling-tanner"), "--simulate", str(end), "--rtol", "1e-8",
            "--set", "tau1=4.5,tau2=0.5", "--step", "1e9", "--compiler", compiler]


def against_single_runs(bench):
    one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]  # the C compiler shares it
    swept, plain, long, started = bench.compare(
        [one_core + sweep(bench, "--jobs", "1"), sweep(bench, "--jobs", "1", "--compiler", "tcc"),
         single(bench, 2000 * 256, "cc"), single(bench, 1, "cc")], rounds=5)
    best = min(cost.seconds for cost in bench.compare(
        [single(bench, 2000, compiler) for compiler in ("tcc", "cc")], rounds=20))
    each, solving = swept.seconds / POINTS, (long.seconds - started.seconds) / 256
    bench.report("a swept run on one core, with start-up and compiling", 1e3 * each, "ms")
    bench.report("  with libtcc alone", 1e3 * plain.seconds / POINTS, "ms")
    bench.report("the best single run, as a whole process", 1e3 * best, "ms")
    bench.report("  a swept run as a part of it", each / best, at_most=1 / 3)
    bench.report("its solving alone, with the optimising tier", 1e3 * solving, "ms")
    bench.report("  a swept run as a part of that", each / solving)
    return each


def against_desolve(bench, each):
    """At the same rtol, and at the one where deSolve is about as accurate at t = 2000."""
    corners = [(tau1, tau2) for tau1 in (4.3, 4.5, 4.7) for tau2 in (0.4, 0.5, 0.6)]

    def ours(point, rtol):
        return bench.answer(bench.example("holling-tanner"), "--simulate", "2000", "--step", "1e9",
                            "--rtol", rtol, "--set", "tau1={},tau2={}".format(*point)
                            )["simulation"]["state"]["y"][-1]

    exact = [ours(point, "1e-13") for point in corners]

    def median_error(ends):
        return sorted(abs(end - want) for end, want in zip(ends, exact))[len(ends) // 2]

    bench.report("ddec's median error in y at nine points",
                 median_error([ours(point, "1e-8") for point in corners]))
    for rtol in 1e-8, 1e-12:
        solved = desolve.run(bench, [desolve.Solve("holling_tanner", 2000, rtol, rtol, point,
                                                   (0.25, 1.15), 5) for point in corners])
        bench.report(f"deSolve's at rtol {rtol:g}", median_error([end[1] for _, end in solved]))
        bench.report("  a swept run is faster than its solve by",
                     sum(seconds for seconds, _ in solved) / len(solved) / each, "x")


def scaling(bench, end, at_least):
    commands = {"two threads": sweep(bench, "--jobs", "2", end=end)}
    if shutil.which("mpirun") and (bench.build / "ddec-mpi.so").exists():
        commands["two ranks"] = MPIRUN + sweep(bench, "--jobs", "1", end=end)
    pinned = [["taskset", "-c", str(core), *sweep(bench, "--jobs", "1", end=end)]
              for core in sorted(os.sched_getaffinity(0))[:2]]
    # Two sweeps that know nothing of each other show what the machine itself allows.
    half = len(pinned[0])
    both = ["bash", "-c", f'"${{@:1:{half}}}" & "${{@:{half + 1}}}"; wait', "-",
            *pinned[0], *pinned[1]]
    alone, unrelated, *costs = bench.compare([pinned[0], both, *commands.values()],
                                             rounds=9 if at_least else 3)
    bench.report(f"to t = {end}: two unrelated sweeps at once, against one core",
                 2 * alone.seconds / unrelated.seconds, "x")
    for name, cost in zip(commands, costs):
        bench.report(f"  {name}", alone.seconds / cost.seconds, "x", at_least=at_least)
    if "two ranks" in commands and at_least:
        (launch,) = bench.compare([MPIRUN + sweep(bench, "--jobs", "1", end=1, side=2)], rounds=5)
        bench.report("    their time", costs[-1].seconds, "s")
        bench.report("    that of an MPI job with next to no work", launch.seconds, "s")


def run(bench):
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    each = against_single_runs(bench)
    if desolve.is_installed():
        against_desolve(bench, each)
    if len(os.sched_getaffinity(0)) > 1:
        scaling(bench, 2000, 1.8)
        scaling(bench, 20000, None)
    small, large = bench.compare([sweep(bench, "--compiler", "tcc", end=5, side=side)
                                  for side in (50, 500)], rounds=1)
    bench.report("memory at 2,500 points", small.megabytes, "MB")
    bench.report("  at 250,000 points, as a multiple", large.megabytes / small.megabytes, "x",
                 at_most=1.1)
