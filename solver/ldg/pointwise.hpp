#pragma once

#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {

/// Functions of the variables at fixed points, for interleaved copies that each have their time.
/// The tape must outlive it.
template <Real T>
class Pointwise {
 public:
  Pointwise(const SplitTape& tape, Points<T> points, int copies);

  void set_times(std::span<const T> times);

  /// `variable(i)` gives the values of v_i, by (point, copy). The result, by output, is valid until
  /// the next call.
  template <class Values>
  Table<T>& operator()(Values variable) {
    for (std::size_t i = 0; i < tape_.variables.size(); ++i) {
      inputs_[i] = variable(tape_.variables[i]);
    }
    state_.evaluate(inputs_, T(0), values_);
    return values_;
  }

  [[nodiscard]] const Table<T>& values() const { return values_; }

  /// For functions of the unknowns alone: their values at one of the entries, for others.
  [[nodiscard]] Table<T> at(int entry, const T* unknowns);

 private:
  const SplitTape& tape_;
  Points<T> points_;
  int copies_;
  bool is_current_ = false;
  Evaluator<T> data_, state_;
  Table<T> of_copy_, coefficients_, values_;
  std::vector<const T*> inputs_;
};

}  // namespace convstudy::solver
