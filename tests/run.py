"""Run the C tests and every test_* function in tests/cli, side by side.

usage: run.py BUILD_FOLDER [WORD...]    (only tests whose names contain a word)
"""
import importlib
import os
import subprocess
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

CLI_TESTS = Path(__file__).resolve().parent / "cli"
sys.path.insert(0, str(CLI_TESTS))


def unit_program():
    return Path(os.environ["DDEC_BUILD"], "unit-tests")


def all_tests():
    listing = subprocess.run([unit_program()], capture_output=True, text=True, check=True)
    tests = [("unit", name) for name in listing.stdout.split()]
    for path in sorted(CLI_TESTS.glob("test_*.py")):
        names = vars(importlib.import_module(path.stem))
        tests += [(path.stem, name) for name in names if name.startswith("test_")]
    return tests


def run_one(test):
    """Run a test in an empty folder of its own. Return its outcome and what explains it."""
    from harness import Skip
    group, name = test
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ["XDG_CACHE_HOME"] = os.path.join(scratch, ".cache")
        try:
            if group == "unit":
                run = subprocess.run([unit_program(), name], capture_output=True, text=True,
                                     timeout=900)
                return ("failed" if run.returncode else "passed"), run.stdout + run.stderr
            getattr(importlib.import_module(group), name)()
            return "passed", ""
        except Skip as reason:
            return "skipped", str(reason)
        except Exception:
            return "failed", traceback.format_exc()
        finally:
            os.chdir("/")


def main():
    os.environ["DDEC_BUILD"] = str(Path(sys.argv[1]).resolve())
    words = sys.argv[2:] or [""]
    tests = [test for test in all_tests() if any(word in ".".join(test) for word in words)]
    counts = {"passed": 0, "failed": 0, "skipped": 0}
    with ProcessPoolExecutor() as pool:
        for test, (outcome, detail) in zip(tests, pool.map(run_one, tests)):
            counts[outcome] += 1
            if outcome != "passed":
                print(f"{outcome.upper()} {'.'.join(test)}: {detail}", flush=True)
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    return 1 if counts["failed"] or not counts["passed"] else 0


if __name__ == "__main__":
    sys.exit(main())
