"""A formula is arithmetic and nothing else."""

import math

import numpy as np
import pandas as pd
import pytest
from fit_tables import plates
from pytest import approx

import tanklab
from fitting.dimensions import unit_of
from fitting.entries import check_fit
from fitting.formula import differentiate, evaluate
from fitting.operations import FUNCTIONS
from fitting.syntax import parse


def nested(form, depth):
    text = "KC"
    for _ in range(depth):
        text = form.format(text)
    return text


REFUSED = {
    "import": "__import__('pathlib').Path('made').touch()",
    "open": "open('made', 'w')",
    "eval": "eval('1')",
    "attribute": "KC.__class__",
    "method": "KC.tofile('made')",
    "subscript": "KC[0]",
    "lambda": "(lambda: 1)()",
    "comprehension": "[i for i in KC]",
    "assignment": "(z := 1)",
    "f-string": "f'{KC}'",
    "repeated text": "'a'*10**10",
    "list": "[1]*10**10",
    "shift": "1 << 10**10",
    "keyword": "log(KC, out=KC)",
    "starred": "max(*KC)",
    "statement": "1; 2",
    "comment": "KC # and more",
    "complex": "1j",
    "long": "KC+" * 5000 + "1",
    "deep": "-" * 900 + "KC",
    "brackets": "(" * 900 + "KC" + ")" * 900,
    "vast integer": "9" * 1000,
    "nested chains": nested("(0<{}<2)", 60),
    "nested lists": nested("({} in (1,2,3,4,5,6,7,8,9))", 40),
}


@pytest.mark.parametrize("case", REFUSED)
def test_anything_but_arithmetic_is_refused(cli, tmp_path, monkeypatch, case):
    monkeypatch.chdir(tmp_path)
    plates().to_csv("table.csv", index=False)
    text = REFUSED[case]
    assert cli("fit", f"Ca = a*({text})", "table.csv").error
    assert cli("fit", "slit-plate", "table.csv", f"--where={text}").error
    assert cli("fit", "slit-plate", "table.csv", "--fix", f"c0={text}").error
    with pytest.raises(tanklab.TanklabError):
        check_fit({"formula": f"Ca = a*({text})"})
    assert [path.name for path in tmp_path.iterdir()] == ["table.csv"]


def test_a_tower_of_powers_overflows_at_once():
    assert evaluate("9**9**9**9", {}) == math.inf
    with pytest.raises(tanklab.TanklabError, match="no finite value"):
        tanklab.fit("Ca = a*KC + 9**9**9**9", plates())


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_is_pythons_and_has_the_slope_of_its_differences(name):
    known = vars(math) | {"ln": math.log, "abs": abs, "min": min, "max": max}
    text = f"{name}(k*x, 0.5)" if name in ("min", "max") else f"{name}(k*x)/(1 + k) - x**k"

    def theirs(k):
        return np.array([eval(text, known | {"k": k, "x": x}) for x in (0.3, 0.9)])

    value, slopes = differentiate(parse(text), {"k": 0.8, "x": np.array([0.3, 0.9])}, ["k"])
    assert value == approx(theirs(0.8))
    assert slopes["k"] == approx((theirs(0.8 + 1e-6) - theirs(0.8 - 1e-6)) / 2e-6, abs=1e-7)


@pytest.mark.parametrize(
    "condition",
    [
        "1 < x <= 3",
        "x > 1 and not who == 'b'",
        "who != 'a' or x*2 > 7",
        "who in ('a', 'c')",
        "x not in [1, 4]",
    ],
)
def test_conditions_choose_what_pandas_does(condition):
    table = pd.DataFrame({"x": [1.0, 2, 3, 4], "who": list("abca")})
    assert list(evaluate(condition, table)) == list(table.eval(condition))


def test_the_spellings_of_a_physicist():
    assert evaluate("-lambda^2/2 + pi", {"lambda": 3.0}) == approx(-4.5 + math.pi)
    assert evaluate("x == 0.07", {"x": 0.035 / 0.5 + 1e-17})


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("V/B", "1/s"),
        ("1/B", "1/m"),
        ("V*V", "m^2/s^2"),
        ("KC*2", ""),
        ("sqrt(B)", "SI"),
        ("V", "m/s"),
    ],
)
def test_the_unit_of_an_axis(text, unit):
    assert unit_of(parse(text), {"V": "m/s", "B": "m", "KC": "1"}) == unit
