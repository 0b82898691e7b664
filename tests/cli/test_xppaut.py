"""XPPAUT's .ode files."""
import json
import math
from pathlib import Path

from harness import answer, assert_near, ddec, saved


def last_row(model, end, *arguments):
    run = ddec(model, "--simulate", end, "--rtol", 1e-11, "--atol", 1e-13, "--json", *arguments)
    result = json.loads(run.stdout)["simulation"]
    columns = {**result["state"], **result["output"]}
    return {name: column[-1] for name, column in columns.items()}, run.stderr


def simulate_ode(text, end=1, *arguments, warning=None):
    """The last row. There must be this warning or none, and the converted file must agree."""
    path = saved("model.ode", text)
    row, messages = last_row(path, end, *arguments)
    assert warning in messages if warning else not messages, messages
    converted, _ = last_row(ddec(path, "--emit", "dde", *arguments).stdout, end)
    assert_near(list(converted.values()), list(row.values()), atol=1e-12)
    return row


def hopf(model, parameter):
    return answer(model, "--hopf", parameter)["hopf"]["points"][0]["value"]


def test_model():
    path = saved("model.ODE", "# logistic\np r=1 TAU=1\nnumber one=1\n!k=2*one\nf(u)=k/2-u\n"
                 "dX/dt=r*x*\\\n f(delay(x,tau))\nx(0)=0.8\n@ delay=10\nd\nnotes")
    assert_near(hopf(path, "Tau"), math.pi / 2)
    assert_near(hopf(ddec(path, "--emit", "dde").stdout, "tau"), math.pi / 2)


def test_precedence():
    """The expected values are what XPPAUT 6.11 prints."""
    table = {"a^b^a": 64, "-a^2": -4, "1+a>b": 1, "a*b>4": 0, "a^b>1": 1, "1+1&0": 1, "0|1-1": 0,
             "mod(-1,b)": 2, "heav(0)": 1, "not(0)+1": 2, "flr(-1.5)": -2,
             "if(a<b)then(5)else(6)": 5}
    lines = [f"aux o{k}={text}" for k, text in enumerate(table)]
    assert list(simulate_ode("\n".join(["par a=2,b=3", "x'=0", *lines])).values())[1:] == list(
        table.values())


def test_histories_arrays_and_events():
    assert_near(simulate_ode("x'=delay(x,1)\ny'=delay(y,1)\nz'=delay(z,1)\ninit x=1\ny(0)=2\n"
                             "z(0)=3+t\ninit z=5\n@ delay=1"), {"x": 1, "y": 4, "z": 7.5})
    assert_near(simulate_ode("u[1..3]'=[j*2]\n%[1..2]\nv[j]'=u[j+1]\ninit v[j]=[j]\n%\n"
                             "aux all=sum(0,2)of(shift(u[1],i'))"), {"v1": 3, "v2": 5, "all": 12})
    assert_near(simulate_ode("u'=0\nv'=0\nglobal 1 t-0.25 {u=u+1;v=u+1}\nglobal -1 {.5-t} {u=7}"),
                {"u": 7, "v": 2})


def test_a_function_of_time():
    assert_near(simulate_ode("g(t)=2*t\nx'=g(t)+g(t+1)\ndone", 3), {"x": 24})


def test_names():
    row = simulate_ode("par k.1=2, 5ht=3, gamma=1\n3a'=k.1*5ht*gamma*lgamma(3)", 1,
                       "--set", "5HT=4")
    assert_near(row, {"3a": 8 * math.log(2)})
    assert_near(simulate_ode("par floor=3\nheaviside(u)=5*heav(u)\nx'=heaviside(1)+floor*flr(2.5)"),
                {"x": 11})
    assert simulate_ode("x'=0\ninit x=1\naux x=x\naux 1=2\naux P.E.=3") == {
        "x": 1, "1": 2, "p_e_": 3}
    assert simulate_ode("x'=0\naux v.1=2\naux w-2a=3") == {"x": 0, "v_": 2, "w__a": 3}
    assert simulate_ode("x'=0\naux w=1\naux w=2\naux x=3", warning="'w_2'") == {
        "x": 0, "w": 1, "w_2": 2, "x_2": 3}


def test_lines():
    assert_near(simulate_ode("dx/dz=1+\\\\\n2+\\ # two\n3\ny'(t)=1\nb x-x'\nbndry y"),
                {"x": 6, "y": 1})
    for line in ["chain of cells", "define the rates", "----", "conditions",
                 "// a=2", "see x=3", "+ 5", "all the rest"]:
        assert_near(simulate_ode(f"x'=1\n{line}\ninit x=1", warning="ode:2:1: warning"), {"x": 2})
    assert_near(simulate_ode("x'=1\n# a\\b\ninit x=1", warning="part of the comment"), {"x": 2})


def test_included_files():
    saved("parts/Rates.inc", "#include k.inc\nf(u)=k*u\n#done\nk=5")
    saved("parts/k.inc", "par k=2")
    assert_near(simulate_ode("#include parts/Rates.inc\nx'=f(3)"), {"x": 6})
    assert "limit" in ddec(saved("a.ode", "#include a.ode"), "--check", status=1).stderr


def test_arrays():
    assert_near(simulate_ode("x[3..1]'=[j + 1]\ninit x[1...3]=2"), {"x3": 6, "x2": 5, "x1": 4})
    assert_near(simulate_ode("x[1..2]'=0\ny[1..2]'=0\ninit x[1..2]=1, y[1..2]=[j]",
                             warning="every range"), {"x2": 1, "y2": 2})
    assert_near(simulate_ode("x[1..2]'=1-delay(x[j],1)\nx[1..2](0)=sin([j])\n@ delay=1"),
                {"x1": 1 + math.sin(1), "x2": 1 + math.sin(2)})
    assert_near(simulate_ode("x[1..2]'=0\nx[1..2](0)=1\ninit x2=5", warning="whole array"),
                {"x1": 1, "x2": 5})
    assert_near(simulate_ode("x[1..2]'=del_shft(x1,2-[j],1)\nx1(0)=1\nx2(0)=5\n@ delay=1"),
                {"x1": 6, "x2": 6})


def test_formulas_that_xppaut_cuts_short():
    for lines, value in [("par a=1/4 b=2\nx'=a*b", 0.5), ("x'=0\ninit x=2*pi", 2 * math.pi),
                         ("par a=3\nx'=0\nx(0)=a", 3),
                         ("x'=delay(x,1)\nx(0)=exp(t)\n@ delay=1", 2 - 1 / math.e)]:
        assert_near(simulate_ode(lines, warning="cuts it short"), {"x": value})
    for lines in ["par a=-0.5ms\nx'=a", "par a=-0.5/day\nx'=a", "x'=0\ninit x=-0.5+2*ran(1);"]:
        assert_near(simulate_ode(lines, warning="as the number -0.5"), {"x": -0.5})
    assert_near(simulate_ode("par a=2 (3 at most), b=1\nx'=a+b", warning="skipped"), {"x": 3})


def test_starts_on_one_line():
    assert_near(simulate_ode("x'=0\ny'=0\nx(0)=1, y(0)=2,", warning="only the first"),
                {"x": 1, "y": 2})


def test_delays_that_xppaut_loses():
    assert_near(simulate_ode("x'=delay(y,1)\ny=2*x\nx(0)=1\n@ delay=1", warning="whole formula"),
                {"x": 3})
    assert_near(simulate_ode("x'=delay(x,1)\nx(0)=1", warning="@ delay"), {"x": 2})


def test_events_that_set_parameters():
    model = ("par k=1\n!d=2*k\n!c=d+1\nf(k)=k\ng(u)=k*u\nx'=c\ny'=f(7)+g(1)\nz'=0\nz(0)=0\n"
             "global 1 t-0.25 {k=k+2;z=k}")
    assert_near(simulate_ode(model), {"x": 0.25 * 3 + 0.75 * 7, "y": 9.5, "z": 1, "k_now": 3})
    assert_near(simulate_ode(model, 1, "--set", "k=0"), {"x": 0.25 + 0.75 * 5, "z": 0})


def test_events_of_sign_zero():
    assert_near(simulate_ode("par a=2\nx'=-x\nglobal 0 t {x=a+1}"), {"x": 3 / math.e})
    for level, value in [("t-0.75", 0.25), ("0.75-t", 0.25), ("t-0", 1)]:
        assert_near(simulate_ode(f"x'=y\ny'=0\nglobal 0 {level} {{y=y+1}}", warning="misses"),
                    {"x": value, "y": 1})
    counter = "par n=0\nx'=1\nthird'=0\nglobal 1 x-0.3 {x=0;n=n+1}\nglobal 0 n-3 {third=t}"
    assert_near(simulate_ode(counter, 2, warning="exactly 0"), {"third": 0.9})
    assert_near(simulate_ode("x'=0\nglobal 1 t {x=1}", warning="never meets"), {"x": 0})


def test_instructions_in_events():
    for name in ["out_put", "arret", "no_interp"]:
        assert_near(simulate_ode(f"x'=1\nglobal 1 x-0.5 {{{name}=1}}\n"
                                 f"global 1 t-0.75 {{{name}=1;x=0}}", warning="warning"),
                    {"x": 0.25})


def test_a_table_from_a_formula():
    """The trapezoid rule for t^2 errs by h^2/6 in unit time. Beyond 2 the line goes on."""
    row = simulate_ode("par a=1\ntable f % 5 0 2 a*t^2\nx'=f(t)\naux far=f(3)\naux low=f(-1)", 2)
    assert_near(row, {"x": 8 / 3 + 2 * 0.25 / 6, "far": 7.5, "low": -0.5})


def test_tables_from_files():
    """Cubics are exact for u^3, away from the ends."""
    for method, value, area in [("", 17.5, 68), ("i", 8, 36), ("s", 2.5**3, 66)]:
        saved("Cubes.tab", f"{method}5\n0\n4\n0\n1\n8\n27\n64\n")
        assert_near(simulate_ode("table f Cubes.tab\nx'=f(t)\naux y=f(2.5)", 4),
                    {"x": area, "y": value})
    saved("Cubes.tab", "5\n0\n4\n0\n1\nNA\n")
    assert "Cubes.tab:6:1: error" in ddec(Path("model.ode"), "--check", status=1).stderr


def test_networks():
    """The weights are 1, 10, 100, ... and the members 1, 2, 3, with f(a, b) = 2a - b."""
    for network, sums in [("conv(0,3,1,w,u0)", [210, 321, 32]),
                          ("conv(even,3,1,w,u0)", [212, 321, 232]),
                          ("conv(periodic,3,1,w,u0)", [213, 321, 132]),
                          ("fconv(0,3,1,w,u0,u0,f)", [310, 420, 31]),
                          ("mmult(2,3,w,u0)", [21, 2100, 210000]),
                          ("fmmult(2,3,w,u0,u0,f)", [31, 2000, 90000])]:
        row = simulate_ode(f"table w % 6 0 5 10^t\nspecial k={network}\nf(a,b)=2*a-b\n"
                           "u[0..2]'=0\nu[0..2](0)=[j+1]\naux k[0..2]=k([j])")
        assert_near([row[f"k{j}"] for j in range(3)], sums)


def test_fixed_quantities_that_define_each_other():
    row = simulate_ode("par w=0.5\na=1+w*b\nm=-(a+c)/4\nb=2-m\nc=a-b\nx'=a\ny'=b\nz'=c",
                       warning="solves them together")
    assert_near(row, {"x": 2.25, "y": 2.5, "z": -0.25})
    for lines in ["a=1+b^2\nb=a/2", "a=max(a,x)"]:
        assert "itself" in ddec(saved("a.ode", f"{lines}\nx'=a"), "--check", status=1).stderr


def test_features_are_refused_by_name_and_line():
    for line, name in [("wiener w", "noise"), ("y'=ran(1)", "noise"), ("0=x-1", "algebraic"),
                       ("y(t)=int{exp(-t)#x}", "Volterra"), ("y(t+1)=y", "difference"),
                       ("@ meth=discrete", "difference"), ("table f f.tab", "cannot read f.tab"),
                       ("table f % 1 0 1 t", "three plain numbers"), ("par a=0,5", "0.5"),
                       ("y'2", "expected '='"), ("special k=gill(0,x)", "networks")]:
        text = ddec(saved("model.ode", f"x'=1\n{line}\n"), "--check", status=1).stderr
        assert text.startswith("model.ode:2:") and name in text, text
