"""Every analysis on every example, held to each other at sampled values of a parameter."""
import functools
import math

from actions import branch, chart, chart_points, hopf, region_holds, special_values
from harness import SOURCE, answer, assert_near, example

# The parameter of the diagram, the second one of the chart, and any other settings.
PLANS = {
    "blowflies": ("tau=0.5:4", "p=20:60"),
    "competition": ("tau=0.5:2.3", "a=0.2:1.6"),
    "crowley-martin": ("tau2=5:25", "tau1=0:1"),
    "fitzhugh-nagumo": ("beta=1.6:2.2", "alpha=-1.5:-0.5"),
    "gamma-kernel": ("T=1:6", "r=0.5:1.5"),
    "harvest": ("tau=0.5:2.5", "r=0.5:1.5", "share=0"),
    "holling-tanner": ("tau2=0.3:0.85", "tau1=0:2"),
    "hutchinson": ("tau=0.5:2.5", "r=0.5:1.5"),
    "mackey-glass": ("tau=0.1:1", "beta=1.5:3"),
    "migration": ("tau2=1:6", "tau1=0:2"),
    "neurons": ("a21=0:1.6", "ts=1.4:1.7"),
    "neutral": ("tau=0.5:2.2", "rho=0.1:0.4"),
    "reaction-diffusion": ("r=0.8:2", "tau=0.8:1.2", "N=3"),
    "ring": ("tau=0.8:1.9", "D=0.3:0.5", "N=3"),
    "rosenzweig": ("K=0.5:5", "spare=0:1"),
    "stage-structured": ("tau2=0.5:3", "a=6:9"),
    "state-dependent": ("tau=0.8:2", "c=0.1:0.3"),
    "window": ("tau=2:6", "r=0.8:1.2"),
}
ADDED = {"rosenzweig": "param spare = 0", "harvest": "guess N = K"}
SIGNED = {"fitzhugh-nagumo", "neurons"}  # their states are not populations
NO_ORBITS = {"neutral", "state-dependent"}  # --branch and --orbit refuse their delays
SAMPLES = 0.07, 0.31, 0.93  # fractions of the range
LEVEL = 0.38  # of the second parameter's range, where the diagram is drawn
SETTLED = 1e-3


def parse(span):
    name, ends = span.split("=")
    return name, *map(float, ends.split(":"))


def is_near(a, b, tolerance):
    size = max(1, *map(abs, b.values()))
    return all(abs(a[name] - b[name]) <= tolerance * size for name in b)


def present(state):
    return [name for name, size in state.items() if size]


def has_settled(run):
    return is_near(run["min"], run["max"], SETTLED)


def stable_ones(equilibria):
    """One on a continuum counts: the analyses keep to the history's level."""
    return [each for each in equilibria
            if not each["unstable_roots"] and each["critical_roots"] == each["dimension"]]


def between(curves, value):
    """The pairs of neighbouring points that lie either side of a value."""
    return [pair for curve in curves for pair in zip(curve["points"], curve["points"][1:])
            if (pair[0]["value"] - value) * (pair[1]["value"] - value) < 0]


def distance_to_chord(point, start, end):
    way = end - start
    share = ((point - start) / way).real if way else 0
    return abs(point - start - min(1, max(0, share)) * way)


class Study:
    def __init__(self, name):
        self.name = name
        self.model = example(name).read_text(encoding="utf-8") + ADDED.get(name, "")
        first, second, *self.settings = PLANS[name]
        self.parameter, self.lower, self.upper = parse(first)
        self.second, self.bottom, self.top = parse(second)
        self.level = self.bottom + LEVEL * (self.top - self.bottom)
        self.diagram = None if name in NO_ORBITS else branch(self.model, first, *self.options())
        self.hopf = hopf(self.model, first, *self.options())
        self.chart = chart(self.model, f"{first},{second}", *self.options())
        self.survivors = chart(self.model, f"{first},{second}", "--all", *self.options())

    def options(self, value=None, level=None):
        settings = [*self.settings, f"{self.second}={self.level if level is None else level!r}"]
        settings += [] if value is None else [f"{self.parameter}={value!r}"]
        return "--set", ",".join(settings)

    def equilibria(self, value, level=None):
        found = answer(self.model, "--equilibria", *self.options(value, level))["equilibria"]
        return [each for each in found if self.name in SIGNED or min(each["state"].values()) >= 0]

    def spot(self, value, level):
        return complex(value / (self.upper - self.lower), level / (self.top - self.bottom))

    def check_hopf_points(self):
        assert self.hopf["points"]
        for point in self.hopf["points"]:
            value = point["value"]
            spots = [self.spot(*each["at"].values()) for each in chart_points(self.chart, "hopf")]
            assert min(distance_to_chord(self.spot(value, self.level), start, end)
                       for start, end in zip(spots, spots[1:]) if abs(end - start) < 0.05) < 3e-4

    def check_charts(self, value, level, equilibria):
        (region,) = [each for each in self.chart["regions"] if region_holds(each, value, level)]
        assert ({each["unstable_roots"] for each in region["equilibria"] if not each["negative"]}
                <= {each["unstable_roots"] for each in equilibria})
        (region,) = [each for each in self.survivors["regions"] if region_holds(each, value, level)]
        assert (sorted(each["present"] for each in region["attractors"]) ==
                sorted(present(each["state"]) for each in stable_ones(equilibria)))

    def check_roots(self, value):
        chosen = answer(self.model, "--roots", 2, *self.options(value))
        if present(chosen["equilibrium"]["state"]) != present(self.hopf["points"][0]["state"]):
            return  # the one that --hopf follows is negative here
        # A conserved quantity has a root at zero.
        rightmost = next(root for root in chosen["roots"] if any(root))
        assert (rightmost[0] < 0) == any(lower < value < upper
                                         for lower, upper in self.hopf["stable_intervals"])

    def check_diagram(self, value, equilibria, run):
        assert self.diagram["complete"]
        for point in self.hopf["points"]:
            assert any(math.isclose(point["value"], each, rel_tol=1e-7)
                       for each in special_values(self.diagram, "hopf"))
        for each in equilibria:
            assert any(is_near(a["state"], each["state"], 0.1) and
                       each["unstable_roots"] in (a["unstable_roots"], b["unstable_roots"])
                       for a, b in between(self.diagram["equilibria"], value)), each
        (regime,) = [each for each in self.diagram["regimes"]
                     if each["range"][0] < value < each["range"][1]]
        attractors = [each["type"] for each in regime["attractors"]]
        assert attractors.count("equilibrium") == len(stable_ones(equilibria))
        if has_settled(run):
            return
        (orbit,) = answer(self.model, "--orbit", *self.options(value))["orbits"]
        assert not orbit["unstable_multipliers"] and "cycle" in attractors
        assert_near(run["period"], orbit["period"], SETTLED)
        assert is_near(run["max"], orbit["max"], 10 * SETTLED)
        assert any((a["stable"] or b["stable"]) and
                   math.isclose(a["period"], orbit["period"],
                                abs_tol=abs(a["period"] - b["period"]), rel_tol=SETTLED)
                   for a, b in between(self.diagram["cycles"], value))

    def simulate(self, value):
        """The second half of a run of a hundred periods, as a sweep sums it up."""
        time = 100 * self.hopf["points"][0]["period"]
        (run,) = answer(self.model, "--sweep", f"{self.parameter}={value!r}:{value!r}:1",
                        "--simulate", time, *self.options())["sweep"]
        return run


def check_example(name):
    study = Study(name)
    study.check_hopf_points()
    fates = set()
    for share in SAMPLES:
        value = study.lower + share * (study.upper - study.lower)
        equilibria, run = study.equilibria(value), study.simulate(value)
        fates.add(has_settled(run))
        if has_settled(run):
            assert any(is_near(run["mean"], each["state"], SETTLED)
                       for each in stable_ones(equilibria))
        else:
            assert run["period"]
        if study.diagram:
            study.check_diagram(value, equilibria, run)
        study.check_roots(value)
        study.check_charts(value, study.level, equilibria)
        level = study.top - share * (study.top - study.bottom)
        study.check_charts(value, level, study.equilibria(value, level))
    assert fates == {True, False}


for path in (SOURCE / "examples").glob("*.dde"):
    globals()[f"test_{path.stem}"] = functools.partial(check_example, path.stem)
