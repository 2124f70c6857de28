#include "solver/equation/well_posed.hpp"

#include "solver/core/dense.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

constexpr int intervals_of_a_line = 48, intervals_of_a_side = 13;
/// A coefficient that vanishes somewhere may be rounded to this share of its size.
constexpr double rounding = 1e-12;

/// A coefficient over the domain.
struct Range {
  double low = 0, high = 0, mean = 0;

  [[nodiscard]] double size() const { return std::max(std::abs(low), std::abs(high)); }
  [[nodiscard]] bool has(int sign) const { return (sign > 0 ? high : -low) > rounding * size(); }
  [[nodiscard]] bool is_constant() const { return high - low <= rounding * size(); }
};

Table<double> values_on(const Model& model, Expressions entries, const Expressions& solution,
                        const Points<double>& points, double time) {
  for (int& entry : entries) entry = model.on(entry, solution);
  return evaluate_at(make_tape(model.graph, entries), points, time);
}

Points<double> places_of(const Model& model) {
  return model.even_points(model.axes() > 1 ? intervals_of_a_side : intervals_of_a_line);
}

Range range_of(const Model& model, int coefficient, const Expressions& solution, double time) {
  if (const auto value = model.graph.constant_value(coefficient)) {
    const double c = leading(*value);
    return {c, c, c};
  }
  const Table<double> values = values_on(model, {coefficient}, solution, places_of(model), time);
  const int intervals = values.columns() - 1;
  Range range{infinity, -infinity, 0};
  for (int i = 0; i <= intervals; ++i) {
    if (!std::isfinite(values(0, i))) continue;
    range.low = std::min(range.low, values(0, i));
    range.high = std::max(range.high, values(0, i));
    if (i > 0) range.mean += values(0, i) / intervals;
  }
  return range.low <= range.high ? range : Range{};
}

[[noreturn]] void refuse_backward(int order, const Range& range, double time) {
  const int sign = damping_sign(order);
  refuse(
      "with all terms on the left, the coefficient of {} {} {:g}{}. That is ill-posed{}: short "
      "waves grow without bound. Make it {}, as in u_t {} {} = 0",
      derivative_name(order), range.is_constant() ? "is" : "reaches",
      sign > 0 ? range.low : range.high, time > 0 ? fmt::format(" at t = {:g}", time) : "",
      order == 2 ? ", as the backward heat equation is" : "", sign > 0 ? "positive" : "negative",
      sign > 0 ? '+' : '-', derivative_name(order));
}

void check_top_coefficient(const Model& model, const Expressions& solution, double time) {
  const int n = model.order();
  const Range top = range_of(model, model.coefficients[0][n][0], solution, time);
  if (n % 2 == 0 && top.has(-damping_sign(n))) refuse_backward(n, top, time);
  if (n % 2 == 0 || n == 1) return;
  if (top.has(1) && top.has(-1)) {
    refuse(
        "the coefficient of {} runs from {:g} to {:g}. Where it changes sign the equation is "
        "ill-posed and no flux is upwind; give it one sign",
        derivative_name(n), top.low, top.high);
  }
  // Dispersion neither damps nor amplifies, so the next even term decides, by its mean.
  for (int d = n - 1; d > 0 && model.periodic && top.is_constant(); d -= 2) {
    const Range next = range_of(model, model.coefficients[0][d][0], solution, time);
    if (next.mean * damping_sign(d) < -0.01 * next.size()) refuse_backward(d, next, time);
    if (next.size() > 0) break;
  }
}

/// In each direction the highest even derivative must damp, unless a dispersion that varies stands
/// above it.
void check_directions(const Model& model, const Expressions& solution, double time) {
  const int n = model.order();
  std::vector<std::vector<Range>> ranges;
  std::vector<double> sizes(n + 1);
  for (const std::vector<Expressions>& coefficients : model.coefficients) {
    std::vector<Range>& along = ranges.emplace_back();
    for (int d = 0; d <= n; ++d) {
      sizes[d] = std::max(
          sizes[d], along.emplace_back(range_of(model, coefficients[d][0], solution, time)).size());
    }
  }
  for (const std::vector<Range>& along : ranges) {
    for (int d = n; d > 0; --d) {
      const Range& range = along[d];
      if (range.size() <= rounding * sizes[d] || (d % 2 == 1 && range.is_constant())) continue;
      if (d % 2 == 1 || !range.has(-damping_sign(d))) break;
      refuse(
          "the derivatives of order {} amplify short waves {}{}, which is ill-posed; with all "
          "terms on the left, make their coefficients {}",
          d,
          &along == ranges.data() ? "along x"
          : &along == &ranges[1]  ? "along y"
                                  : "in an oblique direction",
          time > 0 ? fmt::format(" at t = {:g}", time) : "",
          damping_sign(d) > 0 ? "positive" : "negative");
    }
  }
}

/// Scales rows and columns alike, as for u_tt, whose symbol has entries of very different sizes.
std::vector<Complex<double>> balanced_eigenvalues(ComplexMatrix<double> matrix) {
  constexpr int sweeps = 4;
  const int n = matrix.rows();
  for (int step = 0; step < sweeps * n; ++step) {
    const int i = step % n;
    double row = 0, column = 0;
    for (int j = 0; j < n; ++j) {
      row += j == i ? 0 : magnitude(matrix(i, j));
      column += j == i ? 0 : magnitude(matrix(j, i));
    }
    const double factor = row > 0 && column > 0 ? std::sqrt(row / column) : 1;
    for (int j = 0; j < n; ++j) {
      matrix(j, i) = matrix(j, i).scaled(factor);
      matrix(i, j) = matrix(i, j).scaled(1 / factor);
    }
  }
  return eigenvalues(matrix);
}

/// Calls visit(rates, finer rates) with the eigenvalues of two very short waves, for each
/// direction and place.
template <class Visit>
void for_short_waves(const Model& model, const Expressions& solution, double time, Visit visit) {
  // So much shorter than any length at which lower terms compete, and then so much shorter again.
  constexpr double short_wave = 1e3, shorter = 30;
  const int m = model.size(), n = model.order();
  const Points<double> places = model.has_constant_coefficients
                                    ? Points<double>({0}, {0})
                                    : model.even_points(model.axes() > 1 ? 4 : intervals_of_a_side);
  for (const std::vector<Expressions>& matrices : model.coefficients) {
    std::vector<Table<double>> values;
    for (const Expressions& entries : matrices) {
      values.push_back(values_on(model, entries, solution, places, time));
    }
    double kappa = 1 / model.breadth();
    for (int d = 0; d < n && largest_magnitude(values[n]) > 0; ++d) {
      kappa = larger(kappa, std::pow(largest_magnitude(values[d]) / largest_magnitude(values[n]),
                                     1.0 / (n - d)));
    }
    const auto rates = [&](int place, double wavenumber) {
      ComplexMatrix<double> symbol(m, m);
      Complex<double> power(-1);
      for (int d = 0; d <= n; ++d, power *= {0, wavenumber}) {
        for (int entry = 0; entry < m * m; ++entry) {
          symbol.row(0)[entry] += power.scaled(values[d](entry, place));
        }
      }
      return balanced_eigenvalues(symbol);
    };
    for (int place = 0; place < places.size() && std::isfinite(kappa); ++place) {
      visit(rates(place, short_wave * kappa), rates(place, shorter * short_wave * kappa));
    }
  }
}

void check_system(const Model& model, const Expressions& solution, double time) {
  // A multiple eigenvalue is found only to a part of the digits. Even a growth like the root of the
  // wavenumber, the slowest without bound, more than triples.
  constexpr double noise = 1e-5, least_rise = 3;
  const auto growth = [](const std::vector<Complex<double>>& rates) {
    return std::ranges::max(rates, {}, &Complex<double>::re).re;
  };
  for_short_waves(model, solution, time, [&](const auto& rates, const auto& finer) {
    if (!(growth(finer) > noise * largest_magnitude(finer) &&
          growth(finer) > least_rise * std::abs(growth(rates)))) {
      return;
    }
    refuse(
        "{}{}, so short waves grow without bound. That is ill-posed; check the signs of the "
        "equations and the data",
        model.order() == 1 && model.unknowns.back().head + 1 == model.size()
            ? "the matrix of the first derivatives has complex eigenvalues"
            : "the highest derivatives have the wrong sign",
        time > 0 ? fmt::format(" at t = {:g}", time) : "");
  });
}

}  // namespace

void require_well_posed(const Model& model, const Expressions& values, double time) {
  const int n = model.order();
  if (std::ranges::all_of(model.coefficients, [&](const auto& matrices) {
        return std::ranges::max(matrices[n]) == Graph::zero;
      })) {
    refuse("derivatives are nested {} deep, but {} drops out of the equation; simplify it", n,
           derivative_name(n, model.unknowns[0].name));
  }
  (model.size() > 1   ? check_system
   : model.axes() > 1 ? check_directions
                      : check_top_coefficient)(model, values, time);
}

int sign_of_top_coefficient(const Model& model) {
  for (const std::vector<Expressions>& matrices : model.coefficients) {
    for (const int entry : matrices.back()) {
      const Range range = range_of(model, entry, model.start(), 0);
      if (range.size() > 0) return range.low + range.high < 0 ? -1 : 1;
    }
  }
  return 1;
}

int incoming_waves(const Model& model, int axis, Side side) {
  const int m = model.size();
  const Points<double> places = places_of(model);
  const Table<double> values =
      values_on(model, model.coefficients[axis][1], model.start(), places, 0);
  double still = 0;
  for (const double value : values) {
    still = std::isfinite(value) ? std::max(still, rounding * std::abs(value)) : still;
  }
  int most = -1;
  for (int i = 0; i < places.size(); ++i) {
    if ((axis == 0 ? places.x : places.y)[i] != model.domain[axis].place(side)) continue;
    ComplexMatrix<double> inward(m, m);
    for (int entry = 0; entry < m * m; ++entry) {
      inward.row(0)[entry].re = values(entry, i) * (side == left_side ? 1 : -1);
    }
    const std::vector<Complex<double>> speeds = eigenvalues(inward);
    if (std::ranges::all_of(speeds, [&](const auto& z) { return z.re < -still; })) continue;
    most = std::max(most, static_cast<int>(std::ranges::count_if(
                              speeds, [&](const auto& z) { return z.re > still; })));
  }
  return most;
}

bool damps_short_waves(const Model& model) {
  constexpr double least_share = 1e-3;
  bool damps = true;
  for_short_waves(model, model.start(), 0, [&](const auto& /*rates*/, const auto& finer) {
    for (const Complex<double>& z : finer) damps &= z.re < -least_share * largest_magnitude(finer);
  });
  return damps;
}

}  // namespace convstudy::solver
