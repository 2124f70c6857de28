"""Compares results with those that a release saved, field by field.

It shares no code with `convstudy diff`, which looks only at values and verdicts.
"""
import math

PRECISIONS = ["double", "dd", "qd"]
# A resolved value may move by its uncertainties, or by this share of itself.
VALUE_TOLERANCE = 1e-5
# Orders, ratios and the points of pictures follow from values, and keep fewer digits.
DERIVED_TOLERANCE = 2e-3
# An uncertainty is the distance between two attempts, and varies with their round-off. It may grow
# by this factor, or up to this share of its value, which is a tenth of what is still resolved.
UNCERTAINTY_GROWTH, HARMLESS_UNCERTAINTY = 10, 1e-5
STEP_GROWTH = 1.25


def is_number(value):
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def error_differences(saved, now, path):
    """For the value and the uncertainty of one error."""
    value, uncertainty = saved["value"], saved["uncertainty"]
    if not all(map(is_number, [value, uncertainty, now["value"], now["uncertainty"]])):
        for key in ("value", "uncertainty"):
            yield from differences(saved[key], now[key], f"{path}.{key}")
        return
    if abs(now["value"] - value) > max(VALUE_TOLERANCE * value, uncertainty + now["uncertainty"]):
        yield f"{path}.value", value, now["value"]
    if now["uncertainty"] > max(UNCERTAINTY_GROWTH * uncertainty, HARMLESS_UNCERTAINTY * value):
        yield f"{path}.uncertainty", uncertainty, now["uncertainty"]


def history_differences(saved, now, path):
    """A history keeps its values and their uncertainties in separate lists."""
    for variable, norms in saved["errors"].items():
        for norm, values in norms.items():
            def points(history):
                lists = (history[key][variable][norm] for key in ("errors", "uncertainties"))
                return [{"value": v, "uncertainty": u} for v, u in zip(*lists)]

            assert len(values) == len(points(now)) > 0
            for before, after in zip(points(saved), points(now)):
                yield from error_differences(before, after, f"{path}.{variable}.{norm}")


def member_differences(saved, now, path):
    compared = {"version"}
    if {"value", "uncertainty"} <= saved.keys() & now.keys():
        compared |= {"value", "uncertainty"}
        yield from error_differences(saved, now, path)
    if "uncertainties" in saved:
        compared |= {"errors", "uncertainties"}
        yield from history_differences(saved, now, path)
    for key in (saved.keys() | now.keys()) - compared:
        before, after, where = saved.get(key), now.get(key), f"{path}.{key}"
        if key == "steps" and is_number(before) and is_number(after):
            if after > STEP_GROWTH * before + 1:
                yield where, before, after
        elif key == "precision" and before in PRECISIONS and after in PRECISIONS:
            if PRECISIONS.index(after) > PRECISIONS.index(before):
                yield where, before, after
        elif key not in now:
            yield where, before, "(absent)"
        else:
            yield from differences(before, after, where)


def differences(saved, now, path="", scale=0.0):
    """Yields (path, saved, now) wherever the two differ. A list's index is not part of a path."""
    if isinstance(saved, dict) and isinstance(now, dict):
        yield from member_differences(saved, now, path)
    elif isinstance(saved, list) and isinstance(now, list) and len(saved) == len(now):
        if path.startswith(".pictures"):
            scale = max((abs(item) for item in saved if is_number(item)), default=0)
        for before, after in zip(saved, now):
            yield from differences(before, after, path, scale)
    elif is_number(saved) and is_number(now):
        if path.endswith(("order", "observed", "fitted")):
            scale = 1
        if not math.isclose(saved, now, rel_tol=DERIVED_TOLERANCE,
                            abs_tol=DERIVED_TOLERANCE * scale):
            yield path, saved, now
    elif saved != now:
        yield path, saved, now
