#pragma once

#include <array>
#include <convstudy/solver.hpp>
#include <map>
#include <optional>

#include "solver/expression/taylor.hpp"

namespace convstudy::solver {

/// u, p, q and r. In the solver a variable is known by its number of derivatives, 0 to 3.
inline constexpr int num_variables = 4;

/// A problem that has been parsed and checked, in quad-double. It belongs to one thread.
class Model {
 public:
  /// @throws std::invalid_argument if the problem is malformed, ill-posed or has no scheme here.
  explicit Model(const Problem& problem);

  qd_real convection;  ///< c
  std::array<qd_real, 4>
      linear;  ///< alpha, beta, sigma, gamma: entry d multiplies variable d's derivative.
  qd_real left, right;
  Boundary boundary;
  bool has_source;
  Expression exact;
  std::optional<Expression> initial_value;
  std::vector<qd_real> breakpoints;  ///< Ascending.

  /// The highest derivative in the equation, at least 1. So many variables take part in the scheme.
  [[nodiscard]] int order() const;
  [[nodiscard]] bool nonlinear() const { return convection != 0.0; }
  [[nodiscard]] bool periodic() const { return boundary == Boundary::periodic; }
  [[nodiscard]] double length() const { return leading(right - left); }

  /// A tape for these derivatives of the exact solution.
  const Tape& derivatives(const std::vector<Partial>& partials) const;
  /// A tape for u, u_x, u_xx, u_xxx, u_xxxx and u_t.
  const Tape& equation_terms() const;

  /// The left side of the equation, from the outputs of `equation_terms` at one point.
  template <Real T, class Values>
  T apply_equation(const Values& terms, int point) const {
    T sum = terms(5, point) + convert<T>(convection) * terms(0, point) * terms(1, point);
    for (int d = 0; d < num_variables; ++d) sum += convert<T>(linear[d]) * terms(d + 1, point);
    return sum;
  }

 private:
  mutable std::map<std::vector<Partial>, Tape> tapes_;
};

}  // namespace convstudy::solver
