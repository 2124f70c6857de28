#include "solver/ldg/discretisation.hpp"

#include "solver/expression/calculus.hpp"

namespace convstudy::solver {
namespace {

/// A panel holds up to a whole wave, and a cell that is not cut mostly far less.
constexpr int extra_points_on_panels = 6;

/// The edge of a panel this close to a node, for their size, is that node but for rounding.
constexpr double rounding_of_edges = 1e-13;

template <Real T>
bool is_inside_a_cell(const std::vector<T>& nodes, const T& x, double share_of_rounding) {
  const double rounding =
      share_of_rounding * std::max(magnitude(nodes.front()), magnitude(nodes.back()));
  const auto next = std::lower_bound(nodes.begin(), nodes.end(), x - rounding);
  return next != nodes.begin() && next != nodes.end() && *next > x + rounding;
}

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

std::vector<double> cuts_for(const std::vector<double>& nodes, const Panels& panels) {
  std::vector<double> cuts;
  for (std::size_t j = 0, p = 1; j + 1 < nodes.size() && p < panels.size(); ++j) {
    const std::size_t first = p;
    double narrowest = panels[p] - panels[p - 1];
    for (; p + 1 < panels.size() && panels[p] < nodes[j + 1]; ++p) {
      narrowest = std::min(narrowest, panels[p + 1] - panels[p]);
    }
    if (nodes[j + 1] - nodes[j] <= narrowest * (1 + 1e-9)) continue;
    for (std::size_t edge = first; edge < p; ++edge) {
      if (is_inside_a_cell(nodes, panels[edge], rounding_of_edges)) cuts.push_back(panels[edge]);
    }
  }
  return cuts;
}

template <Real T>
Discretisation<T>::Discretisation(const Scheme& chosen, const Run& run, int num_points,
                                  Features found, int times_on_faces)
    : model(chosen.model),
      scheme(chosen),
      space(make_space<T>(model, scheme.weights, run)),
      points(num_points),
      points_on_faces(times_on_faces * num_points),
      features(std::move(found)),
      shape(run.method.mesh) {
  space.top_inverse_mass = top_inverse_mass(scheme.quadrature, run.k);
  if (model.axes() > 1) space_in_y = make_space<T>(model, scheme.weights, run, 1);
  for (int axis = 0; axis < model.axes(); ++axis) {
    for (const T& node : along(axis).mesh.nodes) nodes_[axis].push_back(leading(node));
  }
}

template <Real T>
void Discretisation<T>::split(const Field<T>& state, std::vector<Field<T>>& fields) const {
  if (fields.empty()) fields.assign(model.num_unknowns(), {space.k + 1, state.columns()});
  for (int c = 0; c < model.num_unknowns(); ++c) {
    std::copy_n(state.row(c * (space.k + 1)), fields[c].size(), fields[c].begin());
  }
}

template <Real T>
Points<T> Discretisation<T>::points_on_side(int axis, Side side,
                                            const std::vector<T>& beside) const {
  const std::vector<T>& nodes = along(axis).mesh.nodes;
  const std::vector<T> end{side == left_side ? nodes.front() : nodes.back()};
  return axis == 0 ? grid_of(end, beside) : grid_of(beside, end);
}

template <Real T>
typename Discretisation<T>::Axes Discretisation<T>::axes_with(
    const Panels& panels, int uncut_points, unsigned at_nodes,
    const std::optional<PointRule>& own) const {
  std::array<std::vector<double>, 2> edges;
  if (!own) edges = {cuts_for(nodes_[0], panels), cuts_for(nodes_[1], features.along_y)};
  const int count = own ? own->count(space.k)
                    : edges[0].empty() && edges[1].empty()
                        ? uncut_points
                        : std::max(points + extra_points_on_panels, uncut_points);
  Axes axes;
  for (int a = 0; a < model.axes(); ++a) {
    axes.push_back({along(a).mesh,
                    (at_nodes >> a) % 2 == 1 ? 0 : count,
                    {edges[a].begin(), edges[a].end()},
                    own});
  }
  return axes;
}

template <Real T>
Cubature<T> Discretisation<T>::cubature(const Panels& panels, unsigned at_nodes,
                                        const std::optional<PointRule>& own) const {
  return {axes_with(panels, points, at_nodes, own), space.k};
}

template <Real T>
Cubature<T> Discretisation<T>::cubature_of_data(const Panels& panels,
                                                const Breakpoints<T>& breakpoints,
                                                unsigned at_nodes) const {
  Axes axes = axes_with(panels, points, at_nodes, scheme.quadrature);
  for (int a = 0; a < model.axes() && !scheme.quadrature; ++a) {
    std::vector<T>& cuts = axes[a].cuts;
    for (const T& point : breakpoints[a]) {
      if (is_inside_a_cell(along(a).mesh.nodes, point, epsilon<T>)) cuts.push_back(point);
    }
    std::sort(cuts.begin(), cuts.end());
  }
  return {axes, space.k};
}

template <Real T>
Cubature<T> Discretisation<T>::cubature_of_terms(int batch_size) const {
  return {axes_with(features.of_coefficients, scheme.exact_points(space.k).value_or(points), 0,
                    scheme.quadrature),
          space.k, batch_size};
}

template <Real T>
Cubature<T> Discretisation<T>::cubature_of_faces(int axis, const FaceFlux& flux,
                                                 int batch_size) const {
  if (flux.end && model.axes() == 1) return {{}, space.k, batch_size};
  const bool has_kinks =
      flux.has_varying_slopes || std::ranges::any_of(flux.inputs, [](const FaceInput& input) {
        return input.kind == FaceInput::argument || input.kind == FaceInput::wave;
      });
  // A linear function of the traces is a polynomial of their degree.
  const int count = has_kinks ? points_on_faces : flux.data.empty() ? space.k + 1 : points;
  const Axes axes = axes_with(features.of_coefficients, count, 1U << axis, scheme.quadrature);
  return {flux.end ? Axes{axes[1 - axis]} : axes, space.k, batch_size};
}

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
  template struct Discretisation<T>;                                                          \
  template Table<T> on_grid(const Model&, const std::vector<int>&, const Grid<T>&, const T&); \
  template Field<T> along_axes(const Field<T>&, int, int, const LineMap<T>&);                 \
  template Field<T> projected(Cubature<T>&, const T*);                                        \
  template Field<T> radau_projection(const Discretisation<T>&, int, const Field<T>&,          \
                                     const AtNodes<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
