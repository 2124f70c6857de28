#pragma once

#include "solver/core/sums.hpp"
#include "solver/ldg/discretisation.hpp"
#include "solver/ldg/face_evaluator.hpp"

namespace convstudy::solver {

/// Runs through the stages  D Pi g_i  for `copies` interleaved states, each at its own time. The
/// derivatives are applied one after another. An assembled matrix would put a rounding error of
/// eps / h^n on the smooth modes.
template <Real T>
class LdgOperator {
 public:
  using Traces = typename Derivative<T>::Traces;

  /// For a part of u_t.
  LdgOperator(const Discretisation<T>& discretisation, int copies, Part part);
  /// For the variables that can be measured, and their fluxes.
  explicit LdgOperator(const Discretisation<T>& discretisation);

  /// Evaluates the boundary data and the coefficients, at one time for each copy.
  void set_times(std::span<const T> times);

  /// `state` must last as long as its variables are read.
  void compute_stages(const Field<T>& state);

  /// After `compute_stages`: its part of u_t, plus `source` unless that is null.
  void set_rate(const Field<T>* source, Field<T>& rate);

  [[nodiscard]] bool has_stage(int stage) const { return needed_[size_ + stage]; }
  [[nodiscard]] const Field<T>& variable(int i) const {
    return i >= size_ ? stages_[i - size_].result : size_ == 1 ? *state_ : unknowns_[i];
  }
  /// Of a weighted stage.
  [[nodiscard]] const AlignedVector<T>& flux(int stage) const { return stages_[stage].flux; }
  /// Null unless the stage's flux there has a formula.
  [[nodiscard]] FaceEvaluator<T>* evaluator(int stage, std::optional<Side> end) {
    auto& found = end ? stages_[stage].ends[*end] : stages_[stage].interior;
    return found ? &*found : nullptr;
  }

  /// Only if some stage has a rest.
  [[nodiscard]] Cubature<T>& cubature() { return *cubature_; }
  const T* values_at_points(int variable);

 private:
  /// A combination of the variables in the working precision.
  struct Sum {
    std::vector<std::pair<int, T>> linear;
    std::optional<Pointwise<T>> rest;
  };

  struct Work {
    Sum argument;
    T weight{};
    std::optional<FaceEvaluator<T>> interior;
    std::array<std::optional<FaceEvaluator<T>>, 2> ends;
    AlignedVector<T> flux;
    Field<T> result;
  };

  LdgOperator(const Discretisation<T>& discretisation, int copies, std::vector<bool> needed);
  void prepare(Sum& sum, const std::vector<Term>& linear, const std::optional<Function>& rest);
  void prepare_stage(int stage);
  void evaluate(Sum& sum, const T* extra, T* out);
  const Traces& traces_of(int variable, int axis);
  void set_flux(int stage, const Traces* own);

  const Discretisation<T>& on_;
  int size_, copies_, field_size_;
  std::vector<bool> needed_;
  std::vector<Derivative<T>> derivatives_;  ///< Along each axis.
  std::vector<Work> stages_;
  std::vector<Sum> rates_;

  const Field<T>* state_ = nullptr;
  std::vector<Field<T>> unknowns_;
  Field<T> argument_;
  std::vector<Traces> traces_;  ///< By axis and variable; and last, of any other argument.
  std::vector<bool> has_traces_;
  std::optional<Cubature<T>> cubature_;
  std::vector<AlignedVector<T>> at_points_;
  std::vector<bool> is_at_points_;
  std::vector<Addend<T>> addends_;
};

}  // namespace convstudy::solver
