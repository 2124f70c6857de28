#pragma once

#include <optional>

#include "solver/expression/evaluator.hpp"
#include "solver/ldg/derivative.hpp"
#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// The L2 projection of the source. A derived one is integrated by parts: Pi (g)_x is D Pi g with
/// the exact values of g as its fluxes. So quadrature never meets the high derivatives of a narrow
/// feature, whose integrals are far smaller than their values.
template <Real T>
class Source {
 public:
  /// The scheme must have a source.
  Source(const Discretisation<T>& discretisation, const SourceTapes& tapes, int copies);

  void set_times(std::span<const T> times);

  /// With the copies interleaved.
  [[nodiscard]] const Field<T>& modes() const { return modes_; }

 private:
  void choose_quadrature(double time);
  void compute(const T& time);
  /// Adds `sign` times a combination's linear terms.
  void add_terms(const std::vector<Term>& terms, double sign, const T* start, Field<T>& out);

  const Discretisation<T>& discretisation_;
  const SourceTapes& tapes_;
  std::vector<Term> rate_;
  Panels panels_;
  std::optional<Quadrature<T>> quadrature_;
  std::vector<T> points_;
  Evaluator<T> inside_, at_nodes_;
  Table<T> values_, fluxes_;
  Derivative<T> derivative_;
  std::vector<Field<T>> variables_;
  Field<T> argument_, of_copy_, modes_;
  std::vector<Addend<T>> addends_;
  bool is_current_ = false;
};

}  // namespace convstudy::solver
