#include "solver/expression/implicit.hpp"

#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

constexpr int max_passes = 200;

/// Newton's method on u - g(u), which rises through its root. A step that would leave the bracket
/// found so far bisects it, or without one goes to g(u).
template <Real T>
void iterate(const Tape& definition, const T* x, const T* y, const T& t, std::span<T> u) {
  const int count = static_cast<int>(u.size());
  Evaluator<T> evaluator(definition, count);
  Table<T> g(2, count);
  std::vector<T> low(count, T(-infinity)), high(count, T(infinity));
  std::vector<double> steps(count, infinity);
  const T* const inputs[] = {x, y, u.data()};
  // Convergence is quadratic, so after a step this small the error is below rounding.
  const double small = std::pow(epsilon<T>, 0.7);
  double size = 0;
  const auto is_done = [&](double step) { return !(step > small * size); };
  for (int pass = 0; pass < max_passes && !std::ranges::all_of(steps, is_done); ++pass) {
    evaluator.evaluate(inputs, t, g);
    for (int i = 0; i < count; ++i) {
      if (is_done(steps[i])) continue;
      const T defect = u[i] - g(0, i), slope = 1.0 - g(1, i);
      (defect < 0.0 ? low : high)[i] = u[i];
      T next = u[i] - defect / slope;
      const bool inside = slope > 0.0 && next >= low[i] && next <= high[i];
      const bool bracketed = std::isfinite(leading(low[i]) + leading(high[i]));
      const bool crawls = bracketed && magnitude(next - u[i]) > steps[i] / 2;
      if (!inside || crawls) next = bracketed ? (low[i] + high[i]) * 0.5 : g(0, i);
      steps[i] = magnitude(next - u[i]);
      u[i] = next;
    }
    size = 0;
    for (const T& value : u) size = std::max(size, magnitude(value));
  }
  for (int i = 0; i < count; ++i) {
    if (!is_done(steps[i])) u[i] = std::numeric_limits<double>::quiet_NaN();
  }
}

}  // namespace

template <Real T>
void solve_implicit(const Tape& definition, const T* x, const T* y, const T& t, std::span<T> u) {
  std::vector<double> rough_x, rough_y, rough(u.size());
  for (std::size_t i = 0; i < u.size(); ++i) {
    rough_x.push_back(leading(x[i]));
    rough_y.push_back(leading(y[i]));
  }
  iterate(definition, rough_x.data(), rough_y.data(), leading(t), std::span(rough));
  std::ranges::copy(rough, u.begin());
  if constexpr (!std::same_as<T, double>) iterate(definition, x, y, t, u);
}

#define INSTANTIATE(T) \
  template void solve_implicit(const Tape&, const T*, const T*, const T&, std::span<T>);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
