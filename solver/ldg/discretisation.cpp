#include "solver/ldg/discretisation.hpp"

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
      features(std::move(found)) {
  space.top_inverse_mass = top_inverse_mass(scheme.quadrature, run.k);
  if (model.axes() > 1) space_in_y = make_space<T>(model, scheme.weights, run, 1);
  for (int axis = 0; axis < model.axes(); ++axis) {
    for (const T& node : along(axis).mesh.nodes) nodes_[axis].push_back(leading(node));
  }
}

template <Real T>
void Discretisation<T>::split(const Field<T>& state, std::vector<Field<T>>& fields) const {
  if (fields.empty()) fields.assign(model.size(), {space.k + 1, state.columns()});
  for (int c = 0; c < model.size(); ++c) {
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
Cubature<T> Discretisation<T>::cubature(const Panels& panels, unsigned at_nodes) const {
  return {axes_with(panels, points, at_nodes, {}), space.k};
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
Cubature<T> Discretisation<T>::cubature_of_rests(int copies) const {
  return {axes_with(features.of_coefficients, scheme.exact_points(space.k).value_or(points), 0,
                    scheme.quadrature),
          space.k, copies};
}

template <Real T>
Cubature<T> Discretisation<T>::cubature_of_faces(const Stage& stage, bool on_a_side,
                                                 int copies) const {
  if (on_a_side && model.axes() == 1) return {{}, space.k, copies};
  const Axes axes = axes_with(features.of_coefficients,
                              stage.kind == FluxKind::weighted ? points : points_on_faces,
                              1U << stage.axis, scheme.quadrature);
  return {on_a_side ? Axes{axes[1 - stage.axis]} : axes, space.k, copies};
}

#define INSTANTIATE(T) template struct Discretisation<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
