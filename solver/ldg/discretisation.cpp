#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {
namespace {

/// A panel holds up to a whole wave, and a cell that is not cut mostly far less.
constexpr int extra_points_on_panels = 6;

/// A point this close to a node, for their size, is that node but for rounding.
bool is_on_a_node(const std::vector<double>& nodes, double x) {
  const double rounding = 1e-13 * std::max(std::abs(nodes.front()), std::abs(nodes.back()));
  const auto next = std::ranges::lower_bound(nodes, x - rounding);
  return next == nodes.end() || *next <= x + rounding;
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
      if (!is_on_a_node(nodes, panels[edge])) cuts.push_back(panels[edge]);
    }
  }
  return cuts;
}

template <Real T>
Discretisation<T>::Discretisation(const Scheme& chosen, const Run& run, int num_points,
                                  Features found)
    : model(chosen.model),
      scheme(chosen),
      space(make_space<T>(model, scheme.weights, run)),
      points(num_points),
      features(std::move(found)) {
  for (const T& node : space.mesh.nodes) nodes_.push_back(leading(node));
}

template <Real T>
Quadrature<T> Discretisation<T>::quadrature(const Panels& panels,
                                            const std::vector<qd_real>& breakpoints) const {
  const std::vector<double> edges = cuts_for(nodes_, panels);
  std::vector<T> cuts(edges.begin(), edges.end());
  for (const qd_real& point : breakpoints) {
    if (!is_on_a_node(nodes_, leading(point))) cuts.push_back(convert<T>(point));
  }
  std::sort(cuts.begin(), cuts.end());
  return {space.mesh, space.k, points + (edges.empty() ? 0 : extra_points_on_panels), cuts};
}

template <Real T>
Quadrature<T> Discretisation<T>::quadrature_of_rests(int copies) const {
  const std::vector<double> edges = cuts_for(nodes_, features.of_coefficients);
  const int num_points = edges.empty() ? scheme.exact_points(space.k).value_or(points)
                                       : points + extra_points_on_panels;
  return {space.mesh, space.k, num_points, {edges.begin(), edges.end()}, copies};
}

#define INSTANTIATE(T) template struct Discretisation<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
