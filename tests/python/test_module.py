"""The installed module. The environment variable CONVSTUDY names the program."""
import json
import math
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import matplotlib
import nbclient
import nbformat
import numpy
import pytest
from distributed import Client, LocalCluster

import convstudy

ROOT = Path(__file__).resolve().parents[2]
matplotlib.use("agg")


def program(*words):
    return subprocess.run([os.environ["CONVSTUDY"], *map(str, words), "--format", "json"],
                          capture_output=True, text=True)


def power_law(cells, k):
    if cells == 12:
        raise ZeroDivisionError("no pivot")
    return {"l2": 3 * cells ** -(k + 1.0), "h1": numpy.float32(5) * cells ** -float(k)}


@pytest.mark.parametrize("keys, words", [
    ({"example": "periodic", "k": range(1, 4)}, ["--example", "periodic", "--k", "1..3"]),
    ({"equation": "u_t + u_xxx = 0", "exact": "sin(x + t)", "k": numpy.arange(3), "lambda_": 0.9},
     ["--equation", "u_t + u_xxx = 0", "--exact", "sin(x + t)", "--k", "0..2", "--lambda", 0.9]),
    ({"example": "heat", "k": 2, "hats": {"u": "mean(u)", "u_x": "mean(u_x) + 20/h*jump(u)"}},
     ["--example", "heat", "--k", 2,
      "--hat", "u=mean(u)", "--hat", "u_x=mean(u_x) + 20/h*jump(u)"]),
    ({"file": ROOT / "docs/examples/quadrature.json"}, [ROOT / "docs/examples/quadrature.json"]),
])
def test_a_study_gives_the_programs_document(keys, words):
    assert convstudy.run(**keys).to_dict() == {**json.loads(program(*words).stdout), "command": ""}


def test_orders_are_the_programs(tmp_path):
    (tmp_path / "t.csv").write_text("h,l2\n0.1,4e-3\n0.05,1.1e-3\n0.025,2.7e-4\n")
    results = convstudy.orders(h=[0.1, 0.05, 0.025], errors={"l2": [4e-3, 1.1e-3, 2.7e-4]},
                               expected=2)
    theirs = json.loads(program("orders", tmp_path / "t.csv", "--expected", 2).stdout)
    assert results.passed and results.to_dict()["columns"] == theirs["columns"]
    assert not convstudy.orders(cells=[4, 8], errors=[1, math.nan], expected=1).passed
    depth = convstudy.orders(cells=[16, 64], errors={"h": [4, 1], "cells": [2, 1]}, dimension=2,
                             expected={"cells": 1, "h": 2})
    assert depth.passed and len(depth.to_dict()["columns"]) == 2


def test_a_wrong_order_fails_with_its_table():
    assert convstudy.study(power_law, cells=[8, 16], k=[1, 2], expected={"l2": "k+1"}).passed
    with pytest.raises(AssertionError, match=r"(?s)h1.*too low.*1\.56E-01"):
        convstudy.study(power_law, cells=[8, 16, 32], k=1, expected=2).check()
    with pytest.raises(AssertionError, match="expect"):
        convstudy.study(power_law, cells=[8, 16], k=1).check()


@pytest.mark.parametrize("solver, keys", [
    (lambda n: n**-2.0, {"cells": "8..32"}),
    (lambda h: h**2, {"cells": [16, 64], "dimension": 2}),
    (lambda n, degree, /: n**-float(degree), {"cells": [4, 8], "k": 2}),
    (lambda **given: given["dt"]**2, {"refine": {"dt": numpy.array([0.1, 0.05])}}),
    (lambda N: len(range(N))**-2, {"refine": {"N": [5, 10]}}),
    (lambda cells, f, scale=2: f(scale) / cells**2,
     {"cells": [4, 8], "parameters": {"f": [math.sin, math.exp]}}),
])
def test_a_solver_gets_what_it_names(solver, keys):
    for series in convstudy.study(solver, expected=2, check=True, **keys).to_dict()["series"]:
        assert series["orders"]["u"]["error"]["observed"] == pytest.approx(2)


@pytest.mark.parametrize("answer",
                         [None, "0.1", True, 1j, numpy.ones(3), {}, math.nan, {"l2": None}])
def test_what_is_no_error_does_not_pass(answer):
    assert not convstudy.study(lambda cells: answer, cells=[4, 8], expected=1).passed


def assert_one_run_failed(**options):
    results = convstudy.study(power_law, cells=[8, 12, 16], k=1, expected={"l2": 2}, **options)
    levels = results.to_dict()["series"][0]["levels"]
    assert [level["status"] for level in levels] == ["ok", "failed", "ok"]
    assert levels[2]["errors"]["u"]["l2"]["value"] == 3 / 256
    assert "in power_law" in levels[1]["message"]
    with pytest.raises(AssertionError, match="no pivot") as caught:
        results.check()
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_an_exception_fails_its_run_alone_with_any_executor():
    assert_one_run_failed()
    assert_one_run_failed(jobs=2)
    with ProcessPoolExecutor(2) as pool:
        assert_one_run_failed(executor=pool)


def test_a_sweep_runs_on_dask():
    with LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None,
                      worker_dashboard_address="127.0.0.1:0",
                      scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        with Client(cluster) as client:
            assert_one_run_failed(executor=client.get_executor())


@pytest.mark.parametrize("call, words", [
    (lambda: convstudy.run(example="periodic", k=13), "the limit is 0 to 12"),
    (lambda: convstudy.run(example="periodic", cels=8), "did you mean 'cells'"),
    (lambda: convstudy.run(equation="u_t + u_xx = 0", exact="sin(x)"), "ill-posed"),
    (lambda: convstudy.run(example="heat", final_time=math.nan), "finite"),
    (lambda: convstudy.run(example="heat", resume=True), "output folder"),
    (lambda: convstudy.study(power_law, cells=[8, 16]), "needs 'k'"),
    (lambda: convstudy.study(lambda cells: 1, cells=[8, 16], k=[1, 2]), "takes no 'k'"),
    (lambda: convstudy.solve(example="periodic"), "a single k"),
    (lambda: convstudy.solve(example="periodic", k=1, cells=4)(7), "outside the domain"),
    (lambda: convstudy.orders(h=[1, 2], errors=[1]), "1 values for 2 meshes"),
    (lambda: convstudy.orders(h=[1, 0], errors=[1, 2]), "positive"),
])
def test_bad_input_raises_value_error(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("call", [
    "run(example='periodic', k=2, cells=64, stepper='rk3', final_time=0.5)",
    "solve(example='cahn_hilliard', k=6, cells=4000, precision='qd')",
    "run(command=['sleep', '{cells}'], cells=[600, 601])",
    "study(lambda cells: time.sleep(cells), cells=[600, 601])",
    "study(time.sleep, cells=[600, 601], executor=Idle())",
])
def test_ctrl_c_stops_a_long_run(call):
    # The timer's thread can print only if the run has released the GIL. The handler is set
    # because a shell's background job starts with SIGINT ignored, and Python leaves it so.
    script = ("import concurrent.futures as f, convstudy, signal, threading, time\n"
              "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
              "class Idle(f.Executor):\n  def submit(self, call): return f.Future()\n"
              f"threading.Timer(0.5, print, ['running']).start()\nconvstudy.{call}")
    with subprocess.Popen([sys.executable, "-uc", script], text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as child:
        assert child.stdout.readline() == "running\n"
        child.send_signal(signal.SIGINT)
        try:
            assert child.communicate(timeout=120)[1].endswith("KeyboardInterrupt\n")
        finally:
            child.kill()


def test_a_solution_is_a_function_of_arrays():
    solution = convstudy.solve(example="periodic", k=2, cells=16)
    x = numpy.linspace(0, 2 * math.pi, 20000).reshape(100, 200)
    l2 = math.sqrt(2 * math.pi * numpy.mean((solution(x) - numpy.sin(x - 0.1))**2))
    assert l2 == pytest.approx(solution.errors["l2"], rel=2e-3)
    assert isinstance(solution(1), float)


def test_tables_are_shaped_as_the_program_shapes_them(tmp_path):
    results = convstudy.run(example="heat", k=[1, 2], norms="l2")
    style = {"digits": 4, "notation": "times", "side_by_side": "k", "label": "tab:heat",
             "names": {"l2": "Energy & more"}}
    latex = results.to_latex(**style)
    assert r"\label{tab:heat}" in latex and r"Energy \& more" in latex and r"\times" in latex
    assert "tables.md" not in results.save(tmp_path, files=["latex"], **style)
    assert (tmp_path / "tables.tex").read_text() == latex != results.to_latex()
    with pytest.raises(TypeError, match="colour"):
        results.to_markdown(colour="red")


def test_the_module_has_the_programs_version():
    assert convstudy.__version__ == convstudy.run(example="heat", k=1).to_dict()["version"]


def test_results_go_to_files_frames_and_axes(tmp_path):
    results = convstudy.run(example="periodic", k=[1, 2], variables="u", norms=["l2", "flux"])
    assert "report.html" in results.save(tmp_path)
    for copy in [convstudy.load(tmp_path), pickle.loads(pickle.dumps(results))]:
        assert copy.to_dict() == results.to_dict()
    assert results.to_latex() == (tmp_path / "tables.tex").read_text()
    frame = results.to_pandas()
    assert len(frame) == 2 * 4 * 2
    level = results.to_dict()["series"][0]["levels"][0]
    assert frame["error"][0] == level["errors"]["u"]["l2"]["value"]
    axes = results.plot(norm="l2")
    assert (len(axes.lines), axes.get_xscale()) == (2, "log")
    spectral = convstudy.orders(degree=[2, 4, 6], errors=[1e-2, 1e-4, 1e-6])
    assert spectral.plot().get_xscale() == "linear"


def test_the_first_releases_files_open():
    files = [path for path in (ROOT / "tests/data/format-1").glob("*.json")
             if "format_version" in path.read_text()]
    assert len(files) >= 6
    for path in files:
        results = convstudy.load(path)
        assert "<main" in results._repr_html_() and len(results.to_pandas()) > 0


def test_the_notebook_runs_and_shows_tables_and_plots(tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "docs/examples/notebook.ipynb", 4)
    # Debian's own kernel would not see this environment.
    kernel = tmp_path / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(json.dumps({
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "display_name": "Python 3", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    nbclient.NotebookClient(notebook, timeout=120).execute()
    shown = [output.data for cell in notebook.cells for output in cell.get("outputs", [])
             if "data" in output]
    assert "<table" in shown[0]["text/html"] and "<svg" in shown[0]["text/html"]
    assert any("image/png" in data for data in shown)


def test_a_system_gives_each_unknown():
    solution = convstudy.solve(equation=["p_t + v_x = 0", "v_t + p_x = 0"], k=3, cells=32,
                               exact={"p": "2 + sin(x - t)", "v": "sin(x - t)"}, final_time=1)
    assert solution(1.0) == pytest.approx(2, abs=1e-5)
    assert solution(1.0, unknown="v") == pytest.approx(0, abs=1e-5)
    assert solution.errors == solution.errors_of["p"] and "l2" in solution.errors_of["v"]


def test_a_search_explains_a_table(tmp_path):
    table = tmp_path / "table.txt"
    table.write_text("n L2\n5 1.815e-01\n10 4.002e-02\n20 8.714e-03\n40 1.993e-03\n")
    results = convstudy.run(equation="u_t + u_x = 0", exact="sin(2*pi*(x - t))", domain=[0, 1],
                            final_time=1, k=1, against=table, search=True)
    assert results.passed and results.to_dict()["search"]["inferred"] == {"initial": "lobatto"}


def test_a_source_is_a_function_on_arrays():
    source = convstudy.source("u_t = nu*laplace(u)", "sin(x)*y^2*exp(t)")
    x = numpy.linspace(0, 1, 5)
    assert source(x, 3, nu=2) == pytest.approx((9 + 2 * (9 - 2)) * numpy.sin(x))
    assert source.exact(x, 3, nu=2) == pytest.approx(9 * numpy.sin(x))
    with pytest.raises(ValueError, match="nu"):
        source(x)
