"""What a benchmark suite works with. Suites run in an empty folder of their own."""
import json
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence, Union

Command = Sequence[Union[str, Path]]


@dataclass
class Cost:
    seconds: float  # the median wall time of the whole process
    megabytes: float  # the peak resident memory


class Bench:
    def __init__(self, build: Path) -> None:
        self.build = build
        self.source = Path(__file__).resolve().parents[1]
        self.ddec = build / "ddec"
        self.empty: Command = [build / "bench" / "empty"]
        self.missed = 0

    def example(self, name: str) -> Path:
        return self.source / "examples" / f"{name}.dde"

    def answer(self, *arguments: Union[str, Path]) -> dict:
        """The JSON of a run, so that a suite can check that what it times is right."""
        run = subprocess.run([self.ddec, *arguments, "--json"], capture_output=True, check=True)
        return json.loads(run.stdout)

    def compare(self, commands: Sequence[Command], rounds: int = 10, runs: int = 1) -> list[Cost]:
        """Time commands in turn, round after round, so that they all meet the same noise."""
        samples: list[list[list[float]]] = [[] for _ in commands]
        for _ in range(rounds):
            for command, own in zip(commands, samples):
                run = subprocess.run([self.build / "bench" / "stopwatch", str(runs), *command],
                                     stdout=subprocess.PIPE, text=True, check=True)
                own += [list(map(float, line.split())) for line in run.stdout.splitlines()]
        return [Cost(statistics.median(seconds for seconds, _ in own),
                     max(kilobytes for _, kilobytes in own) / 1024) for own in samples]

    def report(self, what: str, value: float, unit: str = "", at_most: Optional[float] = None,
               at_least: Optional[float] = None) -> None:
        verdict = ""
        if at_most is not None:
            verdict = f"target <= {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
        if at_least is not None:
            verdict = f"target >= {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
        self.missed += verdict.endswith("MISSED")
        print(f"  {what:<62}{value:>10.4g} {unit:<4}{verdict}".rstrip(), flush=True)

    def against_empty(self, what: str, arguments: Command, at_most: float) -> Cost:
        """Report a whole run of ddec as a multiple of an empty program linked with GSL."""
        empty, own = self.compare([self.empty, [self.ddec, *arguments]], rounds=30, runs=10)
        self.report("an empty program linked with GSL", 1e3 * empty.seconds, "ms")
        self.report(what, 1e3 * own.seconds, "ms")
        self.report("  as a multiple of the empty program", own.seconds / empty.seconds, "x",
                    at_most=at_most)
        return own
