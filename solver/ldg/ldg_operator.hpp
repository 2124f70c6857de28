#pragma once

#include <optional>
#include <span>

#include "solver/ldg/convection.hpp"
#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// Runs through the stages  v_{i+1} = D Pi g_i  for `copies` interleaved fields, each at its own
/// time. The derivatives are applied one after another. An assembled matrix would put a rounding
/// error of eps / h^n on the smooth modes.
template <Real T>
class LdgOperator {
 public:
  /// For a part of u_t.
  LdgOperator(const Discretisation<T>& discretisation, int copies, Part part);
  /// For the plain variables and their fluxes.
  explicit LdgOperator(const Discretisation<T>& discretisation);

  /// Evaluates the boundary data and the coefficients, at one time for each copy.
  void set_times(std::span<const T> times);

  /// `u` must last as long as its variables are read.
  void compute_stages(const Field<T>& u);

  /// After `compute_stages`: its part of u_t, plus `source` unless that is null.
  void set_rate(const Field<T>* source, Field<T>& rate);

  [[nodiscard]] bool has_stage(int stage) const { return needed_[stage + 1]; }
  [[nodiscard]] const Field<T>& variable(int i) const {
    return i == 0 ? *u_ : stages_[i - 1].result;
  }
  [[nodiscard]] const AlignedVector<T>& flux(int stage) const { return stages_[stage].flux; }
  [[nodiscard]] const typename Derivative<T>::Traces& traces_of_u(int axis = 0) const {
    return u_traces_[axis];
  }
  [[nodiscard]] const T* end_trace(int variable, Side side) const {
    return end_traces_.row(2 * variable + side);
  }
  /// Only if some stage has a rest.
  [[nodiscard]] Cubature<T>& cubature() { return *cubature_; }
  const T* values_at_points(int variable);

 private:
  struct End {
    std::optional<Pointwise<T>> data, misfit;
    T penalty{};
  };

  /// A combination of the variables in the working precision.
  struct Sum {
    std::vector<std::pair<int, T>> linear;
    std::optional<Pointwise<T>> rest;
  };

  struct Work {
    Sum argument;
    T weight{};
    std::optional<Convection<T>> convection;
    std::array<End, 2> ends;
    AlignedVector<T> flux;
    Field<T> result;
  };

  LdgOperator(const Discretisation<T>& discretisation, int copies, std::vector<bool> needed);
  void prepare(Sum& sum, const std::vector<Term>& linear, const std::optional<Function>& rest);
  void prepare_stage(int stage);
  void evaluate(Sum& sum, const Field<T>* extra, Field<T>& out);
  void set_weighted_flux(int stage, const Field<T>& argument);
  void set_convective_flux(Work& stage, int axis);
  const T* read_traces(Pointwise<T>& function, Side side);

  const Discretisation<T>& discretisation_;
  int copies_;
  std::vector<bool> needed_;
  std::vector<Derivative<T>> derivatives_;  ///< Along each axis.
  std::vector<Work> stages_;
  Sum rate_;
  const Field<T>* u_ = nullptr;
  Field<T> argument_;
  std::array<typename Derivative<T>::Traces, 2> u_traces_;
  typename Derivative<T>::Traces traces_;
  Table<T> end_traces_;  ///< By (plain variable and side, copy).
  std::optional<Cubature<T>> cubature_;
  std::vector<AlignedVector<T>> at_points_;
  std::vector<bool> is_at_points_;
  std::vector<Addend<T>> addends_;
};

}  // namespace convstudy::solver
