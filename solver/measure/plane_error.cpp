#include "solver/measure/plane_error.hpp"

#include <numbers>
#include <numeric>
#include <utility>

#include "solver/core/legendre.hpp"

namespace convstudy::solver {
namespace {

/// The polynomial of one piece after another, on [-1, 1]^2, seen along lines of constant y.
class Piece {
 public:
  Piece(const ErrorFunction& error, int intervals)
      : error_(error),
        modes_(error.modes.rows(), error.modes.rows()),
        line_(1, modes_.rows()),
        scan(line_.columns(), intervals) {}

  void load(int i, int j) {
    for (int m = 0; m < modes_.rows(); ++m) {
      for (int n = 0; n < modes_.rows(); ++n) modes_(n, m) = error_.at(m, i, n, j);
    }
  }

  /// The modes in x at this y.
  std::span<const double> line_at(double y) {
    std::ranges::fill(line_, 0);
    double before = 0, value = 1;
    for (int n = 0; n < modes_.rows(); ++n) {
      for (int m = 0; m < modes_.rows(); ++m) line_(0, m) += value * modes_(n, m);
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

/// A compass search, whose last step leaves less than 1e-8 of the height.
double climb(Piece& piece, Peak at, double step) {
  constexpr double last_step = 1e-6;
  piece.load(at.i, at.j);
  while (step > last_step) {
    const Peak from = at;
    for (const double y : {from.y - step, from.y, from.y + step}) {
      const auto line = piece.line_at(std::clamp(y, -1.0, 1.0));
      for (const double x : {from.x - step, from.x, from.x + step}) {
        const double height = std::abs(legendre_series(line, std::clamp(x, -1.0, 1.0)));
        if (height > at.height) {
          at = {height, at.i, at.j, std::clamp(x, -1.0, 1.0), std::clamp(y, -1.0, 1.0)};
        }
      }
    }
    if (!(at.height > from.height * (1 + 1e-10))) step /= 2;
  }
  return at.height;
}

/// A grid with this many intervals for a mode sees more than `seen` of every peak (Ehlich and
/// Zeller), so only points that are that high need a closer look.
constexpr int intervals_for_a_mode = 3;
constexpr double seen = 0.75;

void add_peaks(Piece& piece, int i, int j, double& highest, std::vector<Peak>& peaks) {
  const std::vector<double>& grid = piece.scan.grid;
  const int size = static_cast<int>(grid.size());
  Table<double> heights(size, size);
  for (int b = 0; b < size; ++b) {
    piece.scan.look_at(piece.line_at(grid[b]));
    for (int a = 0; a < size; ++a) {
      highest = larger(highest, heights(b, a) = std::abs(piece.scan.values[a]));
    }
  }
  for (int b = 0; b < size; ++b) {
    for (int a = 0; a < size; ++a) {
      const double height = heights(b, a);
      // Of a ridge of equal heights, one point counts.
      const bool is_top = height > seen * highest && (a == 0 || height > heights(b, a - 1)) &&
                          (b == 0 || height > heights(b - 1, a)) &&
                          (a + 1 == size || height >= heights(b, a + 1)) &&
                          (b + 1 == size || height >= heights(b + 1, a));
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
    std::vector<double> edges{-1, 0, 1};
    for (const double side : {-1, 1}) {
      piece_.scan.look_at(piece_.edge(side));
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
  double by_gauss(double from, double to) {
    double sum = 0;
    for (std::size_t i = 0; i < rule_.nodes.size(); ++i) {
      piece_.scan.look_at(piece_.line_at(std::lerp(from, to, (rule_.nodes[i] + 1) / 2)));
      sum += rule_.weights[i] * piece_.scan.integral_of_magnitude();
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

}  // namespace

Measurement maximum_on_rectangle(const ErrorFunction& error) {
  // The same for every attempt, so that their samples can be compared.
  constexpr double sampled[] = {-1, -0.6, 0.2, 1};
  Piece piece(error, intervals_for_a_mode * error.modes.rows());
  std::vector<double> samples;
  std::vector<Peak> peaks;
  double highest = 0;
  for (int i = 0; i < error.pieces(0); ++i) {
    for (int j = 0; j < error.pieces(1); ++j) {
      piece.load(i, j);
      for (const double y : sampled) {
        const auto line = piece.line_at(y);
        for (const double x : sampled) samples.push_back(legendre_series(line, x));
      }
      add_peaks(piece, i, j, highest, peaks);
    }
  }
  std::ranges::sort(peaks, std::greater{}, &Peak::height);
  for (const Peak& peak : peaks) {
    if (peak.height > seen * highest) {
      highest = std::max(highest, climb(piece, peak, 1.0 / error.modes.rows()));
    }
  }
  Measurement norm(Measurement::maximum, std::move(samples));
  norm.value = larger(highest, norm.value);
  return norm;
}

double l1_on_rectangle(const ErrorFunction& error) {
  // Two roots that one interval hides lie near the turn of a curve, and so on few lines.
  constexpr int intervals_to_find_roots = 6;
  Piece piece(error, intervals_to_find_roots * error.modes.rows());
  Magnitude magnitude(piece);
  double sum = 0;
  for (int i = 0; i < error.pieces(0); ++i) {
    for (int j = 0; j < error.pieces(1); ++j) {
      piece.load(i, j);
      sum += magnitude.integral() * error.widths[0][i] * error.widths[1][j] / 4;
    }
  }
  return sum;
}

}  // namespace convstudy::solver
