#pragma once

#include <optional>

#include "solver/ldg/derivative.hpp"
#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// The L2 projection of the source. On an interval a derived one is integrated by parts: Pi (g)_x
/// is D Pi g with the exact values of g as its fluxes. So quadrature never meets the high
/// derivatives of a narrow feature, whose integrals are far smaller than their values.
template <Real T>
class Source {
 public:
  Source(const Discretisation<T>& discretisation, const SourceTapes& tapes, int copies);

  void set_times(std::span<const T> times);

  /// With the copies interleaved.
  [[nodiscard]] const Field<T>& modes() const { return modes_; }

 private:
  /// Returns whether it is a new one.
  bool choose_cubature(double time);
  void compute(int part, const T& time);
  void compute_by_parts(int part, const T& time, Cubature<T>& rule);
  /// Adds `sign` times a combination's linear terms.
  void add_terms(const std::vector<Term>& terms, double sign, const T* start, T* out);

  const Discretisation<T>& discretisation_;
  const SourceTapes& tapes_;
  Panels panels_;
  std::optional<Cubature<T>> cubature_;
  Points<T> points_, nodes_;
  std::vector<Evaluator<T>> inside_, at_nodes_;  ///< For each part, if it is taken by parts.
  Evaluator<T> factors_;
  Table<T> values_, fluxes_, factor_values_;
  Derivative<T> derivative_;
  std::vector<Field<T>> variables_, parts_;
  Field<T> argument_, of_copy_, modes_;
  std::vector<Addend<T>> addends_;
  bool parts_vary_ = false, is_current_ = false;
};

}  // namespace convstudy::solver
