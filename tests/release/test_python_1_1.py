"""A script written against the Python module of release 1.1.0. Add to it, but never adapt it."""
import math
import pickle
import warnings

import pytest

import convstudy


def test_an_equation_is_studied_saved_and_loaded(tmp_path):
    results = convstudy.run(equation="u_t = a*u_xx", exact="exp(-a*t)*sin(x)", k=[1, 2],
                            parameters={"a": 0.5}, cells="8..32", norms="l2", lambda_=1, jobs=1,
                            timings=False, check=True)
    assert results.passed and results.warnings == [] and results.exceptions == []
    assert {"results.json", "tables.tex", "report.html"} <= set(results.save(tmp_path))
    assert convstudy.load(tmp_path).to_dict() == results.to_dict()
    assert pickle.loads(pickle.dumps(results)).to_latex() == results.to_latex()
    assert "|" in results.to_markdown() and "Order" in str(results)
    assert list(results.to_pandas()["cells"]) == [8, 16, 32] * 2


def test_a_solution_is_a_function():
    solution = convstudy.solve(equation="u_t + u_x = 0", exact="sin(x - t)", k=3, cells=16,
                               final_time=1, norms="l2")
    assert len(solution.nodes) == 17 and len(solution.coefficients[0]) == 4
    assert solution(2.0) == pytest.approx(math.sin(1), abs=10 * solution.errors["l2"])


def test_a_function_is_refined():
    convstudy.study(lambda cells, k: {"l2": cells ** -(k + 1.0)}, [8, 16, 32], k=[1, 2],
                    expected="k+1", executor=None, jobs=2).check()
    with pytest.raises(AssertionError, match="too low"):
        convstudy.study(lambda dt: dt, refine={"dt": [0.4, 0.2, 0.1]}, expected=2, check=True)


def test_a_table_is_judged():
    errors = {"l2": [1.6e-2, 4e-3, 1e-3], "h1": [0.4, 0.2, 0.1]}
    assert convstudy.orders([0.4, 0.2, 0.1], errors, expected={"l2": 2, "h1": 1}).passed
    assert convstudy.orders(cells=[16, 64, 256], errors=errors, expected=[2, 1], dimension=2,
                            quantity=False, fit=True, name="mine").passed
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        convstudy.orders([0.4, 0.2, 0.1], [-1.6e-2, -4e-3, -1e-3])
    assert caught[0].category is convstudy.ConvergenceWarning
    with pytest.raises(ValueError):
        convstudy.orders(errors=[1.0, 0.5])
