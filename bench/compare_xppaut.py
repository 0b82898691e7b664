#!/usr/bin/env python3
"""Compare ddec with `xppaut -silent` on a folder of .ode files (by default Debian's examples).

usage: compare_xppaut.py PATH/TO/ddec [FOLDER]
"""
import collections
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

END, STEP, TOLERANCE = 2, 1e-4, 1e-4
# XPPAUT's Runge-Kutta method at a small step, with everything that alters its output turned off.
OPTIONS = (f"@ total={END},dt={STEP},meth=runge,nout=2000,njmp=2000,t0=0,trans=0,bound=1e30,"
           "bounds=1e30,maxstor=100,poimap=off,range=0,output=output.dat\n")


def run(command, folder=None):
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8",
                          errors="replace", timeout=300, stdin=subprocess.DEVNULL)


def last_row_of_xppaut(path):
    text = re.split(r"(?im)^\s*d(?:one.*)?\s*$", path.read_text(encoding="latin-1"))[0]
    text = re.sub(r"(?im)^(only|set) (.*\\\n)*.*$", "", text)
    with tempfile.TemporaryDirectory() as folder:
        for table in [*path.parent.glob("*.tab"), *path.parent.glob("*.inc")]:
            shutil.copy(table, folder)
        Path(folder, "model.ode").write_text(f"{text}\n{OPTIONS}done\n", encoding="latin-1")
        run(["xppaut", "model.ode", "-silent"], folder)
        output = Path(folder, "output.dat")
        rows = output.read_text().splitlines() if output.exists() else []
    row = [float(word) for word in rows[-1].split()] if rows else [0]
    return row[1:] if abs(row[0] - END) < STEP else None


def outcome(ddec, path):
    """A verdict and its detail."""
    check = run([ddec, path, "--check"])
    if check.returncode:
        message = re.search(r"error: (.*)", check.stderr)[1]
        refusal = re.match(r"ddec does not support XPPAUT's ([^(,]*)", message)
        return (f"refused: {refusal[1].strip()}", "") if refusal else ("error", message)
    theirs = last_row_of_xppaut(path)
    simulation = run([ddec, path, "--simulate", str(END), "--step", str(END), "--rtol", "1e-9",
                      "--atol", "1e-12", "--json"])
    if simulation.returncode or not theirs:
        return "no trajectory", "from ddec" * bool(simulation.returncode) + " from XPPAUT" * (
            not theirs)
    result = json.loads(simulation.stdout)["simulation"]
    # A parameter that events change is a state in ddec, and no column in XPPAUT.
    ours = [column[-1] for name, column in result["state"].items() if not name.endswith("_now")]
    gap = max(abs(a - b) / max(1, abs(b)) for a, b in zip(ours, theirs))
    return ("agree", "") if gap < TOLERANCE else ("differ", f"by {gap:.2g}")


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[2] if len(sys.argv) > 2 else "/usr/share/doc/xppaut")
    counts = collections.Counter()
    for path in sorted(folder.rglob("*.ode")):
        verdict, detail = outcome(Path(sys.argv[1]).resolve(), path)
        counts[verdict] += 1
        if detail:
            print(f"{path.relative_to(folder)}: {verdict}: {detail}", flush=True)
    for verdict, count in counts.most_common():
        print(f"{count:4} {verdict}")


if __name__ == "__main__":
    main()
