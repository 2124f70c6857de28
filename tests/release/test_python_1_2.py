"""A script written against the Python module of release 1.2.0. Add to it, but never adapt it."""
import math
import pickle

import pytest

import convstudy


def test_a_system_is_solved_by_unknown():
    solution = convstudy.solve(equation=["a_t + b_x = 0", "b_t + a_x = 0"], k=3, cells=16,
                               exact={"a": "sin(x - t)", "b": "2 + sin(x - t)"}, final_time=1)
    assert solution(2.0, unknown="b") == pytest.approx(2 + math.sin(1), abs=1e-4)


def test_tables_take_a_style(tmp_path):
    results = convstudy.run(example="poisson", k=[1, 2], norms="l2", at_most=1e-2, two_sided=True)
    assert results
    latex = results.to_latex(digits=4, side_by_side="k", caption="Mine", label="tab:mine")
    assert "Mine" in latex and r"\label{tab:mine}" in latex
    assert "Energy" in results.to_markdown(names={"l2": "Energy"})
    assert results.save(tmp_path, files="json") == ["results.json"]


def test_a_source_is_a_function():
    source = convstudy.source("u_t = nu*u_xx", "exp(-t)*sin(x)")
    assert isinstance(source, convstudy.Source) and source.unknowns == ["u"]
    assert source(x=1.0, t=0.0, nu=3) == pytest.approx(2 * math.sin(1))
    assert pickle.loads(pickle.dumps(source)).exact(x=1.0, nu=3) == pytest.approx(math.sin(1))
    assert "def source" in source.code


def test_a_table_is_judged_by_more_than_its_order():
    h = [0.4, 0.2, 0.1]
    assert not convstudy.orders(h, [1.6e-2, 4e-3, 1e-3], expected=2, at_most=1e-4)
    assert not convstudy.orders(h, [6.4e-2, 8e-3, 1e-3], expected=2, two_sided=True)
    assert convstudy.orders(h, [1e-16, 3e-16, 2e-16], floor=1e-14)
    assert convstudy.orders(h, [3.16, 3.04, 3.01], expected=2, limit=3)
