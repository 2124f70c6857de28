#include "solver/ldg/norms.hpp"

#include <numbers>

#include "solver/core/legendre.hpp"
#include "solver/ldg/projection.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

using Result = std::optional<Measurement>;

/// The root mean square of error(j) over the cells.
template <class ErrorOfCell>
Measurement root_mean_square(int cells, ErrorOfCell error) {
  std::vector<double> samples(cells);
  const double scale = 1 / std::sqrt(cells);
  for (int j = 0; j < cells; ++j) samples[j] = leading(error(j)) * scale;
  return {Measurement::root_sum_square, std::move(samples)};
}

/// The L2 norm of a piecewise polynomial, not divided by the domain's length.
template <Real T, Real Entry>
Measurement l2_norm(const Mesh<T>& mesh, const Field<Entry>& v) {
  std::vector<double> samples;
  samples.reserve(v.size());
  for (int m = 0; m < v.rows(); ++m) {
    for (int j = 0; j < v.columns(); ++j) {
      samples.push_back(leading(v(m, j)) * std::sqrt(leading(mesh.widths[j]) / (2 * m + 1)));
    }
  }
  Measurement norm(Measurement::root_sum_square, std::move(samples));
  norm.gain = std::sqrt(leading(mesh.length()));
  return norm;
}

/// The value of v in one cell, at the point of one column of `basis`.
template <Real T>
T value_in_cell(const Field<T>& v, int cell, const Table<T>& basis, int point) {
  T sum = 0;
  for (int m = v.rows() - 1; m >= 0; --m) sum += v(m, cell) * basis(m, point);
  return sum;
}

/// The Legendre modes of the error's interpolant in each piece of the quadrature. Once the
/// subtraction is done in the working precision, double suffices.
template <Real T>
Field<double> error_polynomial(const Comparison<T>& c, int variable) {
  Quadrature<T>& quadrature = c.exact.quadrature();
  const int cells = quadrature.pieces().cells(), points = quadrature.size() / cells;
  const std::vector<T>& exact = c.exact.function(variable).at_points;
  std::vector<T> numerical(exact.size());
  quadrature.evaluate(c.numerical(variable), numerical.data());
  const auto& rule = gauss_legendre<double>(points);
  const Table<double> all_modes = legendre_table(points - 1, rule.nodes);
  Field<double> modes(points, cells);
  std::vector<double> error(cells);
  for (int i = 0; i < points; ++i) {
    for (int j = 0; j < cells; ++j) {
      error[j] = leading(exact[i * cells + j] - numerical[i * cells + j]);
    }
    for (int m = 0; m < points; ++m) {
      const double weight = (m + 0.5) * rule.weights[i] * all_modes(m, i);
      for (int j = 0; j < cells; ++j) modes(m, j) += weight * error[j];
    }
  }
  return modes;
}

template <Real T>
Result flux_error(const Comparison<T>& c, int variable) {
  const std::vector<T>& exact = c.exact.function(variable).at_nodes;
  const AlignedVector<T>& flux = c.applied.flux(variable);
  return root_mean_square(c.on.space.cells(), [&](int j) { return exact[j + 1] - flux[j + 1]; });
}

template <Real T>
Result cell_average_error(const Comparison<T>& c, int variable) {
  const Field<T>&exact = c.exact.function(variable).modes, &v = c.numerical(variable);
  return root_mean_square(v.columns(), [&](int j) { return exact(0, j) - v(0, j); });
}

/// Appends the errors at the Radau points of cells first..last-1, which share one closing weight.
template <Real T>
void add_radau_errors(const Comparison<T>& c, int variable, bool derivative, int first, int last,
                      std::vector<double>& samples) {
  const Space<T>& space = c.on.space;
  const std::vector<double> roots =
      generalized_radau_points(space.k, closing_weight(space, variable, first), derivative);
  if (roots.empty()) return;
  const std::vector<T> reference(roots.begin(), roots.end());
  const auto &nodes = space.mesh.nodes, &widths = space.mesh.widths;
  const Mesh<T> part{{nodes.begin() + first, nodes.begin() + last},
                     {widths.begin() + first, widths.begin() + last}};
  const Table<T> exact = c.exact.values({{variable + int{derivative}}}, part, reference);
  const Table<T> basis = legendre_table(space.k, reference, derivative);
  for (int i = 0, point = 0; i < basis.columns(); ++i) {
    for (int j = first; j < last; ++j, ++point) {
      const T value = value_in_cell(c.numerical(variable), j, basis, i);
      samples.push_back(leading(exact(0, point) - (derivative ? twice(value) / widths[j] : value)));
    }
  }
}

template <Real T, bool derivative>
Result radau_error(const Comparison<T>& c, int variable) {
  const Space<T>& space = c.on.space;
  const int cells = space.cells();
  std::vector<double> samples;
  // Without periodicity one end cell has points of its own.
  const int end_cells = space.mesh.periodic || cells == 1 ? 0 : 1;
  const int first = space.from_left[variable] ? 0 : end_cells;
  add_radau_errors(c, variable, derivative, first, first + cells - end_cells, samples);
  if (samples.empty()) return std::nullopt;
  if (end_cells == 1) {
    const int end = space.from_left[variable] ? cells - 1 : 0;
    add_radau_errors(c, variable, derivative, end, end + 1, samples);
  }
  Measurement norm(Measurement::maximum, std::move(samples));
  norm.derivative = int{derivative};
  return norm;
}

template <Real T>
Result projection_error(const Comparison<T>& c, int variable) {
  return l2_norm(c.on.space.mesh, c.exact.projection(variable) - c.numerical(variable));
}

template <Real T>
Result interpolant_error(const Comparison<T>& c, int variable) {
  return l2_norm(c.on.space.mesh, c.exact.interpolant(variable) - c.numerical(variable));
}

/// Theorem 4.1: |u_I - u_h| + |p_I - p_h| + the square root of the time integral.
template <Real T>
Result supercloseness(const Comparison<T>& c, int /*variable*/) {
  if (c.on.model.order() != 4) return std::nullopt;
  const Mesh<T>& mesh = c.on.space.mesh;
  Measurement norm = l2_norm(mesh, c.exact.interpolant(0) - c.numerical(0));
  const Measurement of_p = l2_norm(mesh, c.exact.interpolant(1) - c.numerical(1));
  norm.samples.insert(norm.samples.end(), of_p.samples.begin(), of_p.samples.end());
  norm.samples.push_back(std::sqrt(c.time_integral));
  norm.value += of_p.value + norm.samples.back();
  norm.derivative = 3;
  return norm;
}

template <Real T>
Result l2_error(const Comparison<T>& c, int variable) {
  return l2_norm(c.exact.quadrature().pieces(), error_polynomial(c, variable));
}

/// The largest |v| of a Legendre series on [low, high], where it has one peak.
double peak(std::span<const double> modes, double low, double high) {
  const auto height = [&](double x) { return std::abs(legendre_series(modes, x)); };
  for (int pass = 0; pass < 45; ++pass) {
    const double third = (high - low) / 3;
    if (height(low + third) < height(high - third)) {
      low += third;
    } else {
      high -= third;
    }
  }
  return height((low + high) / 2);
}

template <Real T>
Result maximum_error(const Comparison<T>& c, int variable) {
  const Field<double> error = error_polynomial(c, variable);
  const int intervals = 6 * (c.on.space.k + 2);
  std::vector<double> grid, samples, modes(error.rows());
  for (int i = 0; i <= intervals; ++i) grid.push_back(-std::cos(std::numbers::pi * i / intervals));
  const Table<double> basis = legendre_table(error.rows() - 1, grid);
  for (int j = 0; j < error.columns(); ++j) {
    for (int i = 0; i <= intervals; ++i) samples.push_back(value_in_cell(error, j, basis, i));
  }
  Measurement norm(Measurement::maximum, std::move(samples));
  // The grid is within a few percent of every peak, so only its highest points are refined.
  const double threshold = 0.9 * norm.value;
  for (int j = 0, at = 0; j < error.columns(); ++j) {
    for (int m = 0; m < error.rows(); ++m) modes[m] = error(m, j);
    for (int i = 0; i <= intervals; ++i, ++at) {
      if (!(std::abs(norm.samples[at]) > threshold)) continue;
      norm.value = std::max(
          norm.value, peak(modes, grid[std::max(i - 1, 0)], grid[std::min(i + 1, intervals)]));
    }
  }
  return norm;
}

template <Real T>
Result jump_seminorm(const Comparison<T>& c, int variable) {
  const Field<T>& v = c.numerical(variable);
  const int cells = v.columns();
  std::vector<double> jumps;
  for (int j = c.on.space.mesh.periodic ? 0 : 1; j < cells; ++j) {
    jumps.push_back(leading(left_trace(v, j) - right_trace(v, (j + cells - 1) % cells)));
  }
  if (jumps.empty()) return std::nullopt;
  Measurement norm(Measurement::root_sum_square, std::move(jumps));
  norm.gain = std::sqrt(cells);
  return norm;
}

double corrected_order(int k, int l) { return k + l + 1; }

template <int halves>
double k_plus_halves(int k, int /*l*/) {
  return k + halves / 2.0;
}

template <Real T>
struct Definition : Norm {
  Result (*measure)(const Comparison<T>&, int variable);
};

// clang-format off
template <Real T>
constexpr Definition<T> definitions[] = {
    // name, needs, order, by default, at Radau points, of the whole run
    {{"flux", Needs::nothing, corrected_order, true}, flux_error<T>},
    {{"cell_average", Needs::nothing, corrected_order, true}, cell_average_error<T>},
    {{"radau", Needs::projection, k_plus_halves<4>, true, true}, radau_error<T, false>},
    {{"radau_derivative", Needs::projection, k_plus_halves<2>, true, true}, radau_error<T, true>},
    {{"projection", Needs::projection, k_plus_halves<4>, true}, projection_error<T>},
    {{"interpolant", Needs::corrections, corrected_order, true}, interpolant_error<T>},
    {{"supercloseness", Needs::corrections, corrected_order, false, false, true}, supercloseness<T>},
    {{"l2", Needs::nothing, k_plus_halves<2>, true}, l2_error<T>},
    {{"linf", Needs::nothing, k_plus_halves<2>}, maximum_error<T>},
    {{"jump", Needs::nothing, k_plus_halves<1>}, jump_seminorm<T>},
};
// clang-format on

}  // namespace

const std::vector<Norm>& norms() {
  static const std::vector<Norm> all(std::begin(definitions<double>),
                                     std::end(definitions<double>));
  return all;
}

bool is_available(Needs needs, const Model& model, const Weights& weights, int variable) {
  if (needs != Needs::corrections) {
    return needs == Needs::nothing || weights.has_projection(variable, model.periodic);
  }
  for (int d = 0; d < model.order(); ++d) {
    if (!weights.has_projection(d, model.periodic)) return false;
  }
  return model.exact && model.linear.back() != 0.0;
}

template <Real T>
std::optional<Measurement> measure(const Comparison<T>& comparison, std::string_view norm,
                                   int variable) {
  const Definition<T>& definition = find_named(definitions<T>, "norm", norm);
  if (!is_available(definition.needs, comparison.on.model, comparison.on.scheme.weights,
                    variable)) {
    return std::nullopt;
  }
  Result result = definition.measure(comparison, variable);
  if (result) result->derivative += variable;
  return result;
}

#define INSTANTIATE(T) template Result measure(const Comparison<T>&, std::string_view, int);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
