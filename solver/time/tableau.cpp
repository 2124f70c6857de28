#include "solver/time/tableau.hpp"

#include <numeric>
#include <utility>

namespace convstudy::solver {

qd_real Butcher::node(int stage) const {
  return std::accumulate(a[stage].begin(), a[stage].end(), qd_real(0.0));
}

bool Butcher::is_explicit() const {
  return std::ranges::all_of(a, [](const std::vector<qd_real>& row) { return row.back() == 0.0; });
}

int Butcher::order() const {
  constexpr int highest = 10;
  // A rooted tree asks that b . phi = 1 / density. Each one is a smaller tree with one more branch.
  struct Tree {
    double density;
    std::vector<double> phi;
  };
  std::vector<std::vector<Tree>> trees{{}, {{1, std::vector<double>(stages(), 1)}}};
  for (int n = 1; n <= highest; ++n) {
    trees.resize(n + 1);
    for (int size = 1; size < n; ++size) {
      for (const Tree& branch : trees[n - size]) {
        std::vector<double> factor(stages());
        for (int i = 0; i < stages(); ++i) {
          for (int j = 0; j <= i; ++j) factor[i] += leading(a[i][j]) * branch.phi[j];
        }
        for (Tree tree : trees[size]) {
          tree.density *= branch.density * n / size;
          for (int i = 0; i < stages(); ++i) tree.phi[i] *= factor[i];
          trees[n].push_back(std::move(tree));
        }
      }
    }
    for (const Tree& tree : trees[n]) {
      double sum = 0;
      for (int i = 0; i < stages(); ++i) sum += leading(b[i]) * tree.phi[i];
      if (!(std::abs(sum * tree.density - 1) <= printed_digits * n * n)) return n - 1;
    }
  }
  return highest;
}

StabilityRegion::StabilityRegion(const Butcher& method) : coefficients_{1} {
  // The coefficient of z^n is b . A^(n-1) 1.
  std::vector<double> power(method.stages(), 1);
  for (int n = 0; n < method.stages(); ++n) {
    double sum = 0;
    for (int i = method.stages() - 1; i >= 0; --i) {
      sum += leading(method.b[i]) * std::exchange(power[i], 0);
      for (int j = 0; j < i; ++j) power[i] += leading(method.a[i][j]) * power[j];
    }
    coefficients_.insert(coefficients_.begin(), sum);
  }
}

double StabilityRegion::squared_gain(const Complex<double>& z) const {
  Complex<double> gain;
  for (const double coefficient : coefficients_) gain = gain * z + Complex<double>(coefficient, 0);
  return gain.re * gain.re + gain.im * gain.im;
}

double StabilityRegion::largest_step(const std::vector<Complex<double>>& eigenvalues) const {
  // No polynomial of degree s stays below 1 beyond 2 s^2.
  const double radius = 2.0 * std::pow(coefficients_.size(), 2);
  constexpr int halvings = 40;
  double limit = std::numeric_limits<double>::infinity();
  for (Complex<double> value : eigenvalues) {
    value.re = std::min(value.re, 0.0);
    const auto is_stable = [&](double dt) { return squared_gain(value.scaled(dt)) <= 1 + 1e-14; };
    if ((value.re == 0 && value.im == 0) || (std::isfinite(limit) && is_stable(limit))) continue;
    double low = 0, high = std::min(limit, radius / magnitude(value));
    for (int pass = 0; pass < halvings; ++pass) {
      const double middle = (low + high) / 2;
      (is_stable(middle) ? low : high) = middle;
    }
    limit = low;
  }
  return limit;
}

const Butcher& ssp_rk3() {
  static const qd_real sixth = qd_real(1.0) / 6.0;
  static const Butcher method{{{0.0}, {1.0, 0.0}, {0.25, 0.25, 0.0}}, {sixth, sixth, 4.0 * sixth}};
  return method;
}

}  // namespace convstudy::solver
