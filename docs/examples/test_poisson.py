"""Guards the orders of a FEniCSx solver. Run it with pytest."""
from poisson import errors

import convstudy


def test_poisson_converges_at_the_optimal_orders() -> None:
    expected = {"l2": "k+1", "h1": "k"}
    convstudy.study(errors, cells=[8, 16, 32], k=[1, 2], expected=expected).check()
