"""Single simulations beside deSolve, each at the loosest tolerance that reaches an error."""
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import desolve

# From loose to tight, in steps of about three.
TOLERANCES = [float(f"{digit}e-{power}") for power in range(4, 14) for digit in (3, 1)]

OREGONATOR = """
x' = 0.0804*y - 1.6e9*x*y(t - 0.15) + 480*x - 8e7*x^2
y' = -0.0804*y - 1.6e9*x*y(t - 0.15) + 480*x
history x = 1e-10, y = 1e-5
"""
STATE_DEPENDENT = "y' = y*(1 - y(t - 1.8 - 0.3*(y - 1)))\nhistory y = 1.1\n"


@dataclass
class Problem:
    title: str
    model: list  # ddec's arguments
    function: str
    end: float
    parameters: tuple
    state: tuple
    size: float  # of y; errors are in parts of it
    atol_scale: float  # deSolve's atol is its rtol times this
    exact: Optional[float] = None  # y at the end
    at_least: Optional[float] = None

    def ours(self, rtol):
        return [*self.model, "--simulate", str(self.end), "--rtol", str(rtol)]

    def theirs(self, rtol, repeats=1):
        return desolve.Solve(self.function, self.end, rtol, rtol * self.atol_scale,
                             self.parameters, self.state, repeats)


def loosest(errors, wanted):
    """The first tolerance from which all tighter ones reach the error too: luck does not count."""
    index = len(errors)
    while index > 0 and errors[index - 1] <= wanted:
        index -= 1
    return TOLERANCES[index] if index < len(errors) else None


def compare(bench, problem):
    two_rows = ["--step", str(problem.end)]  # as many as deSolve is asked for
    ours = [bench.answer(*problem.ours(rtol), *two_rows)["simulation"]["state"]["y"][-1]
            for rtol in TOLERANCES]
    theirs = [state[-1] for _, state in desolve.run(bench, list(map(problem.theirs, TOLERANCES)))]
    exact = ours[-1] if problem.exact is None else problem.exact
    assert max(abs(ours[-1] - exact), abs(theirs[-1] - exact)) < 2e-7 * problem.size, problem.title
    print(f"  {problem.title}")
    for wanted in 1e-4, 1e-5, 1e-6:
        own, peer = (loosest([abs(y - exact) / problem.size for y in ends], wanted)
                     for ends in (ours, theirs))
        peer_seconds = desolve.run(bench, [problem.theirs(peer, 7)])[0][0]
        bare, full = bench.compare([[bench.ddec, *problem.ours(own), *rows]
                                    for rows in (two_rows, [])], rounds=15)
        bench.report(f"  error {wanted:g}: deSolve's solve alone (rtol {peer:g})",
                     1e3 * peer_seconds, "ms")
        bench.report(f"    ddec's whole process (rtol {own:g})", 1e3 * bare.seconds, "ms")
        bench.report("    times faster", peer_seconds / bare.seconds, "x",
                     at_least=problem.at_least if wanted == 1e-6 else None)
    bench.report("    times faster when it also writes its default rows",
                 peer_seconds / full.seconds, "x")


def run(bench):
    if not desolve.is_installed():
        print("  skipped: R's deSolve is not installed (Debian: r-cran-desolve)")
        return
    Path("oregonator.dde").write_text(OREGONATOR)
    Path("dependent.dde").write_text(STATE_DEPENDENT)
    for problem in [
        Problem("Holling-Tanner to t = 20000",
                [bench.example("holling-tanner"), "--set", "tau1=4.5,tau2=0.5"], "holling_tanner",
                20000, (4.5, 0.5), (0.25, 1.15), 1, 1, exact=0.9872945484, at_least=5),
        Problem("stiff: the delayed Oregonator to t = 100.5", ["oregonator.dde"], "oregonator",
                100.5, (0.15, 0), (1e-10, 1e-5), 3.56e-7, 1e-9),
        Problem("a state-dependent delay to t = 2000", ["dependent.dde"], "state_dependent",
                2000, (1.8, 0.3), (1.1,), 3.77, 1),
    ]:
        compare(bench, problem)
