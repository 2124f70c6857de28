"""Manufactured sources as functions on arrays."""
from __future__ import annotations

import inspect
import re
import warnings
from typing import Any

from . import _core
from ._calls import change
from ._results import ConvergenceWarning


class Source:
    """Call it with x, y, z and t, as numbers or arrays; those that you leave out are 0.

    Names without a value are further keywords. A system gives a dict by unknown.
    """

    def __init__(self, code: str, unknowns: list[str], names: list[str]) -> None:
        #: The same functions as a module.
        self.code = code
        #: In the order of the equations.
        self.unknowns = unknowns
        self._names = names
        space: dict[str, Any] = {}
        exec(compile(code, "<convstudy.source>", "exec"), space)
        self._functions = [space[name] for name in re.findall(r"^def ([^_]\w*)", code, re.M)]

    def __call__(self, x: Any = 0, y: Any = 0, z: Any = 0, t: Any = 0, **names: Any) -> Any:
        """The term f that the exact solution needs on the right side."""
        return self._values(0, (x, y, z, t), names)

    def exact(self, x: Any = 0, y: Any = 0, z: Any = 0, t: Any = 0, **names: Any) -> Any:
        """The exact solution itself."""
        return self._values(len(self.unknowns), (x, y, z, t), names)

    def _values(self, first: int, place: tuple[Any, ...], names: dict[str, Any]) -> Any:
        # In code, a name like lambda is spelt lambda_.
        spellings = list(inspect.signature(self._functions[0]).parameters)[len(place):]
        given = {dict(zip(spellings, self._names)).get(key, key): value
                 for key, value in names.items()}
        if set(given) != set(self._names):
            raise ValueError(f"the names without a value are {self._names}, and the call gives "
                             f"{sorted(given)}; give each as a keyword")
        values = {unknown: function(*place, *(given[name] for name in self._names))
                  for unknown, function in zip(self.unknowns, self._functions[first:])}
        return values if len(values) > 1 else values[self.unknowns[0]]

    def __reduce__(self) -> tuple[Any, ...]:
        return Source, (self.code, self.unknowns, self._names)


def source(equation: Any, exact: Any, **keys: Any) -> Source:
    """Derives the source that makes `exact` solve `equation`, in x, y, z and t. It needs NumPy.

    A system is a list of equations with a dict of solutions.
    `keys` may be `parameters` and `where`.
    """
    built = _core.Study()
    change(built, {"equation": equation, "exact": exact, **keys, "language": "python"})
    code, unknowns, names, remarks = built.source()
    for remark in remarks:
        warnings.warn(remark, ConvergenceWarning, stacklevel=2)
    return Source(code, unknowns, names)
