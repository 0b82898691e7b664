"""Each action as a function, and the models that several files of tests use."""
from harness import answer, assert_near

LESLIE_GOWER = """param q = 0.1, tau = 0.5
x' = x*(1 - x/10)*(x - 1) - 0.6*x*y/(x + 2)
y' = 0.3*y*(1 - y(t - tau)/(x(t - tau) + 1)) - q*y/(1 + y)
history x = 8, y = 8"""


TIGHT = ("--rtol", "1e-10")


def polar(growth, speed="1", more=""):
    """r' = r growth and theta' = speed, where s is r^2."""
    return (f"param p = 0.1\nlet s = x^2 + y^2\nx' = ({growth})*x - ({speed})*y\n"
            f"y' = ({growth})*y + ({speed})*x\nhistory x = 0.9, y = -0.1\n{more}")


def branch(model, span, *arguments):
    return answer(model, "--branch", span, *arguments)["branch"]


def specials(diagram, kind):
    return [point for point in diagram["special"] if point["type"] == kind]


def special_values(diagram, kind):
    return [point["value"] for point in specials(diagram, kind)]


def attractors(diagram):
    return ["+".join(each["type"] for each in part["attractors"]) for part in diagram["regimes"]]


def solve(model, end, *options):
    return answer(model, "--simulate", end, *options)["simulation"]


def final(model, end, *options, name="x"):
    return solve(model, end, *TIGHT, *options)["state"][name][-1]


def assert_follows(model, end, exact, *options, tolerance=1e-8):
    """Every row of x, by both methods."""
    for method in "explicit", "stiff":
        run = solve(model, end, *TIGHT, "--method", method, *options)
        assert_near(run["state"]["x"], [exact(t) for t in run["t"]], tolerance, tolerance)


def hopf(model, argument, *arguments):
    result = answer(model, "--hopf", argument, *arguments)["hopf"]
    assert result["complete"]
    return result


def hopf_values(result):
    return [point["value"] for point in result["points"]]


def roots(model, count, *arguments):
    return answer(model, "--roots", count, *arguments)["roots"]


def chart(model, box, *arguments, complete=True):
    result = answer(model, "--chart", box, *arguments)["chart"]
    assert result["complete"] == complete
    return result


def chart_curves(result, kind):
    return [curve for curve in result["curves"] if curve["type"] == kind]


def chart_points(result, kind):
    return [point for curve in chart_curves(result, kind) for point in curve["points"]]


def region_holds(region, x, y):
    inside = False
    for ring in region["outline"]:
        for (x0, y0), (x1, y1) in zip(ring, ring[1:] + ring[:1]):
            inside ^= (y0 < y) != (y1 < y) and x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)
    return inside
