#include "solver/ldg/error_function.hpp"

#include <numbers>
#include <numeric>
#include <utility>

#include "solver/core/legendre.hpp"
#include "solver/core/simd.hpp"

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

std::vector<double> column_of(const Field<double>& field, int j) {
  std::vector<double> modes(field.rows());
  for (int m = 0; m < field.rows(); ++m) modes[m] = field(m, j);
  return modes;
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

Measurement maximum_norm(const Field<double>& error) {
  // The same for every attempt, so that their samples can be compared.
  constexpr int intervals = 84;
  Scan scan(error.rows(), intervals);
  std::vector<double> samples;
  for (int j = 0; j < error.columns(); ++j) {
    scan.look_at(column_of(error, j));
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
      norm.value =
          std::max(norm.value, peak(column_of(error, j), scan.grid[before], scan.grid[after]));
    }
  }
  return norm;
}

}  // namespace

Scan::Scan(int num_modes, int intervals) : modes(num_modes), values(intervals + 1) {
  for (int i = 0; i <= intervals; ++i) grid.push_back(-std::cos(std::numbers::pi * i / intervals));
  basis_ = legendre_table(num_modes - 1, grid);
}

void Scan::look_at(std::span<const double> series) {
  std::ranges::copy(series, modes.begin());
  vectorised([this, out = values.data(), count = basis_.columns()] {
    std::fill_n(out, count, 0);
    for (int m = basis_.rows() - 1; m >= 0; --m) {
      for_each_independent(
          count, [out, mode = modes[m], row = basis_.row(m)](int i) { out[i] += mode * row[i]; });
    }
  });
}

const std::vector<double>& Scan::roots() {
  roots_.clear();
  for (std::size_t i = 1; i < grid.size(); ++i) {
    const double a = values[i - 1], b = values[i];
    if ((a < 0) == (b < 0)) continue;
    // Two secants. An integral of |v| is stationary at a root, so that is close enough.
    const double x = std::lerp(grid[i - 1], grid[i], a / (a - b)), c = legendre_series(modes, x);
    const std::size_t other = (c < 0) == (a < 0) ? i : i - 1;
    roots_.push_back(std::lerp(x, grid[other], c / (c - values[other])));
  }
  return roots_;
}

double Scan::integral_of_magnitude() {
  integral_.assign(modes.size() + 1, 0);
  for (std::size_t m = 0; m < modes.size(); ++m) {
    const double part = modes[m] / (2 * static_cast<double>(m) + 1);
    integral_[m + 1] += part;
    integral_[m == 0 ? 0 : m - 1] += m == 0 ? part : -part;
  }
  // That is the integral from -1.
  double sum = 0, last = 0;
  for (const double x : roots()) {
    const double next = legendre_series(integral_, x);
    sum += std::abs(next - std::exchange(last, next));
  }
  return sum + std::abs(2 * modes[0] - last);
}

Measurement as_l1_norm(Measurement l2, double value) {
  l2.scale(l2.gain);
  l2.value = value;
  return l2;
}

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
  Scan scan(modes.rows(), intervals_for_a_mode * modes.rows());
  double sum = 0;
  for (int j = 0; j < modes.columns(); ++j) {
    scan.look_at(column_of(modes, j));
    sum += scan.integral_of_magnitude() * error.widths[j] / 2;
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
