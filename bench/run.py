"""Run the suites in bench/suites. usage: run.py BUILD_FOLDER [WORD...]"""
import importlib
import os
import sys
import tempfile
from pathlib import Path

from measure import Bench


def main() -> None:
    bench = Bench(Path(sys.argv[1]).resolve())
    for path in sorted((bench.source / "bench" / "suites").glob("*.py")):
        if any(word in path.stem for word in sys.argv[2:] or [""]):
            print(path.stem, flush=True)
            with tempfile.TemporaryDirectory() as scratch:
                os.chdir(scratch)
                os.environ["XDG_CACHE_HOME"] = os.path.join(scratch, ".cache")
                importlib.import_module(f"suites.{path.stem}").run(bench)
                os.chdir(bench.build)
    print(f"targets missed: {bench.missed}")


if __name__ == "__main__":
    main()
