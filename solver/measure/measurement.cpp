#include "solver/measure/measurement.hpp"

#include <numbers>
#include <numeric>
#include <utility>

#include "solver/core/legendre.hpp"
#include "solver/core/simd.hpp"
#include "solver/plain/description.hpp"

namespace convstudy::solver {
namespace {

/// Evaluates one Legendre series after another, on a grid that is dense near the ends of [-1, 1].
class Scan {
 public:
  Scan(int num_modes, int intervals) : modes(num_modes), values(intervals + 1) {
    for (int i = 0; i <= intervals; ++i) {
      grid.push_back(-std::cos(std::numbers::pi * i / intervals));
    }
    basis_ = legendre_table(num_modes - 1, grid);
  }

  void evaluate(std::span<const double> series) {
    std::ranges::copy(series, modes.begin());
    vectorised([this, out = values.data(), count = basis_.columns()] {
      std::fill_n(out, count, 0);
      for (int m = basis_.rows() - 1; m >= 0; --m) {
        for_each_independent(
            count, [out, mode = modes[m], row = basis_.row(m)](int i) { out[i] += mode * row[i]; });
      }
    });
  }

  /// Where the values change their sign.
  const std::vector<double>& roots() {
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

  double integral_of_magnitude() {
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

  std::vector<double> grid, modes, values;

 private:
  Table<double> basis_;
  std::vector<double> roots_, integral_;
};

/// The polynomial of one piece after another, on [-1, 1]^2, seen along lines of constant y. On an
/// interval, all those lines are alike.
class Piece {
 public:
  Piece(const ErrorFunction& error, int intervals)
      : error_(error),
        modes_(error.modes_in_y(), error.modes.rows()),
        line_(1, modes_.columns()),
        scan(line_.columns(), intervals) {}

  void load(int i, int j) {
    for (int m = 0; m < modes_.columns(); ++m) {
      for (int n = 0; n < modes_.rows(); ++n) modes_(n, m) = error_.at(m, i, n, j);
    }
  }

  [[nodiscard]] bool has_y() const { return error_.has_y(); }

  /// The modes in x at this y.
  std::span<const double> line_at(double y) {
    std::ranges::fill(line_, 0);
    double before = 0, value = 1;
    for (int n = 0; n < modes_.rows(); ++n) {
      for (int m = 0; m < modes_.columns(); ++m) line_(0, m) += value * modes_(n, m);
      before = std::exchange(value, ((2 * n + 1) * y * value - n * before) / (n + 1));
    }
    return {line_.row(0), line_.row(1)};
  }

  /// The modes in y on the edge x = `side`.
  [[nodiscard]] std::vector<double> edge(double side) const {
    std::vector<double> modes(modes_.rows());
    for (int n = 0; n < modes_.rows(); ++n) {
      modes[n] = legendre_series({modes_.row(n), modes_.row(n + 1)}, side);
    }
    return modes;
  }

 private:
  const ErrorFunction& error_;
  Table<double> modes_, line_;

 public:
  Scan scan;
};

struct Peak {
  double height;
  int i, j;
  double x, y;
};

/// A compass search, whose last step leaves only rounding of the height.
double compass_search(Piece& piece, Peak at, double step) {
  constexpr double last_step = 1e-9;
  piece.load(at.i, at.j);
  while (step > last_step) {
    const Peak from = at;
    for (const double y : {from.y - step, from.y, from.y + step}) {
      if (y != from.y && !piece.has_y()) continue;
      const auto line = piece.line_at(std::clamp(y, -1.0, 1.0));
      for (const double x : {from.x - step, from.x, from.x + step}) {
        const double height = std::abs(legendre_series(line, std::clamp(x, -1.0, 1.0)));
        if (height > at.height) {
          at = {height, at.i, at.j, std::clamp(x, -1.0, 1.0), std::clamp(y, -1.0, 1.0)};
        }
      }
    }
    if (!(at.height > from.height * (1 + 1e-14))) step /= 2;
  }
  return at.height;
}

/// A grid with this many intervals for each mode attains more than `seen` of every peak (Ehlich and
/// Zeller), so only points that are that high are refined.
constexpr int intervals_for_a_mode = 3;
constexpr double seen = 0.75;

void add_peaks(Piece& piece, int i, int j, double& highest, std::vector<Peak>& peaks) {
  const std::vector<double>& grid = piece.scan.grid;
  const int size = static_cast<int>(grid.size()), lines = piece.has_y() ? size : 1;
  Table<double> heights(lines, size);
  for (int b = 0; b < lines; ++b) {
    piece.scan.evaluate(piece.line_at(grid[b]));
    for (int a = 0; a < size; ++a) {
      highest = larger(highest, heights(b, a) = std::abs(piece.scan.values[a]));
    }
  }
  for (int b = 0; b < lines; ++b) {
    for (int a = 0; a < size; ++a) {
      const double height = heights(b, a);
      // Of a ridge of equal heights, one point counts.
      const bool is_top = height > seen * highest && (a == 0 || height > heights(b, a - 1)) &&
                          (b == 0 || height > heights(b - 1, a)) &&
                          (a + 1 == size || height >= heights(b, a + 1)) &&
                          (b + 1 == lines || height >= heights(b + 1, a));
      if (is_top) peaks.push_back({height, i, j, grid[a], grid[b]});
    }
  }
}

/// The integral of |e| over a piece. That along x is exact. It has kinks in y where a curve of
/// zeros meets an edge, and milder ones where it turns, which halving finds.
class Magnitude {
 public:
  explicit Magnitude(Piece& piece) : piece_(piece) {}

  double integral() {
    constexpr double share = 1e-5;
    if (!piece_.has_y()) return 2 * along_x(0);
    std::vector<double> edges{-1, 0, 1};
    for (const double side : {-1, 1}) {
      piece_.scan.evaluate(piece_.edge(side));
      std::ranges::copy(piece_.scan.roots(), std::back_inserter(edges));
    }
    std::ranges::sort(edges);
    std::vector<double> parts;
    for (std::size_t i = 1; i < edges.size(); ++i) {
      parts.push_back(by_gauss(edges[i - 1], edges[i]));
    }
    allowed_ = share * std::reduce(parts.begin(), parts.end()) / static_cast<double>(parts.size());
    double sum = 0;
    for (std::size_t i = 1; i < edges.size(); ++i) {
      sum += refined(edges[i - 1], edges[i], parts[i - 1]);
    }
    return sum;
  }

 private:
  double along_x(double y) {
    piece_.scan.evaluate(piece_.line_at(y));
    return piece_.scan.integral_of_magnitude();
  }

  double by_gauss(double from, double to) {
    double sum = 0;
    for (std::size_t i = 0; i < rule_.nodes.size(); ++i) {
      sum += rule_.weights[i] * along_x(std::lerp(from, to, (rule_.nodes[i] + 1) / 2));
    }
    return sum * (to - from) / 2;
  }

  double refined(double from, double to, double whole) {
    constexpr double narrowest = 1e-3;
    if (to - from < narrowest) return whole;
    const double middle = (from + to) / 2, low = by_gauss(from, middle),
                 high = by_gauss(middle, to);
    if (!(std::abs(low + high - whole) > allowed_)) return low + high;
    return refined(from, middle, low) + refined(middle, to, high);
  }

  Piece& piece_;
  const QuadratureRule<double>& rule_ = gauss_legendre<double>(3);
  double allowed_ = 0;
};

/// Reduces sample(0) to sample(count - 1).
template <class Sample>
double reduce(Measurement::Kind kind, std::size_t count, Sample sample) {
  // Squares in this range have lost nothing to overflow or underflow.
  constexpr double least_safe_sum = 1e-250, largest_safe_sum = 1e250;
  const auto sum_of_squares = [&](double scale) {
    constexpr std::size_t width = 4;  // sums that do not wait for each other
    std::array<double, width> sums{};
    const auto add = [&](std::size_t i, double& sum) {
      const double scaled = sample(i) * scale;
      sum += scaled * scaled;
    };
    std::size_t i = 0;
    for (; i + width <= count; i += width) {
      for (std::size_t lane = 0; lane < width; ++lane) add(i + lane, sums[lane]);
    }
    for (; i < count; ++i) add(i, sums[0]);
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  };
  if (kind == Measurement::root_sum_square) {
    const double sum = sum_of_squares(1);
    if (sum > least_safe_sum && sum < largest_safe_sum) return std::sqrt(sum);
  }
  double largest = 0;
  for (std::size_t i = 0; i < count; ++i) largest = larger(largest, std::abs(sample(i)));
  if (kind == Measurement::maximum || !(largest > 1e-300)) return largest;
  return largest * std::sqrt(sum_of_squares(1 / largest));
}

/// The L2 norm. Its samples are ordered by degree, so that an attempt with more modes only adds
/// samples at the end.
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

Measurement maximum_of(const ErrorFunction& error) {
  // The same for every attempt, so that their samples can be compared.
  const std::vector<double> in_y = error.has_y() ? std::vector{-1.0, -0.6, 0.2, 1.0}
                                                 : std::vector{0.0},
                            in_x =
                                error.has_y() ? in_y : gauss_lobatto<double>(2 * max_degree).nodes;
  Piece piece(error, intervals_for_a_mode * error.modes.rows());
  std::vector<double> samples;
  std::vector<Peak> peaks;
  double highest = 0;
  for (int i = 0; i < error.pieces(0); ++i) {
    for (int j = 0; j < error.pieces(1); ++j) {
      piece.load(i, j);
      for (const double y : in_y) {
        const auto line = piece.line_at(y);
        for (const double x : in_x) samples.push_back(legendre_series(line, x));
      }
      add_peaks(piece, i, j, highest, peaks);
    }
  }
  std::ranges::sort(peaks, std::greater{}, &Peak::height);
  for (const Peak& peak : peaks) {
    if (peak.height > seen * highest) {
      highest = std::max(highest, compass_search(piece, peak, 1.0 / error.modes.rows()));
    }
  }
  Measurement norm(Measurement::maximum, std::move(samples));
  norm.value = larger(highest, norm.value);
  return norm;
}

double l1_of(const ErrorFunction& error) {
  // Two roots in one interval of the grid then hide less than 1e-5 of a piece's integral. On a
  // rectangle they lie near the turn of a curve, and so on few lines.
  constexpr int intervals_on_a_line = 32, intervals_on_a_rectangle = 6;
  Piece piece(
      error, (error.has_y() ? intervals_on_a_rectangle : intervals_on_a_line) * error.modes.rows());
  Magnitude magnitude(piece);
  double sum = 0;
  for (int i = 0; i < error.pieces(0); ++i) {
    for (int j = 0; j < error.pieces(1); ++j) {
      piece.load(i, j);
      sum +=
          magnitude.integral() * error.widths[0][i] * (error.has_y() ? error.widths[1][j] : 1) / 4;
    }
  }
  return sum;
}

}  // namespace

Measurement::Measurement(Kind reduction, std::vector<double> signed_samples)
    : kind(reduction),
      samples(std::move(signed_samples)),
      value(reduce(kind, samples.size(), [at = samples.data()](std::size_t i) { return at[i]; })) {}

void Measurement::scale(double factor) {
  for (double& sample : samples) sample *= factor;
  value *= factor;
  gain *= factor;
}

double distance(const Measurement& a, const Measurement& b) {
  const auto difference = [&](std::size_t i) {
    return (i < a.samples.size() ? a.samples[i] : 0) - (i < b.samples.size() ? b.samples[i] : 0);
  };
  return larger(reduce(a.kind, std::max(a.samples.size(), b.samples.size()), difference),
                std::abs(a.value - b.value));
}

Measurement true_norm(Lebesgue kind, const ErrorFunction& error) {
  if (kind == Lebesgue::infinity) return maximum_of(error);
  if (kind == Lebesgue::two) return root_of_squares(error);
  return as_l1_norm(root_of_squares(error), l1_of(error));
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
