#include "solver/measure/error_samples.hpp"

#include "solver/ldg/projection.hpp"
#include "solver/measure/lebesgue.hpp"

namespace convstudy::solver {
namespace {

constexpr int cells_shown = 4, intervals_in_a_cell = 32;

template <Real T>
void append_errors(const Comparison<T>& c, int cell, const std::vector<T>& reference,
                   std::vector<double>& errors) {
  std::ranges::copy(error_at_points(c, 0, {}, c.numerical(0), reference, cell, 1),
                    std::back_inserter(errors));
}

template <Real T>
ErrorSamples heat_map(const Comparison<T>& c) {
  // With fewer than four pixels for a cell, the picture would show only their beats.
  constexpr int most_cells = 16, pixels = 64;
  const int shown = std::min(c.on.space.cells(), most_cells), each = pixels / shown;
  std::vector<T> centres;
  for (int i = 0; i < each; ++i) centres.emplace_back((2.0 * i + 1) / each - 1);
  const std::vector<double> error = error_at_points(c, 0, {}, c.numerical(0), centres, 0, shown);
  ErrorSamples samples;
  for (const int axis : {0, 1}) {
    for (const int node : {0, shown}) {
      samples.edges.push_back(leading(c.on.along(axis).mesh.nodes[node]));
    }
  }
  const auto place = [&](int pixel) { return pixel % each * shown + pixel / each; };
  for (int i = 0; i < shown * each; ++i) {
    for (int j = 0; j < shown * each; ++j) {
      samples.values.push_back(error[place(i) * each * shown + place(j)]);
    }
  }
  return samples;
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
  if (comparison.on.model.axes() > 1) return heat_map(comparison);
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
