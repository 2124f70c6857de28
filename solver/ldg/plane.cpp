#include "solver/ldg/plane.hpp"

#include "solver/expression/separation.hpp"
#include "solver/ldg/projection.hpp"

namespace convstudy::solver {
namespace {

/// map(line, i) for each of the interleaved lines i along x.
template <Real T, class Map>
Field<T> along_x(const Field<T>& v, int cells, const Map& map) {
  const int lines = v.columns() / cells;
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
Field<T> closed(const Space<T>& in_x, const Field<T>& v, const T* at_nodes) {
  Space<T> space = in_x;
  space.inner = 1;
  std::vector<T> target(space.cells() + 1);
  return along_x(v, space.cells(),
                 [&, lines = v.columns() / space.cells()](const Field<T>& line, int i) {
                   for (int node = 0; node <= space.cells(); ++node) {
                     target[node] = at_nodes[node * lines + i];
                   }
                   return close(space, 0, line, target);
                 });
}

template <Real T>
Field<T> projected(const Discretisation<T>& on, int expression, const Panels& panels, const T& time,
                   unsigned at_nodes) {
  Cubature<T> rule = on.cubature(panels, on.model.breakpoints, at_nodes);
  const int rows = at_nodes % 2 == 0 ? on.space.k + 1 : 1;
  Field<T> modes(rows, rule.num_modes() / rows);
  rule.project_precisely(on_grid(on.model, expression, rule, time).row(0), modes.row(0));
  return modes;
}

}  // namespace

template <Real T>
Table<T> on_grid(const Model& model, int expression, const std::vector<T>& x,
                 const std::vector<T>& y, const T& time) {
  const std::optional<Separated> parts =
      y.empty() ? std::nullopt : separate(model.graph, {expression}, uses_y);
  if (!parts) return evaluate_at(make_tape(model.graph, {expression}), grid_of(x, y), time);
  std::vector<int> rests;
  for (const std::vector<int>& rest : parts->rests) rests.push_back(rest[0]);
  const Table<T> of_x = evaluate(make_tape(model.graph, rests), x, time);
  const Table<T> of_y = evaluate_at<T>(make_tape(model.graph, parts->factors), {y, y}, time);
  Table<T> values(1, of_x.columns() * of_y.columns());
  std::vector<Addend<T>> addends(rests.size());
  for (int i = 0; i < of_x.columns(); ++i) {
    for (int part = 0; part < of_x.rows(); ++part) addends[part] = {of_y.row(part), of_x(part, i)};
    weighted_sum<T>(nullptr, addends, &values(0, i * of_y.columns()), of_y.columns());
  }
  return values;
}

template <Real T>
Field<T> along_both(const Field<T>& v, int cells, const LineMap<T>& map) {
  Field<T> result =
      along_x(v, cells, [&](const Field<T>& line, int /*i*/) { return map(line, 0); });
  const int rows = result.rows(), in_x = result.size() / (v.rows() * cells);
  result = along_x(transposed(result, v.rows() * cells, v.rows()), cells,
                   [&](const Field<T>& line, int /*i*/) { return map(line, 1); });
  return transposed(result, in_x, rows);
}

template <Real T>
Field<T> l2_projection(const Discretisation<T>& on, int expression, const Panels& panels,
                       const T& time) {
  return projected(on, expression, panels, time, 0);
}

template <Real T>
Field<T> radau_projection(const Discretisation<T>& on, int expression, const Panels& panels,
                          const T& time, const Field<T>& l2) {
  const auto at_nodes = [&](unsigned axes) {
    return projected(on, expression, panels, time, axes);
  };
  const Field<T> in_x = closed(on.space, l2, at_nodes(1).row(0));
  if (!on.model.is_plane) return in_x;
  // The targets along y are P_x of the function on the lines y = node.
  const int modes = l2.rows(), inner = on.space.inner;
  const Field<T> targets =
      transposed(closed(on.space, at_nodes(2), at_nodes(3).row(0)), on.space.cells() + 1, 1);
  return transposed(closed(on.along(1), transposed(in_x, inner, modes), targets.row(0)), inner,
                    modes);
}

#define INSTANTIATE(T)                                                                       \
  template Table<T> on_grid(const Model&, int, const std::vector<T>&, const std::vector<T>&, \
                            const T&);                                                       \
  template Field<T> along_both(const Field<T>&, int, const LineMap<T>&);                     \
  template Field<T> l2_projection(const Discretisation<T>&, int, const Panels&, const T&);   \
  template Field<T> radau_projection(const Discretisation<T>&, int, const Panels&, const T&, \
                                     const Field<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
