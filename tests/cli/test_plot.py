"""What holds for every --plot: formats, names and paths as text, and failures."""
import os
from pathlib import Path
from xml.etree import ElementTree

from harness import ddec, example, require

CHART = (example("holling-tanner"), "--chart", "tau1=0:6,tau2=0:1")


def texts(path):
    return ["".join(element.itertext()).strip()
            for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def fake_gnuplot(script):
    Path("bin").mkdir()
    if script:
        Path("bin/gnuplot").write_text(f"#!/bin/sh\n{script}\n")
        Path("bin/gnuplot").chmod(0o755)
    return dict(os.environ, PATH=str(Path("bin").resolve()))


def test_each_format_is_written():
    require("gnuplot")
    for name, start in (("a.svg", b"<?xml"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")):
        ddec(*CHART, "--plot", name)
        assert Path(name).read_bytes().startswith(start)
    assert {"tau1", "tau2", "HH", "stable", "0", "2", "4"} <= set(texts("a.svg"))


def test_names_and_paths_stay_text():
    require("gnuplot")
    model = "param r_max = 1, τ = 1\nx' = r_max*x*(1 - x(t - τ))"
    name = "|touch ran `touch ran` @a '\".svg"
    ddec(model, "--chart", "r_max=1:2,τ=0:3", "--plot", name)
    assert {"r_max", "τ"} <= set(texts(name))
    assert sorted(os.listdir()) == ["model.dde", name]


def test_an_unknown_ending_is_refused():
    assert ".svg, .png or .pdf" in ddec(*CHART, "--plot", "a.jpg", status=2).stderr


def test_a_missing_gnuplot_is_named():
    run = ddec(*CHART, "--plot", "a.svg", status=3, env=fake_gnuplot(None))
    assert "gnuplot is not installed" in run.stderr and not run.stdout


def test_a_failed_drawing_keeps_the_former_file():
    Path("a.svg").write_text("former")
    run = ddec(*CHART, "--plot", "a.svg", status=3, env=fake_gnuplot("echo '<svg>'"))
    assert "no whole picture" in run.stderr
    assert Path("a.svg").read_text() == "former"


def test_gnuplot_gets_its_data_in_blocks_before_the_multiplot():
    environment = fake_gnuplot("/bin/cat > script; echo '<svg></svg>'")
    ddec(*CHART, "--plot", "a.svg", env=environment)
    data, drawing = Path("script").read_text().split("set multiplot\n", 1)
    assert "<< EOD" in data and "EOD" not in drawing and "'-'" not in drawing
