"""A whole stability chart, with its regions and its double Hopf point."""
from measure import Bench


def run(bench: Bench) -> None:
    arguments = [bench.example("holling-tanner"), "--chart", "tau1=0:6,tau2=0:1"]
    chart = bench.answer(*arguments)["chart"]
    assert chart["complete"]
    assert any(abs(point["at"]["tau1"] - 4.20275850456) < 1e-8 for point in chart["special"])
    bench.against_empty("--chart tau1=0:6,tau2=0:1 on Holling-Tanner", arguments, at_most=10)

    for name, box in (("holling-tanner", "tau1=0:30,tau2=0:10"), ("neurons", "a21=0:3,ts=0:10")):
        arguments = [bench.example(name), "--chart", box]
        curves = len(bench.answer(*arguments)["chart"]["curves"])
        (cost,) = bench.compare([[bench.ddec, *arguments]], rounds=5)
        bench.report(f"--chart {box} on {name}: {curves} curves", 1e3 * cost.seconds, "ms")
