#include "solver/equation/well_posed.hpp"

#include "solver/expression/evaluator.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

constexpr int intervals_of_a_line = 48, intervals_of_a_side = 13;
/// A coefficient that vanishes somewhere may be rounded to this share of its size.
constexpr double rounding = 1e-12;

/// A coefficient over the domain.
struct Range {
  double low = 0, high = 0, mean = 0, at_left = 0, at_right = 0;

  [[nodiscard]] double size() const { return std::max(std::abs(low), std::abs(high)); }
  [[nodiscard]] bool has(int sign) const { return (sign > 0 ? high : -low) > rounding * size(); }
  [[nodiscard]] bool is_constant() const { return high - low <= rounding * size(); }
};

Range range_of(const Model& model, int coefficient, int solution, double time) {
  if (const auto value = model.graph.constant_value(coefficient)) {
    const double c = leading(*value);
    return {c, c, c, c, c};
  }
  const Table<double> values = evaluate_at(
      make_tape(model.graph, {model.on(coefficient, solution)}),
      model.even_points(model.is_plane ? intervals_of_a_side : intervals_of_a_line), time);
  const int intervals = values.columns() - 1;
  Range range{infinity, -infinity, 0, values(0, 0), values(0, intervals)};
  for (int i = 0; i <= intervals; ++i) {
    if (!std::isfinite(values(0, i))) continue;
    range.low = std::min(range.low, values(0, i));
    range.high = std::max(range.high, values(0, i));
    if (i > 0) range.mean += values(0, i) / intervals;
  }
  return range.low <= range.high ? range : Range{};
}

/// The sign of c for which c times this even derivative, on the left side, damps short waves.
int damping_sign(int order) { return order % 4 == 0 ? 1 : -1; }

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

Range checked_top_coefficient(const Model& model, int solution, double time) {
  const int n = model.order();
  const Range top = range_of(model, model.coefficients[n], solution, time);
  if (n % 2 == 0 && top.has(-damping_sign(n))) refuse_backward(n, top, time);
  if (n % 2 == 0 || n == 1) return top;
  if (top.has(1) && top.has(-1)) {
    refuse(
        "the coefficient of {} runs from {:g} to {:g}. Where it changes sign the equation is "
        "ill-posed and no flux is upwind; give it one sign",
        derivative_name(n), top.low, top.high);
  }
  // Dispersion neither damps nor amplifies, so the next even term decides, by its mean.
  for (int d = n - 1; d > 0 && model.periodic && top.is_constant(); d -= 2) {
    const Range next = range_of(model, model.coefficients[d], solution, time);
    if (next.mean * damping_sign(d) < -0.01 * next.size()) refuse_backward(d, next, time);
    if (next.size() > 0) break;
  }
  return top;
}

/// In each direction the highest even derivative must damp, unless a dispersion that varies stands
/// above it. Returns the sign of the top coefficient along x, or else along y.
int checked_directions(const Model& model, int solution, double time) {
  const int n = model.order();
  std::vector<std::vector<Range>> ranges;
  std::vector<double> sizes(n + 1);
  for (const std::vector<int>& coefficients : model.by_direction) {
    std::vector<Range>& along = ranges.emplace_back();
    for (int d = 0; d <= n; ++d) {
      sizes[d] = std::max(
          sizes[d], along.emplace_back(range_of(model, coefficients[d], solution, time)).size());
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
  const auto first =
      std::ranges::find_if(ranges, [&](const auto& along) { return along[n].size() > 0; });
  return n % 2 == 0 ? damping_sign(n) : first != ranges.end() && (*first)[n].mean < 0 ? -1 : 1;
}

constexpr const char* side_names[] = {"left", "right"};

void require_inflow_data(const Model& model, const Range& speed) {
  for (const Side side : {left_side, right_side}) {
    const double inward = side == left_side ? speed.at_left : -speed.at_right;
    const bool given = !model.given[side].empty();
    if (std::abs(inward) <= rounding * speed.size() || given == (inward > 0)) continue;
    refuse("the solution flows {} at the {} end, so that end takes {}; change \"boundary\"",
           given ? "out" : "in", side_names[side], given ? "no condition" : "the condition u");
  }
}

/// The boundary term of the energy is a sum of products of derivatives d and n - 1 - d. The scheme
/// diverges where both factors of one are free, as they are if both of another are given.
void require_pairs(const Model& model) {
  const int n = model.order();
  for (const Side side : {left_side, right_side}) {
    for (int d = 0; 2 * d + 1 < n; ++d) {
      const bool given = model.given[side].contains(d);
      if (given != model.given[side].contains(n - 1 - d)) continue;
      refuse(
          "{} {} {} {} given at the {} end. Then nothing bounds the energy that enters there, and "
          "the scheme diverges; give exactly one of the two",
          given ? "both" : "neither", derivative_name(d), given ? "and" : "nor",
          derivative_name(n - 1 - d) + (given ? " are" : " is"), side_names[side]);
    }
  }
}

void require_conditions(const Model& model, const Range& top, int sign) {
  const int n = model.order();
  const auto count = [&](Side side) { return static_cast<int>(model.given[side].size()); };
  // Each end takes as many conditions as there are waves that decay away from it.
  const int on_left = n / 2 + int{n % 2 == 1 && sign * (n % 4 == 1 ? 1 : -1) > 0};
  for (const Side side : {left_side, right_side}) {
    if (count(side) == 0 || model.given[side].rbegin()->first < n) continue;
    refuse(
        "{} is given at the {} end, but an equation of order {} takes conditions only up to {}; "
        "change \"boundary\", or use \"periodic\"",
        derivative_name(model.given[side].rbegin()->first), side_names[side], n,
        derivative_name(n - 1));
  }
  if (n == 1) return require_inflow_data(model, top);
  if (count(left_side) == on_left && count(right_side) == n - on_left) return require_pairs(model);
  refuse(
      "this equation of order {} needs {} condition{} at the left end and {} at the right, but {} "
      "and {} are given, which is ill-posed; change \"boundary\", or use \"periodic\"",
      n, on_left, on_left == 1 ? "" : "s", n - on_left, count(left_side), count(right_side));
}

}  // namespace

int require_well_posed(const Model& model) {
  const int n = model.order();
  if (std::ranges::all_of(model.by_direction,
                          [&](const auto& along) { return along[n] == Graph::zero; })) {
    refuse("derivatives are nested {} deep, but {} drops out of the equation; simplify it", n,
           derivative_name(n));
  }
  if (model.is_plane) return checked_directions(model, model.start(), 0);
  const Range top = checked_top_coefficient(model, model.start(), 0);
  const int sign = n % 2 == 0 ? damping_sign(n) : top.low + top.high < 0 ? -1 : 1;
  if (!model.periodic) require_conditions(model, top, sign);
  return sign;
}

void require_well_posed_at(const Model& model, double time) {
  if (model.exact && model.is_plane) checked_directions(model, *model.exact, time);
  if (model.exact && !model.is_plane) checked_top_coefficient(model, *model.exact, time);
}

}  // namespace convstudy::solver
