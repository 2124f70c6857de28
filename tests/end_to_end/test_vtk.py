"""Fields that meshio and VTK write give the errors that NumPy finds in them."""
import itertools
import unittest

from fields import FieldTest
from program import require_modules

require_modules("numpy", "meshio", "vtkmodules")
import meshio  # noqa: E402
import numpy as np  # noqa: E402
from vtkmodules import vtkIOLegacy, vtkIOXML  # noqa: E402
from vtkmodules.util.numpy_support import numpy_to_vtk  # noqa: E402
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkRectilinearGrid  # noqa: E402

CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
# How each kind of cell fills a box.
PIECES = {"line": [[0, 1]], "quad": [[0, 1, 2, 3]], "triangle": [[0, 1, 2], [0, 2, 3]],
          "hexahedron": [range(8)], "wedge": [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]],
          "tetra": [[0, 6, a, b] for a, b in [(1, 2), (2, 3), (3, 7), (7, 4), (4, 5), (5, 1)]]}
EDGES = np.array([0, 0.1, 0.4, 1, 2])


def stretched_mesh(kind, dimension):
    """A box of side 2. The solution is x, and each cell is wrong by the number of its box."""
    points, cells, errors, volumes = [], [], [], []
    for number, box in enumerate(itertools.product(range(4), repeat=dimension)):
        for piece in PIECES[kind]:
            cells.append(range(len(points), len(points) + len(piece)))
            points += [[EDGES[box[d] + CORNERS[c][d]] if d < dimension else 0 for d in range(3)]
                       for c in piece]
            errors.append(number)
            volumes.append(np.prod(np.diff(EDGES)[list(box)]) / len(PIECES[kind]))
    points, cells, errors = np.array(points), np.array(cells), np.array(errors, float)
    mesh = meshio.Mesh(points, [(kind, cells)],
                       cell_data={"u": [points[cells, 0].mean(1) + errors]})
    return mesh, [errors @ volumes, (errors**2 @ volumes) ** 0.5, errors.max()]


class Vtk(FieldTest):
    def test_every_kind_of_cell_is_weighed_by_its_volume(self):
        for kind, dimension in zip(PIECES, [1, 2, 2, 3, 3, 3]):
            mesh, norms = stretched_mesh(kind, dimension)
            mesh.write(self.folder / "u.vtu")
            self.assert_norms("u.vtu", norms)
            mesh.cell_data, mesh.point_data = {}, {"u": mesh.points[:, 0] + 3}
            mesh.write(self.folder / "u.vtu")
            self.assert_norms("u.vtu", [3 * 2**dimension, 3 * 2**(dimension / 2), 3])

    def test_every_form_of_meshio(self):
        mesh, norms = stretched_mesh("triangle", 2)
        for options in [{"binary": False}, {"compression": None}, {"header_type": "UInt64"}]:
            mesh.write(self.folder / "u.vtu", **options)
            self.assert_norms("u.vtu", norms)
        for binary, version in itertools.product([False, True], ["4.2", "5.1"]):
            meshio.vtk.write(self.folder / "u.vtk", mesh, fmt_version=version, binary=binary)
            self.assert_norms("u.vtk", norms)
        mesh.write(self.folder / "u.vtu", compression="lzma")
        self.assertIn("zlib", self.failure("u.vtu"))

    def test_every_form_of_vtk_and_each_cut_off(self):
        mesh, norms = stretched_mesh("hexahedron", 3)
        mesh.write(self.folder / "mesh.vtu")
        reader = vtkIOXML.vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(self.folder / "mesh.vtu"))
        writers = []
        for mode, encoded, compressor in itertools.product(range(3), range(2), range(2)):
            writer = vtkIOXML.vtkXMLUnstructuredGridWriter()
            writer.SetDataMode(mode)
            writer.SetEncodeAppendedData(encoded)
            writer.SetCompressorType(compressor)
            writer.SetBlockSize(1024)
            writer.SetByteOrder(encoded)
            writers.append((writer, "u.vtu"))
        for kind in (1, 2):
            writers.append((vtkIOLegacy.vtkUnstructuredGridWriter(), "u.vtk"))
            writers[-1][0].SetFileType(kind)
        for writer, name in writers:
            writer.SetInputConnection(reader.GetOutputPort())
            writer.SetFileName(str(self.folder / name))
            writer.Write()
            self.assert_norms(name, norms)
            whole = (self.folder / name).read_bytes()
            (self.folder / name).write_bytes(whole[:len(whole) * 2 // 3])
            self.assertIn("cut off", self.failure(name))

    def test_structured_grids(self):
        image, rectilinear = vtkImageData(), vtkRectilinearGrid()
        image.SetSpacing(0.5, 0.5, 1)
        rectilinear.SetXCoordinates(numpy_to_vtk(EDGES))
        rectilinear.SetYCoordinates(numpy_to_vtk(EDGES))
        rectilinear.SetZCoordinates(numpy_to_vtk(np.zeros(1), deep=True))
        for grid, x in [(image, np.linspace(0, 2, 5)), (rectilinear, EDGES)]:
            grid.SetDimensions(5, 5, 1)
            values = numpy_to_vtk(np.tile(x, 5) + 3, deep=True)
            values.SetName("u")
            grid.GetPointData().SetScalars(values)
            writer = vtkIOLegacy.vtkDataSetWriter()
            writer.SetInputData(grid)
            writer.SetFileName(str(self.folder / "u.vtk"))
            writer.Write()
            self.assert_norms("u.vtk", [12, 6, 3])

    def test_numpy_arrays(self):
        rows = np.array([[0, 1], [1, 4], [2, 2.0]])
        for array in (rows, np.asfortranarray(rows), rows.astype(">f8")):
            np.save(self.folder / "u.npy", array)
            self.assert_norms("u.npy", [4 / 3, (10 / 3) ** 0.5, 3])
        (self.folder / "u.npy").write_bytes((self.folder / "u.npy").read_bytes()[:-8])
        self.assertIn("cut off", self.failure("u.npy"))
        for shape in (3, 3), (40, 20):
            np.save(self.folder / "u.npy", np.ones(shape))
            self.assertIn("without coordinates", self.failure("u.npy"))
        records = np.zeros(3, [("x", "f8"), ("unused", "f8"), ("u", "f8")])
        records["x"], records["u"] = rows.T
        np.save(self.folder / "u.npy", records[["x", "u"]])
        self.assert_norms("u.npy", [4 / 3, (10 / 3) ** 0.5, 3])

    def test_the_digits_of_text_and_of_single_precision_hide_a_small_error(self):
        x = np.arange(4) / 3
        for spacing, digits, is_resolved in [
            (1 / 3, ".17g", True), (0.333333, ".17g", False), (1 / 3, ".6g", False)
        ]:
            self.write("u.vtk", "# vtk DataFile Version 2.0\n\nASCII\nDATASET STRUCTURED_POINTS\n"
                       f"DIMENSIONS 4 1 1\nSPACING {spacing} 1 1\nPOINT_DATA 4\nSCALARS u float\n"
                       "LOOKUP_TABLE own\n" + " ".join(f"{u:{digits}}" for u in x + 1e-8)
                       + "\nLOOKUP_TABLE own 1\n0.5 0 0 1\n")
            self.assertEqual(self.level_of("u.vtk")["errors"]["u"]["l2"]["resolved"], is_resolved)


if __name__ == "__main__":
    unittest.main()
