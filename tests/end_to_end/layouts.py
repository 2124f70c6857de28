"""Random refinement studies, and the ways in which programs print them."""
import json
import math

ERROR_NAMES = ["L2", "H1", "Linf", "error", "u", "p", "rho", "T", "s", "e_u", "L2 error", "err_v"]


def random_study(rng):
    """Returns columns as (name, texts), the errors among them, and the first ratio of h."""
    ratio = rng.choice([2, 2, 2, 3, 1.5])
    start = rng.choice([16, 32] if ratio == 1.5 else [4, 8, 10, 16])
    cells = [round(start * ratio**i) for i in range(rng.randint(3, 5))]
    table = []
    if rng.random() < 0.2:
        table.append(("level", [str(i) for i in range(len(cells))]))
    if rng.random() < 0.5:
        table.append((rng.choice(["N", "cells", "nx"]), [str(n) for n in cells]))
    else:
        table.append((rng.choice(["h", "dx", "dt"]), [f"{1 / n:.6g}" for n in cells]))
    if rng.random() < 0.2 and table[-1][0] != "dt":
        table.append(("dofs", [str(3 * n + 1) for n in cells]))
    derived = rng.choice([None, None, "order", "rate", "EOC", "ratio", "q"])
    errors = []
    for name in rng.sample(ERROR_NAMES, rng.randint(1, 4)):
        order, size = rng.choice([1, 1.5, 2, 3, 4]), 10 ** rng.uniform(-2, 1)
        bend = rng.uniform(-1, 2)
        texts = [f"{size * n**-order * (1 + bend / n):.3e}" for n in cells]
        errors.append([float(text) for text in texts])
        table.append((name, texts))
        falls = [a / b for a, b in zip(errors[-1], errors[-1][1:])]
        if derived:
            shown = falls if derived == "ratio" else [math.log(fall, ratio) for fall in falls]
            table.append((derived, ["-"] + [f"{value:.2f}" for value in shown]))
    if rng.random() < 0.3:
        table.append((rng.choice(["time", "CPU"]), [f"{0.013 * n**1.3:.2f}" for n in cells]))
    return table, errors, ratio


def rows_of(table):
    return list(zip(*([name, *texts] for name, texts in table)))


def sideways(table):
    return [[name, *texts] for name, texts in table]


def joined(rows, separator, before="", after=""):
    return "".join(before + separator.join(row) + after + "\n" for row in rows)


def aligned(rows, rng):
    align = rng.choice([str.ljust, str.rjust])
    return joined([[align(cell, 12) for cell in row] for row in rows], "")


def markdown(rows):
    return joined([rows[0], ["---"] * len(rows[0]), *rows[1:]], " | ", "| ", " |")


def latex(rows):
    return ("\\begin{tabular}{" + "c" * len(rows[0]) + "}\\hline\n"
            + joined(rows, " & ", after=" \\\\").replace("_", "\\_") + "\\end{tabular}\n")


def log(table, rng):
    mark, gap = rng.choice([" = ", "=", ": "]), rng.choice([", ", "  ", "\n"])
    names, *rows = rows_of(table)
    return "starting\n" + joined(
        [[name + mark + cell for name, cell in zip(names, row) if cell != "-"] for row in rows],
        gap)


def numbers(table):
    return {name: [None if text == "-" else json.loads(text) for text in texts]
            for name, texts in table}


def records(table):
    columns = numbers(table)
    return [dict(zip(columns, row)) for row in zip(*columns.values())]


LAYOUTS = [
    lambda table, rng: joined(rows_of(table), rng.choice([",", ", ", "\t"])),
    lambda table, rng: joined(rows_of(table), ";").replace(".", ","),
    lambda table, rng: "Convergence test\n\n" + aligned(rows_of(table), rng) + "done\n",
    lambda table, rng: aligned(rows_of(table), rng).replace(" - ", "   "),
    lambda table, rng: markdown(rows_of(table)),
    lambda table, rng: latex(rows_of(table)),
    lambda table, rng: joined(rows_of(table), " │ ", "│ ", " │"),
    lambda table, rng: ".. list-table::\n\n" + joined(rows_of(table), "\n     - ", "   * - "),
    lambda table, rng: joined(sideways(table), ","),
    lambda table, rng: aligned(sideways(table), rng),
    lambda table, rng: markdown(sideways(table)),
    lambda table, rng: latex(sideways(table)),
    log,
    lambda table, rng: json.dumps(numbers(table)),
    lambda table, rng: json.dumps(records(table), indent=1),
]
