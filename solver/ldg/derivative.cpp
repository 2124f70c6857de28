#include "solver/ldg/derivative.hpp"

#include "solver/core/simd.hpp"

namespace convstudy::solver {

template <Real T>
Derivative<T>::Derivative(const Mesh<T>& mesh, int copies)
    : copies_(copies), columns_(mesh.cells() * copies), brackets_(2, columns_) {
  inverse_widths_.reserve(columns_);
  for (const T& h : mesh.widths) inverse_widths_.insert(inverse_widths_.end(), copies, 1.0 / h);
}

template <Real T>
void Derivative<T>::take_traces(const Field<T>& v, Traces& traces) const {
  const int n = columns_;
  traces.minus.resize(n + copies_);
  traces.plus.resize(n + copies_);
  T *right = traces.minus.data() + copies_, *left = traces.plus.data();
  if (v.rows() == 1) {
    std::copy_n(v.row(0), n, right);
    std::copy_n(v.row(0), n, left);
  }
  vectorised<T>([=, &v] {
    // Horner's rule at +1 and -1, from the smallest modes up.
    const T *right_sum = v.row(v.rows() - 1), *left_sum = right_sum;
    for (int m = v.rows() - 2; m >= 0; --m) {
      const T* mode = v.row(m);
      for_each_independent(n, [=](int i) {
        right[i] = mode[i] + right_sum[i];
        left[i] = mode[i] - left_sum[i];
      });
      right_sum = right;
      left_sum = left;
    }
  });
  std::copy_n(right + n - copies_, copies_, traces.minus.begin());
  std::copy_n(left, copies_, left + n);
}

template <Real T>
void Derivative<T>::blend(const T* minus, const T* plus, const T& weight, AlignedVector<T>& flux) {
  vectorised<T>([minus, plus, weight, out = flux.data(), n = static_cast<int>(flux.size())] {
    // In this form a continuous function keeps its value exactly.
    for_each_independent(n, [=](int i) { out[i] = plus[i] + weight * (minus[i] - plus[i]); });
  });
}

template <Real T>
void Derivative<T>::apply(const Field<T>& v, const T* flux, Field<T>& out) {
  const int n = columns_;
  const T *left = flux, *right = left + copies_, *inverse_width = inverse_widths_.data();
  T *bracket = brackets_.row(0), *next_bracket = brackets_.row(1);
  vectorised<T>([=, &v, &out]() mutable {
    for_each_independent(n, [=](int i) {
      bracket[i] = right[i] - left[i];
      next_bracket[i] = right[i] + left[i];
    });
    for (int m = 0; m < v.rows(); ++m) {
      const T* mode = v.row(m);
      T* result = out.row(m);
      const double scale = 2 * m + 1;
      for_each_independent(n, [=](int i) {
        result[i] = bracket[i] * inverse_width[i] * scale;
        next_bracket[i] = next_bracket[i] - twice(mode[i]);
      });
      std::swap(bracket, next_bracket);
    }
  });
}

#define INSTANTIATE(T) template class Derivative<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
