#include "solver/measure/error_function.hpp"

#include <numbers>
#include <numeric>
#include <utility>

#include "solver/core/legendre.hpp"
#include "solver/core/simd.hpp"
#include "solver/measure/plane_error.hpp"

namespace convstudy::solver {
namespace {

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

Measurement maximum_on_interval(const Field<double>& error) {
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

double l1_on_interval(const ErrorFunction& error) {
  // Two roots in one interval of the grid then hide less than 1e-5 of a piece's integral.
  constexpr int intervals_for_a_mode = 32;
  Scan scan(error.modes.rows(), intervals_for_a_mode * error.modes.rows());
  double sum = 0;
  for (int j = 0; j < error.pieces(0); ++j) {
    scan.look_at(column_of(error.modes, j));
    sum += scan.integral_of_magnitude() * error.widths[0][j] / 2;
  }
  return sum;
}

/// Shell by shell, so that an attempt with more modes only adds samples at the end.
Measurement root_of_squares(const ErrorFunction& error) {
  std::vector<double> samples(error.modes.size());
  double* next = samples.data();
  const int across = error.pieces(1), stride = error.modes_in_y() * across;
  std::vector<std::vector<double>> roots = error.widths;
  roots.resize(2, {1});
  double size = 1;
  for (std::vector<double>& along : roots) {
    size *= std::reduce(along.begin(), along.end());
    for (double& width : along) width = std::sqrt(width);
  }
  for (int shell = 0; shell < error.modes.rows(); ++shell) {
    for (int step = error.has_y() ? 0 : 2 * shell; step <= 2 * shell; ++step) {
      const int m = std::min(step, shell), n = std::min(2 * shell - step, shell);
      const double scale = 1 / std::sqrt((2 * m + 1) * (2 * n + 1));
      const double* mode = error.modes.row(m) + n * across;
      for (const double root : roots[0]) {
        for (int j = 0; j < across; ++j) next[j] = mode[j] * scale * root * roots[1][j];
        next += across;
        mode += stride;
      }
    }
  }
  Measurement norm(Measurement::root_sum_square, std::move(samples));
  norm.gain = std::sqrt(size);
  return norm;
}

/// The difference of two errors in L1 is at most the root of the domain's size times that in L2.
Measurement as_l1_norm(Measurement l2, double value) {
  l2.scale(l2.gain);
  l2.value = value;
  return l2;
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

Measurement true_norm(Lebesgue kind, const ErrorFunction& error) {
  if (kind == Lebesgue::infinity) {
    return error.has_y() ? maximum_on_rectangle(error) : maximum_on_interval(error.modes);
  }
  if (kind == Lebesgue::two) return root_of_squares(error);
  return as_l1_norm(root_of_squares(error),
                    (error.has_y() ? l1_on_rectangle : l1_on_interval)(error));
}

Measurement sampled_norm(Lebesgue kind, std::vector<double> values,
                         const std::vector<double>& weights) {
  if (kind == Lebesgue::infinity) return {Measurement::maximum, std::move(values)};
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    sum += std::abs(values[i]) * weights[i];
    values[i] *= std::sqrt(weights[i]);
  }
  Measurement l2(Measurement::root_sum_square, std::move(values));
  l2.gain = std::sqrt(std::reduce(weights.begin(), weights.end()));
  return kind == Lebesgue::two ? l2 : as_l1_norm(std::move(l2), sum);
}

}  // namespace convstudy::solver
