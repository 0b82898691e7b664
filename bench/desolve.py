"""R's deSolve with a compiled right-hand side, as a peer."""
import shutil
import subprocess
from dataclasses import dataclass
from typing import Sequence

from measure import Bench


@dataclass
class Solve:
    function: str  # in peers/desolve_models.c
    end: float
    rtol: float
    atol: float
    parameters: Sequence[float]
    state: Sequence[float]
    repeats: int = 1


def is_installed() -> bool:
    return bool(shutil.which("Rscript")) and subprocess.run(
        ["Rscript", "-e", "library(deSolve)"], capture_output=True).returncode == 0


def run(bench: Bench, solves: Sequence[Solve]) -> list[tuple[float, list[float]]]:
    """The seconds inside dede alone, and the final state, of each solve."""
    peers = bench.source / "bench" / "peers"
    subprocess.run(["cc", "-O2", "-D_GNU_SOURCE", "-shared", "-fPIC", peers / "desolve_models.c",
                    "-o", "desolve_models.so"], check=True)
    history_size = 10000  # its default
    lines = [" ".join(map(str, [s.function, s.end, s.rtol, s.atol, history_size, s.repeats,
                                *s.parameters, *s.state])) for s in solves]
    output = subprocess.run(["Rscript", peers / "desolve.R", "./desolve_models.so"], check=True,
                            input="\n".join(lines) + "\n", capture_output=True, text=True).stdout
    rows = [list(map(float, line.split()[1:])) for line in output.splitlines()
            if line.startswith("result")]
    return [(seconds, state) for seconds, *state in rows]
