"""Every example in the man pages, the README, the docs and the example models is run."""
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from harness import BUILD, DDEC, SOURCE, ddec, require

ROFF = {r"\(aq": "'", r"\-": "-", r"\&": "", r"\(ha": "^", r"\(ti": "~", r"\(dq": '"',
        r"\(ga": "`", r"\(rs": "\\", r"\e": "\\"}


def unescape(roff):
    roff = re.sub(r"\\f[BIRP]", "", roff)
    roff = re.sub(r"\\\[u([0-9A-F]{4,5})\]", lambda match: chr(int(match[1], 16)), roff)
    return re.sub("|".join(map(re.escape, ROFF)), lambda match: ROFF[match[0]], roff)


def blocks_of(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return re.findall(r"^```\w*\n(.*?)^```", text, re.M | re.S)
    return [unescape(block) for block in re.findall(r"^\.EX\n(.*?)^\.EE", text, re.M | re.S)]


def run_command(command, shown):
    if "--plot" in command:
        require("gnuplot")
    run = subprocess.run(["bash", "-c", f'ddec() {{ {shlex.quote(str(DDEC))} "$@"; }}\n{command}'],
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8")
    assert (run.returncode != 0) == ("error:" in shown), f"{command}\n{run.stdout}"
    output, position = "".join(run.stdout.split()), 0
    for piece in shown.split("..."):
        position = output.find("".join(piece.split()), position)
        assert position >= 0, f"{command}\nlacks: {piece}\n{run.stdout[:3000]}"


def run_page(path):
    """Save the files that a page shows, and run its commands. Return how many there were."""
    for model in (SOURCE / "examples").iterdir():
        if not Path(model.name).exists():
            shutil.copyfile(model, model.name)
    commands = 0
    for block in blocks_of(path):
        name = re.match(r"# (\S+\.(dde|ode|csv))\n", block)
        if name:
            text = block.split("\n$ ")[0]
            Path(name[1]).write_text(text[name.end():] if name[2] == "csv" else text, "utf-8")
        for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            if command.startswith("ddec "):
                run_command(command, shown)
                commands += 1
    return commands


def test_command_manual():
    assert run_page(BUILD / "man" / "ddec.1") > 10


def test_language_manual():
    assert run_page(SOURCE / "man" / "dde.5") > 10


def test_readme():
    assert run_page(SOURCE / "README.md") > 0


def test_docs():
    assert sum(run_page(page) for page in sorted((SOURCE / "docs").glob("*.md"))) > 10


def test_each_example_suggests_commands_that_work():
    for model in sorted((SOURCE / "examples").glob("*.dde")):
        commands = re.findall(r"^#.*?  ddec (\S+\.dde) (.*?)(?:  |$)", model.read_text(), re.M)
        assert commands, f"{model.name} suggests nothing"
        for name, arguments in commands:
            assert name == model.name
            assert ddec(model, *shlex.split(arguments)).stdout


def test_manual_names_every_flag():
    manual = unescape((BUILD / "man" / "ddec.1").read_text(encoding="utf-8"))
    flags = re.findall(r"^  (--[a-z-]+)", ddec(Path("--help")).stdout, re.M)
    assert len(flags) > 20
    assert [flag for flag in flags if flag not in manual] == []


def test_completion_offers_flags_and_parameters():
    def complete(*words):
        script = (f'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD={len(words)}; _ddec "$1"; '
                  'echo "${COMPREPLY[@]}"')
        return subprocess.run(["bash", "-c", script, "bash", SOURCE / "cli" / "ddec.bash", DDEC,
                               *words], capture_output=True, text=True).stdout.split()
    Path("a.dde").write_text("param tau1 = 1, r = max(1, 2), tau2 = 2  # tau3 = 1\n")
    assert complete("a") == ["a.dde"]
    assert complete("a.dde", "--hop") == ["--hopf"]
    assert complete("a.dde", "--hopf", "ta") == ["tau1", "tau2"]
