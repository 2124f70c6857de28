"""Convergence tables with every printed digit right.

`study` refines your own solver, `run` the built-in one, and `orders` judges errors that you have.
Each returns `Results`. `solve` gives one solution, and `load` reads saved results.
"""
from importlib.metadata import version

from ._calls import load, orders, run, solve, study
from ._results import ConvergenceWarning, Results, Solution

__all__ = ["ConvergenceWarning", "Results", "Solution", "load", "orders", "run", "solve", "study"]
__version__ = version("convstudy")
