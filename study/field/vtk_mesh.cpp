// From the arrays of a VTK file to its points and its cells, with their sizes and its boundary.
#include <numeric>

#include "study/common/names.hpp"
#include "study/field/norms.hpp"
#include "study/field/readers.hpp"

namespace convstudy::study {
namespace {

/// Takes an array that describes the mesh out of the values; it is empty if there is none.
std::vector<double> take_array(std::vector<FieldColumn>& columns, std::string_view name) {
  const auto found = std::ranges::find(columns, name, &FieldColumn::name);
  if (found == columns.end()) return {};
  std::vector<double> values = std::move(found->values);
  columns.erase(found);
  return values;
}

solver::CellMesh checked_cells(VtkMesh& mesh) {
  const std::size_t points = mesh.points.size() / 3, cells = mesh.shapes.size();
  const auto all_have = [](const std::vector<FieldColumn>& columns, std::size_t count) {
    return std::ranges::all_of(columns,
                               [&](const FieldColumn& one) { return one.values.size() == count; });
  };
  if (mesh.ends.size() != cells || !all_have(mesh.at_points, points) ||
      !all_have(mesh.at_cells, cells)) {
    refuse(
        "it is cut off or damaged: its arrays do not fit its {} points and {} cells; write it "
        "again",
        points, cells);
  }
  solver::CellMesh checked{.is_before_vtk_9 = mesh.is_before_vtk_9};
  checked.nodes.reserve(mesh.nodes.size());
  for (const double node : std::exchange(mesh.nodes, {})) {
    if (as_count(node) >= points) {
      refuse("it is damaged: a cell names the point {} of {}; write it again", node, points);
    }
    checked.nodes.push_back(static_cast<std::uint32_t>(node));
  }
  for (std::size_t cell = 0; cell < cells; ++cell) {
    const std::size_t end = as_count(mesh.ends[cell]);
    if (end <= checked.starts.back() || end > checked.nodes.size()) {
      refuse("it is damaged: its cells' offsets do not fit; write it again");
    }
    checked.starts.push_back(static_cast<std::uint32_t>(end));
    checked.types.push_back(
        static_cast<std::uint8_t>(std::min<std::size_t>(as_count(mesh.shapes[cell]), 255)));
  }
  for (std::vector<double>& axis : checked.axes) axis.reserve(points);
  for (std::size_t i = 0; i < 3 * points; ++i) checked.axes[i % 3].push_back(mesh.points[i]);
  mesh.points = mesh.ends = mesh.shapes = std::vector<double>();
  return checked;
}

/// Keeps the cells of the highest dimension that the file does not mark as another's or as hidden.
void choose_cells(VtkMesh& mesh, FieldCells& cells) {
  constexpr unsigned duplicate = 1, refined = 8, hidden = 32, hidden_point = 2;
  const std::vector<double> ghosts = take_array(mesh.at_cells, "vtkGhostType"),
                            levels = take_array(mesh.at_cells, "vtkGhostLevels"),
                            ghost_points = take_array(mesh.at_points, "vtkGhostType");
  std::array<std::vector<double>, 3> degrees;
  for (int axis = 0; axis < 3; ++axis) {
    degrees[axis] = take_array(mesh.at_cells, fmt::format("HigherOrderDegrees{}", axis));
  }
  const auto has_mark = [](const std::vector<double>& marks, std::size_t i, unsigned bits) {
    return !marks.empty() && (as_count(marks[i]) & bits) != 0;
  };
  for (std::size_t cell = 0; cell < cells.mesh.types.size(); ++cell) {
    const auto nodes = cells.mesh.nodes_of(cell);
    solver::CellKind kind = solver::kind_of_cell(cells.mesh.types[cell], nodes.size());
    if (kind.dimension < cells.kind.dimension ||
        has_mark(ghosts, cell, duplicate | refined | hidden) || has_mark(levels, cell, ~0U) ||
        std::ranges::any_of(
            nodes, [&](std::size_t node) { return has_mark(ghost_points, node, hidden_point); })) {
      continue;
    }
    if (kind.dimension > cells.kind.dimension) {
      cells.kind = kind;
      cells.chosen.clear();
    }
    for (int axis = 1; axis < kind.dimension && !degrees[axis].empty(); ++axis) {
      if (degrees[axis][cell] != degrees[0][cell]) {
        kind.obstacle = "Lagrange cells with unequal degrees";
      }
    }
    cells.kind.degree = std::max(cells.kind.degree, kind.degree);
    if (kind.obstacle != nullptr) cells.kind.obstacle = kind.obstacle;
    cells.chosen.push_back(static_cast<std::uint32_t>(cell));
  }
  const auto is_of_vtk = [](const FieldColumn& column) { return column.name.starts_with("vtk"); };
  std::erase_if(mesh.at_points, is_of_vtk);
  std::erase_if(mesh.at_cells, is_of_vtk);
}

}  // namespace

void add_array(std::vector<FieldColumn>& columns, FieldColumn array, std::size_t components) {
  if (components == 1) return columns.push_back(std::move(array));
  for (std::size_t c = 0; c < components && c < array.values.size(); ++c) {
    FieldColumn& column =
        columns.emplace_back(FieldColumn{array.name + std::to_string(c), {}, array.rounding});
    for (std::size_t i = c; i < array.values.size(); i += components) {
      column.values.push_back(array.values[i]);
    }
  }
}

bool is_at_boundary(const PointSet& set, std::size_t place) {
  const auto& [mesh, kind, chosen] = *set.cells;
  const auto own = std::ranges::find_if(chosen, [&](std::size_t cell) {
    return set.is_by_cell ? cell == place : is_in(place, set.cells->mesh.nodes_of(cell));
  });
  // By their places, since a discontinuous field repeats its nodes.
  std::vector<bool> is_near(mesh.axes[0].size(), true);
  for (const std::vector<double>& axis : mesh.axes) {
    const auto [low, high] =
        std::ranges::minmax(mesh.nodes_of(*own), {}, [&](std::size_t node) { return axis[node]; });
    const double leeway = 1e-3 * (axis[high] - axis[low]);
    for (std::size_t i = 0; i < axis.size(); ++i) {
      if (axis[i] < axis[low] - leeway || axis[i] > axis[high] + leeway) is_near[i] = false;
    }
  }
  // A facet that only one cell has lies on the boundary.
  solver::CellIntegrator integrator(mesh);
  std::map<std::uint64_t, int> cells_of_facet;
  for (const std::size_t cell : chosen) {
    const auto nodes = mesh.nodes_of(cell);
    if (std::ranges::none_of(nodes, [&](std::size_t node) { return bool{is_near[node]}; })) {
      continue;
    }
    integrator.for_each_facet(cell, [&](std::uint64_t key, std::span<const int> places) {
      if (std::ranges::any_of(places, [&](int i) { return bool{is_near[nodes[i]]}; })) {
        ++cells_of_facet[key];
      }
    });
  }
  return std::ranges::any_of(cells_of_facet, [](const auto& entry) { return entry.second == 1; });
}

std::vector<PointSet> point_sets_of(VtkMesh mesh) {
  const auto cells = std::make_shared<FieldCells>(FieldCells{checked_cells(mesh)});
  choose_cells(mesh, *cells);
  const std::size_t count = cells->mesh.types.size();
  std::vector<PointSet> sets(2, {.axis_names = "xyz", .cells = cells, .time = mesh.time});
  PointSet &nodal = sets[0], &central = sets[1];
  nodal.axes.assign(cells->mesh.axes.begin(), cells->mesh.axes.end());
  for (const std::vector<double>& axis : nodal.axes) {
    nodal.misplacement += misplacement_of(axis, mesh.rounding);
  }
  central.misplacement = nodal.misplacement;
  central.is_by_cell = true;
  central.axes.assign(3, std::vector<double>(count));
  std::vector<double> volumes(count);
  for_each_block(count, [&](std::size_t first, std::size_t end) {
    solver::CellIntegrator integrator(cells->mesh);
    for (std::size_t cell = first; cell < end; ++cell) {
      const auto [volume, centroid] = integrator.extent(cell);
      volumes[cell] = volume;
      for (int axis = 0; axis < 3; ++axis) central.axes[axis][cell] = centroid[axis];
    }
  });
  nodal.columns = std::move(mesh.at_points);
  central.columns = std::move(mesh.at_cells);
  if (cells->kind.dimension == 0) return sets;
  nodal.weights.resize(nodal.axes[0].size());
  central.weights.resize(count);
  for (const std::size_t cell : cells->chosen) {
    const auto nodes = cells->mesh.nodes_of(cell);
    central.weights[cell] = volumes[cell];
    for (const std::size_t node : nodes) {
      nodal.weights[node] += volumes[cell] / static_cast<double>(nodes.size());
    }
  }

  return sets;
}

}  // namespace convstudy::study
