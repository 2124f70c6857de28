"""Results on Matplotlib's axes."""
from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Line(NamedTuple):
    norm: str
    case: str
    x_name: str
    points: list[tuple[float, float | None, bool]]  # x, the error, and whether it is resolved
    orders: dict[str, Any]


def _case(series: dict[str, Any], has_weights: bool) -> str:
    settings = {"k": series["k"], **series.get("choices", {}), **series.get("parameters", {})}
    if has_weights:
        settings.update({"θ": series["theta"], "λ": series["lambda"]})
    return ", ".join(f"{name} = {value}" for name, value in settings.items() if value is not None)


def _lines(document: dict[str, Any], variable: str) -> Iterator[Line]:
    all_series = document.get("series", [])
    has_weights = len({(series["theta"], series["lambda"]) for series in all_series}) > 1
    for series in all_series:
        is_own = "refines" in series and series.get("refine_as") != "count"
        for norm, orders in series["orders"].get(variable, {}).items():
            errors = [(level, level["errors"].get(variable, {}).get(norm))
                      for level in series["levels"]]
            points = [(level["refined" if is_own else "h"], error["value"], error["resolved"])
                      for level, error in errors if error]
            yield Line(norm, _case(series, has_weights), series["refines"] if is_own else "h",
                       points, orders)
    for column in document.get("columns", []):
        x_name, key = (column["resolution"], "resolutions") if "rate" in column else ("h", "h")
        points = [(x, value, True) for x, value in zip(column[key], column["values"])]
        yield Line(column["name"], column.get("block", ""), x_name, points, column)
    for history in [] if all_series else document.get("histories", []):
        for norm, values in history["errors"].get(variable, {}).items():
            points = list(zip(history["times"], values, history["resolved"][variable][norm]))
            yield Line(norm, _case(history, True), "t", points, {})


def draw(document: dict[str, Any], ax: Axes | None, norm: str | None, variable: str | None) -> Axes:
    if variable is None:
        names = document.get("settings", {}).get("variables", ["u"])
        variable = "u" if "u" in names else names[0]
    lines = [line for line in _lines(document, variable) if norm in (None, line.norm)]
    if not lines:
        raise ValueError(f"there are no errors of {variable!r} in {norm or 'any norm'} to plot")
    if ax is None:
        from matplotlib import pyplot
        ax = pyplot.subplots()[1]
    for line in lines:
        limit = line.orders.get("richardson", {}).get("extrapolated") or 0
        shown = [(x, abs(y - limit), sure) for x, y, sure in line.points if y not in (None, limit)
                 and y is not None]
        label = ", ".join(filter(None, [line.norm, line.case]))
        if line.orders.get("observed") is not None:
            word = "rate" if line.orders.get("exponential") else "order"
            label += f" ({word} {line.orders['observed']:.2f})"
        (drawn,) = ax.plot([x for x, _, sure in shown if sure], [y for _, y, sure in shown if sure],
                           "-" if line.x_name == "t" else "o-", label=label)
        if unsure := [(x, y) for x, y, sure in shown if not sure]:
            ax.plot(*zip(*unsure), "x", color=drawn.get_color())
    is_power = lines[0].x_name != "t" and not lines[0].orders.get("exponential")
    ax.set(xscale="log" if is_power else "linear", yscale="log", xlabel=lines[0].x_name,
           ylabel="distance from the limit" if "richardson" in lines[0].orders else "error")
    # Users' names are no mathematics.
    for text in ax.legend(fontsize="small").get_texts():
        text.set_text(text.get_text().replace("$", r"\$"))
    return ax
