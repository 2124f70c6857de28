#include "solver/ldg/tensor.hpp"

#include "solver/expression/separation.hpp"
#include "solver/ldg/projection.hpp"

namespace convstudy::solver {
namespace {

/// map(line, i) for each of the interleaved lines i along x.
template <Real T, class Map>
Field<T> along_x(const Field<T>& v, int cells, const Map& map) {
  const int lines = v.columns() / cells;
  if (lines == 1) return map(v, 0);
  Field<T> line(v.rows(), cells), result;
  for (int i = 0; i < lines; ++i) {
    for (int entry = 0; entry < line.size(); ++entry) {
      line.row(0)[entry] = v.row(0)[entry * lines + i];
    }
    const Field<T> image = map(line, i);
    if (i == 0) result = Field<T>(image.rows(), image.columns() * lines);
    for (int entry = 0; entry < image.size(); ++entry) {
      result.row(0)[entry * lines + i] = image.row(0)[entry];
    }
  }
  return result;
}

/// With x and y exchanged, where y has `inner` entries in so many `rows`.
template <Real T>
Field<T> transposed(const Field<T>& v, int inner, int rows) {
  const int outer = v.size() / inner;
  Field<T> result(rows, v.size() / rows);
  for (int i = 0; i < outer; ++i) {
    for (int j = 0; j < inner; ++j) result.row(0)[j * outer + i] = v.row(0)[i * inner + j];
  }
  return result;
}

/// Closes each line along x to its values at the nodes, which are by (node, line).
template <Real T>
Field<T> closed(const Space<T>& space, int variable, const Field<T>& v, const T* at_nodes) {
  std::vector<T> target(space.cells() + 1);
  return along_x(v, space.cells(),
                 [&, lines = v.columns() / space.cells()](const Field<T>& line, int i) {
                   for (int node = 0; node <= space.cells(); ++node) {
                     target[node] = at_nodes[node * lines + i];
                   }
                   return close(space, variable, line, target);
                 });
}

}  // namespace

template <Real T>
Table<T> on_grid(const Model& model, const std::vector<int>& expressions, const Grid<T>& grid,
                 const T& time) {
  const std::vector<T> x = grid[0].coordinates();
  if (grid.size() == 1) return evaluate(model.tape(expressions), x, time);
  const std::vector<T> y = grid[1].coordinates();
  const std::optional<Separated> parts = separate(model.graph, expressions, uses_y);
  if (!parts) return evaluate_at(model.tape(expressions), grid_of(x, y), time);
  const Table<T> of_y = evaluate_at<T>(model.tape(parts->factors), {y, y}, time);
  std::vector<Table<T>> of_x;
  for (const std::vector<int>& rests : parts->rests) {
    of_x.push_back(evaluate(model.tape(rests), x, time));
  }
  Table<T> values(static_cast<int>(expressions.size()), static_cast<int>(x.size() * y.size()));
  std::vector<Addend<T>> addends(of_x.size());
  for (int row = 0; row < values.rows(); ++row) {
    for (int i = 0; i < std::ssize(x); ++i) {
      for (int part = 0; part < of_y.rows(); ++part) {
        addends[part] = {of_y.row(part), of_x[part](row, i)};
      }
      weighted_sum<T>(nullptr, addends, &values(row, i * of_y.columns()), of_y.columns());
    }
  }
  return values;
}

template <Real T>
Field<T> along_axes(const Field<T>& v, int axes, int cells, const LineMap<T>& map) {
  Field<T> result =
      along_x(v, cells, [&](const Field<T>& line, int /*i*/) { return map(line, 0); });
  if (axes == 1) return result;
  const int rows = result.rows(), in_x = result.size() / (v.rows() * cells);
  result = along_x(transposed(result, v.rows() * cells, v.rows()), cells,
                   [&](const Field<T>& line, int /*i*/) { return map(line, 1); });
  return transposed(result, in_x, rows);
}

template <Real T>
Field<T> projected(Cubature<T>& rule, const T* values) {
  Field<T> modes(rule.rows(), rule.num_modes() / rule.rows());
  rule.project_precisely(values, modes.row(0));
  return modes;
}

template <Real T>
Field<T> radau_projection(const Discretisation<T>& on, int variable, const Field<T>& l2,
                          const AtNodes<T>& at_nodes) {
  Field<T> in_x = closed(on.space, variable, l2, at_nodes(1).row(0));
  if (on.model.axes() == 1) return in_x;
  // The targets along y are P_x of the function on the lines y = node.
  const int modes = l2.rows(), inner = on.space.inner;
  const Field<T> targets = transposed(closed(on.space, variable, at_nodes(2), at_nodes(3).row(0)),
                                      on.space.cells() + 1, 1);
  return transposed(closed(on.along(1), variable, transposed(in_x, inner, modes), targets.row(0)),
                    inner, modes);
}

#define INSTANTIATE(T)                                                                        \
  template Table<T> on_grid(const Model&, const std::vector<int>&, const Grid<T>&, const T&); \
  template Field<T> along_axes(const Field<T>&, int, int, const LineMap<T>&);                 \
  template Field<T> projected(Cubature<T>&, const T*);                                        \
  template Field<T> radau_projection(const Discretisation<T>&, int, const Field<T>&,          \
                                     const AtNodes<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
