"""What the package's functions return."""
from __future__ import annotations

import io
import json
import os
import re
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from . import _core
from ._plot import draw

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

STYLE_KEYS = ("digits", "order_digits", "notation", "caption", "caption_tex", "label",
              "side_by_side", "names", "files")


class ConvergenceWarning(UserWarning):
    """What the program would print as a warning."""


class Results:
    """Errors, orders and verdicts. They print as a table, and show with plots in Jupyter."""

    def __init__(self, found: _core.Results, exceptions: Sequence[BaseException] = ()) -> None:
        self._found = found
        #: What the solver raised, each with its traceback.
        self.exceptions = list(exceptions)

    @property
    def passed(self) -> bool:
        """Whether some order is expected, each such is reached, and no run failed."""
        return not self._found.objections()

    def __bool__(self) -> bool:
        """The same as `passed`, so that `assert results` is a test."""
        return self.passed

    @property
    def warnings(self) -> list[str]:
        """What deserves a look, whether or not the results pass."""
        return self._found.warnings()

    def check(self) -> None:
        """Raises AssertionError, with the reasons and the table, unless the results pass."""
        __tracebackhide__ = True  # pytest then points at the caller
        if reasons := self._found.objections():
            lines = [reason.splitlines()[0] for reason in reasons]
            cause = self.exceptions[0] if self.exceptions else None
            raise AssertionError("\n".join([*lines, "", str(self)])) from cause

    def to_dict(self) -> dict[str, Any]:
        """The document that results.json holds."""
        document: dict[str, Any] = json.loads(self._found.render("json"))
        return document

    def _styled(self, style: dict[str, Any]) -> _core.Results:
        for key in style:
            if key not in STYLE_KEYS:
                raise TypeError(f"{key!r} does not shape a table; use {', '.join(STYLE_KEYS)}")
        return self._found.styled(json.dumps(style, default=list)) if style else self._found

    def to_latex(self, **style: Any) -> str:
        """The tables, for \\input. `style` takes keys such as `digits` and `side_by_side`."""
        return self._styled(style).render("latex")

    def to_markdown(self, **style: Any) -> str:
        """The tables, in GitHub's flavour. It takes the keys that `to_latex` does."""
        return self._styled(style).render("markdown")

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each value, as in results.csv. It needs pandas."""
        import pandas
        return pandas.read_csv(io.StringIO(self._found.render("csv")), float_precision="round_trip")

    def plot(self, ax: Axes | None = None, *, norm: str | None = None,
             variable: str | None = None) -> Axes:
        """Draws the errors, or those in one norm, and returns the axes. It needs Matplotlib."""
        return draw(self.to_dict(), ax, norm, variable)

    def save(self, folder: str | os.PathLike[str], **style: Any) -> list[str]:
        """Writes results.json, tables.tex, report.html and the plots, and returns their names."""
        try:
            names, notices = self._styled(style).write(os.fsencode(folder))
        except RuntimeError as error:
            raise OSError(str(error).replace(" with --out", "")) from None
        for notice in notices:
            warnings.warn(notice, stacklevel=2)
        return names

    def __str__(self) -> str:
        """Every table."""
        return self._found.render("text")

    def __repr__(self) -> str:
        return self._found.render("brief").replace("--format text", "print()")

    def _repr_html_(self) -> str:
        page = self._found.render("html")
        return "".join(re.findall(r"<style>\n\.convstudy.*?</style>|<main .*</main>", page, re.S))

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_json, (self._found.render("json"),)


def _from_json(text: str) -> Results:
    return Results(_core.Results.read(text))


def announced(results: Results, check: bool) -> Results:
    for warning in results.warnings:
        warnings.warn(warning, ConvergenceWarning, stacklevel=3)
    if check:
        results.check()
    return results


class Solution:
    """The numerical solution at the final time. Call it on a number or an array of x."""

    def __init__(self, found: _core.Solution) -> None:
        self._found = found
        #: The cells' edges.
        self.nodes = found.nodes
        #: Legendre coefficients, by cell and then mode.
        self.coefficients = found.coefficients
        #: The same for each unknown, by name.
        self.coefficients_of = found.coefficients_of
        #: The error of each variable in each norm; None where it is undefined or unresolved.
        self.errors_of: dict[str, dict[str, float | None]] = {}
        for variable, norm, value in sorted(found.errors(), key=lambda error: error[1]):
            self.errors_of.setdefault(variable, {})[norm] = value
        #: Those of u, or of a system's first unknown.
        self.errors = self.errors_of.get(found.first_unknown(), {})

    def __call__(self, *place: Any, unknown: str | None = None) -> Any:
        """The values, in the shape of x. On a rectangle it takes x and y.

        In a system they are those of the first unknown, unless `unknown` names another.
        """
        try:
            import numpy
        except ImportError:
            if isinstance(place[0], Sequence):
                return self._found.values(unknown, *(list(part) for part in place))
            return self._found.values(unknown, *([part] for part in place))[0]
        parts = numpy.broadcast_arrays(*(numpy.asarray(part, dtype=float) for part in place))
        values = self._found.values(unknown, *(part.ravel().tolist() for part in parts))
        return numpy.reshape(values, parts[0].shape)[()]
