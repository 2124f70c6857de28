#include "solver/ldg/pointwise.hpp"

namespace convstudy::solver {

template <Real T>
Pointwise<T>::Pointwise(const SplitTape& tape, Points<T> points, int copies)
    : tape_(tape),
      points_(std::move(points)),
      copies_(copies),
      data_(tape.data, points_.size()),
      state_(tape.state, points_.size() * copies),
      of_copy_(static_cast<int>(tape.data.outputs.size()), points_.size()),
      coefficients_(of_copy_.rows(), of_copy_.columns() * copies),
      values_(static_cast<int>(tape.state.outputs.size()), coefficients_.columns()),
      inputs_(tape.variables.size()) {
  for (int i = 0; i < coefficients_.rows(); ++i) inputs_.push_back(coefficients_.row(i));
}

template <Real T>
void Pointwise<T>::set_times(std::span<const T> times) {
  if (is_current_) return;
  is_current_ = !uses(tape_.data, uses_t);
  for (int s = 0; s < copies_ && of_copy_.rows() > 0; ++s) {
    if (s == 0 || !is_current_) data_.evaluate_at(points_, times[s], of_copy_);
    for (int i = 0; i < of_copy_.size(); ++i) {
      coefficients_.row(0)[static_cast<std::ptrdiff_t>(i) * copies_ + s] = of_copy_.row(0)[i];
    }
  }
}

template <Real T>
Table<T> Pointwise<T>::at(int entry, const T* unknowns) {
  std::vector<const T*> inputs;
  for (const int variable : tape_.variables) inputs.push_back(unknowns + variable);
  for (int i = 0; i < coefficients_.rows(); ++i) inputs.push_back(&coefficients_(i, entry));
  Table<T> values(values_.rows(), 1);
  state_.evaluate(inputs, T(0), values);
  return values;
}

#define INSTANTIATE(T) template class Pointwise<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
