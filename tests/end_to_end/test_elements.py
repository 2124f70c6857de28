"""Fields of finite elements have the errors that VTK's shape functions and FEniCSx find."""
import unittest
from pathlib import Path

from fields import FieldTest
from program import SYSTEM_PYTHON, require_modules

require_modules("numpy", "vtkmodules", "dolfinx", "scipy")
import numpy as np  # noqa: E402
import vtkmodules.all as vtk  # noqa: E402
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy  # noqa: E402

EXACT = "sin(x + 2*y)*exp(z)"
FIXED = """LINE QUADRATIC_EDGE CUBIC_LINE TRIANGLE QUADRATIC_TRIANGLE BIQUADRATIC_TRIANGLE QUAD
    QUADRATIC_QUAD BIQUADRATIC_QUAD TETRA QUADRATIC_TETRA HEXAHEDRON QUADRATIC_HEXAHEDRON
    TRIQUADRATIC_HEXAHEDRON WEDGE QUADRATIC_WEDGE BIQUADRATIC_QUADRATIC_WEDGE PYRAMID
    QUADRATIC_PYRAMID PIXEL VOXEL""".split()
LAGRANGE = "CURVE TRIANGLE QUADRILATERAL TETRAHEDRON HEXAHEDRON WEDGE".split()


def exact_at(p):
    """The solution and its gradient."""
    sine, cosine = (f(p[..., 0] + 2 * p[..., 1]) * np.exp(p[..., 2]) for f in (np.sin, np.cos))
    return sine, np.stack([cosine, 2 * cosine, sine], -1)


def add_values(data, values, name="u"):
    array = numpy_to_vtk(np.array(values), deep=True)
    array.SetName(name)
    data.AddArray(array)


def blocks(kind, n, degree=1):
    source = vtk.vtkCellTypeSource()
    source.SetCellType(getattr(vtk, "VTK_" + kind))
    source.SetCellOrder(degree)
    source.SetBlocksDimensions(n, n, n)
    source.SetOutputPrecision(vtk.vtkAlgorithm.DOUBLE_PRECISION)
    source.Update()
    grid = vtk.vtkUnstructuredGrid()
    grid.DeepCopy(source.GetOutput())
    grid.GetPointData().Initialize()
    points = vtk_to_numpy(grid.GetPoints().GetData())
    points /= n
    return grid, points


def one_bent_cell(kind, degree):
    """It is bent out of its plane too, and its values are rough, so each node's place shows."""
    if kind in FIXED:
        cell = vtk.vtkGenericCell()
        cell.SetCellType(getattr(vtk, "VTK_" + kind))
    else:
        cell = blocks(kind, 1, degree)[0].GetCell(0)
    points = np.reshape(cell.GetParametricCoords(), (-1, 3))
    if "PYRAMID" in kind:
        points[:, :2] = 0.5 + (points[:, :2] - 0.5) * (1 - points[:, 2:])
    if kind not in ("PIXEL", "VOXEL"):
        points = points + 0.1 * np.sin(2 * points[:, [1, 2, 0]])
    grid = vtk.vtkUnstructuredGrid()
    grid.SetPoints(vtk.vtkPoints())
    grid.GetPoints().SetData(numpy_to_vtk(points, deep=True))
    grid.InsertNextCell(getattr(vtk, "VTK_" + kind), len(points), list(range(len(points))))
    values = exact_at(points)[0] + 0.01 * np.random.default_rng(1).normal(size=len(points))
    add_values(grid.GetPointData(), values)
    return grid, points, values


def norms_by_vtk(kind, grid, points, values):
    cell = grid.GetCell(0)
    dimension = cell.GetCellDimension()
    x, w = np.polynomial.legendre.leggauss([0, 400, 60, 16][dimension])
    at = np.stack(np.meshgrid(*[(x + 1) / 2] * dimension, indexing="ij"), -1).reshape(-1, dimension)
    weights = np.prod(np.meshgrid(*[w / 2] * dimension, indexing="ij"), 0).ravel()
    for axis in range(
        1, 3 if "TETRA" in kind else 2 if "TRIANGLE" in kind or "WEDGE" in kind else 0
    ):
        room = 1 - at[:, :axis].sum(1)
        at[:, axis] *= room
        weights *= room

    if kind == "CUBIC_LINE":
        at, weights = 2 * at - 1, 2 * weights

    def shapes(places):
        rows = [[0.0] * len(points) for _ in places]
        for place, row in zip(places, rows):
            cell.EvaluateLocation(vtk.reference(0), [*place, 0, 0][:3], [0.0] * 3, row)
        return np.array(rows)

    phi = shapes(at)
    slopes = np.stack(
        [(shapes(at + d) - shapes(at - d)) / 2e-6 for d in 1e-6 * np.eye(dimension)], 1
    )
    tangents = slopes @ points
    metric = tangents @ tangents.transpose(0, 2, 1)
    volumes = weights * np.sqrt(np.linalg.det(metric))
    exact, gradient = exact_at(phi @ points)
    error, along = (
        exact - phi @ values,
        np.einsum("qrx,qx->qr", tangents, gradient) - slopes @ values,
    )
    squares = np.einsum("qr,qrs,qs->q", along, np.linalg.inv(metric), along)
    return {
        "l1": abs(error) @ volumes,
        "l2": (error**2 @ volumes) ** 0.5,
        "h1": (squares @ volumes) ** 0.5,
    }


class Cells(FieldTest):
    def save(self, grid, name="u.vtu"):
        writer = (
            vtk.vtkXMLUnstructuredGridWriter
            if name.endswith("u")
            else vtk.vtkUnstructuredGridWriter
        )()
        writer.SetInputData(grid)
        writer.SetFileName(str(self.folder / name))
        writer.Write()

    def errors(self, name="u.vtu", **keys):
        keys = {"exact": EXACT, "field_as": "elements", "norms": "all", **keys}
        return self.level_of(name, **keys)["errors"]["u"]

    def test_every_kind_of_cell_has_the_norms_of_vtks_shape_functions(self):
        for kind, degree in [(kind, 0) for kind in FIXED] + [
            ("LAGRANGE_" + kind, degree) for kind in LAGRANGE for degree in (1, 2, 3, 5)
        ]:
            with self.subTest(kind=kind, degree=degree):
                grid, points, values = one_bent_cell(kind, degree)
                self.save(grid)
                ours = self.errors()
                for norm, value in norms_by_vtk(kind, grid, points, values).items():
                    self.assertAlmostEqual(
                        ours[norm]["value"] / value,
                        1,
                        delta=0.01 if norm == "l1" else 2e-4,
                        msg=norm,
                    )

    def test_the_order_of_a_lagrange_hexahedrons_nodes_follows_the_files_version(self):
        grid, points, values = one_bent_cell("LAGRANGE_HEXAHEDRON", 3)
        self.save(grid)
        right = self.errors()["h1"]["value"]
        # VTK reads the same cell from an older file, in which two edges are exchanged.
        order = [*range(28), 30, 31, 28, 29, *range(32, 64)]
        grid.GetPoints().SetData(numpy_to_vtk(points[order], deep=True))
        add_values(grid.GetPointData(), values[order])
        self.save(grid)
        file = self.folder / "u.vtu"
        file.write_bytes(file.read_bytes().replace(b'version="2.2"', b'version="1.0"'))
        reader = vtk.vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(file))
        reader.Update()
        np.testing.assert_array_equal(
            vtk_to_numpy(reader.GetOutput().GetCell(0).GetPoints().GetData()), points
        )
        self.assertAlmostEqual(self.errors()["h1"]["value"] / right, 1, 9)

    def test_cell_data_are_piecewise_constants(self):
        grid, _ = blocks("LINE", 4)
        add_values(grid.GetCellData(), (np.arange(4) + 0.5) / 4)
        self.save(grid)
        errors = self.errors(exact="x")
        for norm, value in ("l1", 1 / 16), ("l2", 1 / 4 / 12**0.5), ("linf", 1 / 8):
            self.assertAlmostEqual(errors[norm]["value"] / value, 1, 3)
        self.assertIsNone(errors["h1"]["value"])

    def test_a_singular_solution_has_its_true_seminorm_or_is_marked(self):
        grid, points = blocks("LINE", 8)
        add_values(grid.GetPointData(), 0 * points[:, 0])
        self.save(grid)
        self.assertAlmostEqual(self.errors(exact="x^(3/4)")["h1"]["value"], (9 / 8) ** 0.5, 2)
        self.assertFalse(self.errors(exact="x^(1/3)")["h1"]["resolved"])

    def test_a_cell_that_cannot_be_integrated_is_refused_by_name(self):
        for kind, words in ("PENTAGONAL_PRISM", "type 15"), ("BEZIER_TRIANGLE", "Bezier"):
            grid, points = blocks(kind, 1, 2)
            add_values(grid.GetPointData(), points[:, 0])
            self.save(grid)
            self.assertIn(words, self.failure("u.vtu", field_as="elements"))
        grid, points = blocks("QUAD", 1)
        grid.InsertNextCell(vtk.VTK_POLYGON, 3, [0, 1, 2])
        add_values(grid.GetPointData(), points[:, 0])
        self.save(grid)
        self.assertIn("polygons", self.failure("u.vtu", field_as="elements"))
        self.write("u.csv", "x,u\n0,1\n1,2\n")
        self.assertIn("no cells", self.failure("u.csv", field_as="elements"))

    def study(self, kind, error, status, options=""):
        for n in 8, 16, 32:
            grid, points = blocks(kind, n)
            add_values(grid.GetPointData(), exact_at(points)[0] + error(*points.T[:2], 1 / n))
            self.save(grid, f"u{n}.vtu")
        self.write(
            "own.json",
            {
                "command": ["cp", "u{N}.vtu", "u.vtu"],
                "field": "u.vtu",
                "refine": {"N": [8, 16, 32]},
                "exact": EXACT,
                "expected": 3,
            },
        )
        return self.run_program(f"own.json --check {options}", status)

    def test_finite_differences_in_linear_cells_are_judged_at_their_nodes(self):
        def fourth_order(x, y, h):
            return h**4 * np.cos(x * y)

        self.assertIn("nodal", self.study("QUAD", fourth_order, 0, "--expected 4").stdout)
        self.assertIn(
            "far better at the nodes",
            self.study("QUAD", fourth_order, 1, "--field-as elements").stderr,
        )

    def test_a_wrong_order_says_where_the_error_lies(self):
        for error, words in [
            (
                lambda x, y, h: h * np.exp(-5 * x) * np.sin(np.pi * y),
                "at the boundary, near x = 0,",
            ),
            (lambda x, y, h: h * np.sin(np.pi * x) * np.sin(np.pi * y), "throughout"),
            (lambda x, y, h: h * np.cos(2 * np.pi * x), "throughout"),
            (lambda x, y, h: 0.3 + h**3 * x, "nearly a constant, 0.3"),
            (lambda x, y, h: h * (np.hypot(x - 0.25, y - 0.5) < h / 2), "near x = 0.25, y = 0.5"),
        ]:
            for kind in "TRIANGLE", "QUADRATIC_QUAD":
                self.assertIn(words, self.study(kind, error, 1).stderr)
        self.study("QUADRATIC_QUAD", lambda x, y, h: 0.3 + h**3 * x, 0, "--up-to-constant u")

    def test_a_name_that_matches_nothing_is_bad_input(self):
        for options in (
            "--expected p=2",
            "--at-most u.l3=1",
            "--arrays p=u",
            "--norms energy",
            "--up-to-constant p",
            "--field-as cells",
            "--norms h1 --field-as points",
        ):
            self.study("QUADRATIC_QUAD", lambda x, y, h: 0 * x, 2, options)

    def test_cells_of_other_processes_and_data_that_are_not_needed_are_left_out(self):
        grid, points = blocks("QUAD", 2)
        add_values(grid.GetCellData(), [1.25, 1.75, 9, 9])
        add_values(grid.GetCellData(), np.array([0, 0, 1, 32], "u1"), "vtkGhostType")
        add_values(grid.GetPointData(), points, "v")
        grid.GetPointData().GetArray("v").SetComponentName(1, "b")
        add_values(grid.GetPointData(), np.zeros(9, "u1"), "colour")
        grid.GetPointData().SetActiveScalars("colour")
        for data, count in (grid.GetFieldData(), 1), (grid.GetCellData(), 4):
            words = vtk.vtkStringArray()
            words.SetName("Info")
            for i in range(count):
                words.InsertNextValue("a run " * 20 * i)
            data.AddArray(words)
        for name in "u.vtu", "u.vtk":
            self.save(grid, name)
            self.assert_norms(name, [0.5, 0.5**0.5, 1])
        add_values(grid.GetFieldData(), [0.5], "TimeValue")
        for name in "u.vtu", "u.vtk":
            self.save(grid, name)
            self.assertIn("last time is 0.5", self.failure(name, exact="x + t", final_time=1))


class Fenicsx(FieldTest):
    def write_study(self, arguments, levels, **keys):
        solver = str(Path(__file__).with_name("fenicsx_solver.py"))
        self.write(
            "own.json",
            {
                "command": [SYSTEM_PYTHON, "-B", solver, *arguments.split()],
                "refine": {"N": levels},
                "field": "u_p0_000000.vtu",
                "language": "python",
                "two_sided": True,
                **keys,
            },
        )

    def test_poissons_equation_has_the_librarys_own_errors(self):
        for dimension, degree, levels, more in [
            (2, 1, [8, 16, 32], {}),
            (2, 2, [4, 8, 16], {}),
            (3, 2, [2, 4, 8], {}),
            (0, 2, [9, 14, 23, 37], {"fit": True, "h": "field"}),
        ]:
            self.write_study(
                f"poisson {{N}} {dimension} {degree} {{source}} {{exact}}",
                levels,
                equation="-laplace(u) = f",
                exact=EXACT if dimension == 3 else "sin(x + 2*y)",
                field_as="elements",
                norms="l2,h1",
                columns=["own_l2", "own_h1"],
                expected={"l2": degree + 1, "h1": degree},
                **more,
            )
            for level in self.results("own.json --check")["series"][0]["levels"]:
                errors = level["errors"]["u"]
                for norm in "l2", "h1":
                    self.assertAlmostEqual(
                        errors[norm]["value"] / errors["own_" + norm]["value"], 1, 3
                    )

    def test_taylor_hood_elements_pass_until_the_boundary_has_a_bug(self):
        self.write_study(
            "stokes {N} {bug} {source.u} {source.v} {exact.u} {exact.v}",
            [8, 16, 32],
            equation=["-laplace(u) + p_x = 0", "-laplace(v) + p_y = 0", "u_x + v_y = 0"],
            exact={"u": "2*sin(x + 2*y)", "v": "-sin(x + 2*y)", "p": "4 + 3*cos(3*x*y)"},
            arrays={"u": "velocity0", "v": "velocity1", "p": "pressure"},
            up_to_constant="p",
            norms="l2",
            expected={"*": 3, "p": 2},
        )
        self.assertIn("errors of p", self.run_program("own.json --check --parameters bug=0").stdout)
        failure = self.run_program("own.json --check --parameters bug=1", 1).stderr
        self.assertRegex(failure, r"u l2: too low \(observed 2\.0.*at the boundary")


if __name__ == "__main__":
    unittest.main()
