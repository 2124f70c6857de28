#include "solver/ldg/error_samples.hpp"

#include "solver/ldg/plane_norms.hpp"
#include "solver/ldg/projection.hpp"

namespace convstudy::solver {
namespace {

constexpr int cells_shown = 4, intervals_in_a_cell = 32;

template <Real T>
void append_errors(const Comparison<T>& c, int cell, const std::vector<T>& reference,
                   std::vector<double>& errors) {
  const Space<T>& space = c.on.space;
  const Mesh<T> part{{space.mesh.nodes[cell]}, {space.mesh.widths[cell]}};
  const std::vector<T> exact = c.exact.values(0, false, part, reference);
  const Table<T> basis = legendre_table(space.k, reference);
  for (int i = 0; i < basis.columns(); ++i) {
    errors.push_back(leading(exact[i] - value_in_cell(c.numerical(0), cell, basis, i)));
  }
}

/// Around the largest jump. The first that is nearly so counts, so that rounding decides no tie.
template <Real T>
int first_cell_shown(const Field<T>& u) {
  std::vector<double> jumps{0};
  for (int j = 1; j < u.columns(); ++j) {
    jumps.push_back(magnitude(left_trace(u, j) - right_trace(u, j - 1)));
  }
  const double nearly = 0.99 * largest_magnitude(jumps);
  const auto node =
      std::ranges::find_if(jumps, [&](double jump) { return jump >= nearly; }) - jumps.begin();
  return std::clamp(static_cast<int>(node) - cells_shown / 2, 0,
                    std::max(u.columns() - cells_shown, 0));
}

}  // namespace

template <Real T>
ErrorSamples sample_error(const Comparison<T>& comparison) {
  if (comparison.on.model.is_plane) return sample_plane_error(comparison);
  const Space<T>& space = comparison.on.space;
  const bool has_points =
      is_available(Needs::projection, comparison.on.model, comparison.on.scheme.weights, 0);
  std::vector<T> even;
  for (int i = 0; i <= intervals_in_a_cell; ++i) {
    even.emplace_back(2.0 * i / intervals_in_a_cell - 1);
  }
  const int first = first_cell_shown(comparison.numerical(0));
  ErrorSamples samples{{leading(space.mesh.nodes[first])}};
  for (int j = first; j < std::min(first + cells_shown, space.cells()); ++j) {
    const double left = samples.edges.back(),
                 right = samples.edges.emplace_back(leading(space.mesh.nodes[j + 1]));
    append_errors(comparison, j, even, samples.values);
    if (!has_points) continue;
    const std::vector<double> roots =
        generalized_radau_points(space.k, closing_weight(space, 0, j), false);
    for (const double root : roots) {
      samples.radau_points.push_back(std::lerp(left, right, (root + 1) / 2));
    }
    if (!roots.empty()) {
      append_errors(comparison, j, std::vector<T>(roots.begin(), roots.end()),
                    samples.at_radau_points);
    }
  }
  return samples;
}

#define INSTANTIATE(T) template ErrorSamples sample_error(const Comparison<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
