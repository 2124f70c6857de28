#include "solver/ldg/error_function.hpp"

#include <numbers>
#include <numeric>
#include <utility>

#include "solver/core/legendre.hpp"

namespace convstudy::solver {
namespace {

double length_of(const std::vector<double>& widths) {
  return std::reduce(widths.begin(), widths.end());
}

Field<double> interpolant(const Table<double>& values) {
  const int points = values.rows();
  const auto& rule = gauss_legendre<double>(points);
  const Table<double> basis = legendre_table(points - 1, rule.nodes);
  Field<double> modes(points, values.columns());
  for (int i = 0; i < points; ++i) {
    for (int m = 0; m < points; ++m) {
      const double weight = (m + 0.5) * rule.weights[i] * basis(m, i);
      for (int j = 0; j < values.columns(); ++j) modes(m, j) += weight * values(i, j);
    }
  }
  return modes;
}

/// Looks at one piece after another on a grid that is dense near the ends.
class Scan {
 public:
  Scan(const Field<double>& error, int intervals) : error_(error), modes(error.rows()) {
    for (int i = 0; i <= intervals; ++i) {
      grid.push_back(-std::cos(std::numbers::pi * i / intervals));
    }
    basis_ = legendre_table(error.rows() - 1, grid);
  }

  void look_at(int piece) {
    values.assign(grid.size(), 0);
    for (int m = error_.rows() - 1; m >= 0; --m) {
      const double mode = modes[m] = error_(m, piece);
      for (int i = 0; i < basis_.columns(); ++i) values[i] += mode * basis_(m, i);
    }
  }

 private:
  const Field<double>& error_;
  Table<double> basis_;

 public:
  std::vector<double> grid, modes, values;
};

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

Measurement maximum_norm(const Field<double>& error) {
  // The same for every attempt, so that their samples can be compared.
  constexpr int intervals = 84;
  Scan scan(error, intervals);
  std::vector<double> samples;
  for (int j = 0; j < error.columns(); ++j) {
    scan.look_at(j);
    samples.insert(samples.end(), scan.values.begin(), scan.values.end());
  }
  Measurement norm(Measurement::maximum, std::move(samples));
  // The grid is within a few percent of every peak, so only its highest points are refined.
  const double threshold = 0.9 * norm.value;
  for (int j = 0; j < error.columns(); ++j) {
    const double* values = &norm.samples[j * scan.grid.size()];
    for (int i = 0; i <= intervals; ++i) {
      const int before = std::max(i - 1, 0), after = std::min(i + 1, intervals);
      const double height = std::abs(values[i]);
      if (!(height > threshold) || height < std::abs(values[before]) ||
          height < std::abs(values[after])) {
        continue;
      }
      for (int m = 0; m < error.rows(); ++m) scan.modes[m] = error(m, j);
      norm.value = std::max(norm.value, peak(scan.modes, scan.grid[before], scan.grid[after]));
    }
  }
  return norm;
}

/// The integral of |v| over [-1, 1]. It is stationary at a root, so a secant places that well
/// enough.
double integral_of_magnitude(const Scan& scan) {
  std::vector<double> integral(scan.modes.size() + 1);
  for (std::size_t m = 0; m < scan.modes.size(); ++m) {
    const double part = scan.modes[m] / (2 * static_cast<double>(m) + 1);
    integral[m + 1] += part;
    if (m > 0) integral[m - 1] -= part;
  }
  double sum = 0, last = legendre_series(integral, -1);
  const auto add_up_to = [&](double x) {
    const double next = legendre_series(integral, x);
    sum += std::abs(next - std::exchange(last, next));
  };
  for (std::size_t i = 1; i < scan.grid.size(); ++i) {
    const double a = scan.values[i - 1], b = scan.values[i];
    if ((a < 0) != (b < 0)) add_up_to(std::lerp(scan.grid[i - 1], scan.grid[i], a / (a - b)));
  }
  add_up_to(1);
  return sum;
}

/// The difference of two errors in L1 is at most the root of the length times that in L2.
Measurement as_l1_norm(Measurement l2, double value) {
  l2.scale(l2.gain);
  l2.value = value;
  return l2;
}

}  // namespace

Measurement l2_norm(const std::vector<double>& widths, const Field<double>& modes) {
  std::vector<double> samples;
  samples.reserve(modes.size());
  for (int m = 0; m < modes.rows(); ++m) {
    for (int j = 0; j < modes.columns(); ++j) {
      samples.push_back(modes(m, j) * std::sqrt(widths[j] / (2 * m + 1)));
    }
  }
  Measurement norm(Measurement::root_sum_square, std::move(samples));
  norm.gain = std::sqrt(length_of(widths));
  return norm;
}

Measurement true_norm(Lebesgue kind, const ErrorFunction& error) {
  const Field<double> modes = interpolant(error.values);
  if (kind == Lebesgue::infinity) return maximum_norm(modes);
  Measurement l2 = l2_norm(error.widths, modes);
  if (kind == Lebesgue::two) return l2;
  // Two roots in one interval of the grid then hide less than 1e-5 of a piece's integral.
  constexpr int intervals_for_a_mode = 32;
  Scan scan(modes, intervals_for_a_mode * modes.rows());
  double sum = 0;
  for (int j = 0; j < modes.columns(); ++j) {
    scan.look_at(j);
    sum += integral_of_magnitude(scan) * error.widths[j] / 2;
  }
  return as_l1_norm(std::move(l2), sum);
}

Measurement sampled_norm(Lebesgue kind, const ErrorFunction& error,
                         const std::vector<double>& weights) {
  if (kind == Lebesgue::infinity) {
    return {Measurement::maximum, {error.values.begin(), error.values.end()}};
  }
  std::vector<double> samples;
  double sum = 0;
  for (int i = 0; i < error.values.rows(); ++i) {
    for (int j = 0; j < error.values.columns(); ++j) {
      const double weight = weights[i] * error.widths[j] / 2;
      samples.push_back(error.values(i, j) * std::sqrt(weight));
      sum += std::abs(error.values(i, j)) * weight;
    }
  }
  Measurement l2(Measurement::root_sum_square, std::move(samples));
  l2.gain = std::sqrt(length_of(error.widths));
  return kind == Lebesgue::two ? l2 : as_l1_norm(std::move(l2), sum);
}

}  // namespace convstudy::solver
