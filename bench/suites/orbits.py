"""A bifurcation diagram against an empty program, and an orbit's cost against its mesh."""


def run(bench):
    model = bench.example("holling-tanner")
    diagram = [model, "--branch", "tau2=0.5:0.76"]
    (family,) = bench.answer(*diagram)["branch"]["cycles"]
    assert family["points"][-1]["value"] == 0.76
    assert all(point["multipliers"] for point in family["points"][1:])
    count = len(family["points"]) - 1
    bench.against_empty(f"Holling-Tanner diagram, {count} orbits with multipliers", diagram, 20)

    # The run with no forced mesh does all that the others do before they turn to theirs.
    orbit = [model, "--set", "tau2=0.75", "--orbit"]
    meshes = [["--mesh", "500"], ["--mesh", "5000"]]
    for mesh in meshes:
        (found,) = bench.answer(*orbit, *mesh)["orbits"]
        assert abs(found["period"] - 3.2993069564) < 1e-8
        assert abs(found["multipliers"][0][0] - 0.7911658582) < 1e-8
    base, coarse, fine = bench.compare([[bench.ddec, *orbit, *mesh] for mesh in [[], *meshes]],
                                       rounds=20)
    bench.report("an orbit from the history, with multipliers", 1e3 * base.seconds, "ms")
    bench.report("  and again on 500 intervals", 1e3 * (coarse.seconds - base.seconds), "ms")
    bench.report("  and again on 5000 intervals", 1e3 * (fine.seconds - base.seconds), "ms")
    bench.report("  cost of ten times the mesh",
                 (fine.seconds - base.seconds) / (coarse.seconds - base.seconds), "x", at_most=13)
