"""What the end-to-end tests share. Each test starts in an empty folder of its own."""
import json
import os
import shutil
import subprocess
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["DDEC_BUILD"])
DDEC = BUILD / "ddec"
# A sanitized build cannot run under a cap on address space.
SANITIZED = b"__asan_init" in DDEC.read_bytes()


class Skip(Exception):
    pass


def require(program):
    """Skip the test where an optional program is missing; in CI that is a failure."""
    if not shutil.which(program):
        assert not os.environ.get("CI"), f"{program} is not installed"
        raise Skip(f"{program} is not installed")


def example(name):
    return SOURCE / "examples" / f"{name}.dde"


def ddec(model, *arguments, status=0, **options):
    """Run ddec on a Path, or on text that is first saved as model.dde."""
    if isinstance(model, str):
        Path("model.dde").write_text(model, encoding="utf-8")
        model = Path("model.dde")
    run = subprocess.run([DDEC, model, *map(str, arguments)], capture_output=True,
                         encoding="utf-8", errors="replace", timeout=600, **options)
    assert run.returncode == status, f"exit {run.returncode}, want {status}\n{run.stderr}"
    assert "Sanitizer" not in run.stderr and "runtime error:" not in run.stderr, run.stderr
    return run


def answer(model, *arguments, **options):
    return json.loads(ddec(model, *arguments, "--json", **options).stdout)


def prose(model, *arguments, **options):
    """The text output with its line breaks undone."""
    return " ".join(ddec(model, *arguments, **options).stdout.split())


def assert_near(got, want, rtol=1e-9, atol=0.0):
    """Compare numbers, complex numbers as [re, im], lists, and the keys that `want` has."""
    if isinstance(want, dict):
        for key, part in want.items():
            assert_near(got[key], part, rtol, atol)
    elif isinstance(want, (list, tuple)):
        assert len(got) == len(want), f"got {got}, want {want}"
        for got_part, part in zip(got, want):
            assert_near(got_part, part, rtol, atol)
    elif want is None or isinstance(want, (bool, str)):
        assert got == want, f"got {got!r}, want {want!r}"
    else:
        number = complex(*got) if isinstance(got, list) else got
        assert number is not None and abs(number - want) <= rtol * abs(want) + atol, \
            f"got {got!r}, want {want!r}"


def saved(name, content):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
