#include "solver/ldg/derivative.hpp"

#include "solver/core/arithmetic.hpp"
#include "solver/core/simd.hpp"

namespace convstudy::solver {

template <Real T>
Derivative<T>::Derivative(const Mesh<T>& mesh, int copies, int lines,
                          std::optional<double> top_inverse_mass)
    : copies_(copies),
      columns_(mesh.cells() * copies),
      lines_(lines),
      top_inverse_mass_(top_inverse_mass),
      brackets_(2, columns_) {
  inverse_widths_.reserve(columns_);
  for (const T& h : mesh.widths) inverse_widths_.insert(inverse_widths_.end(), copies, 1.0 / h);
}

template <Real T>
void Derivative<T>::find_traces(const Field<T>& v, int copies, int lines, Traces& traces) {
  const std::ptrdiff_t n = v.columns() / lines, modes = v.rows();
  traces.minus.resize((n + copies) * lines);
  traces.plus.resize(traces.minus.size());
  for (int line = 0; line < lines; ++line) {
    const T* first = v.row(0) + line * modes * n;
    T *right = traces.minus.data() + line * (n + copies) + copies,
      *left = traces.plus.data() + line * (n + copies);
    if (modes == 1) {
      std::copy_n(first, n, right);
      std::copy_n(first, n, left);
    }
    vectorised([=] {
      // Horner's rule at +1 and -1, from the smallest modes up.
      const T *right_sum = first + (modes - 1) * n, *left_sum = right_sum;
      for (std::ptrdiff_t m = modes - 2; m >= 0; --m) {
        const T* mode = first + m * n;
        for_each_independent(static_cast<int>(n), [=](int i) {
          right[i] = plus(mode[i], right_sum[i]);
          left[i] = minus(mode[i], left_sum[i]);
        });
        right_sum = right;
        left_sum = left;
      }
    });
    std::copy_n(right + n - copies, copies, right - copies);
    std::copy_n(left, copies, left + n);
  }
}

template <Real T>
void Derivative<T>::blend(const T* before, const T* after, const T& weight,
                          AlignedVector<T>& flux) {
  if (weight == 0.0 || weight == 1.0) {
    std::copy_n(weight == 0.0 ? after : before, flux.size(), flux.begin());
    return;
  }
  vectorised([before, after, weight, out = flux.data(), n = static_cast<int>(flux.size())] {
    // In this form a continuous function keeps its value exactly.
    for_each_independent(
        n, [=](int i) { out[i] = plus(after[i], times(weight, minus(before[i], after[i]))); });
  });
}

template <Real T>
void Derivative<T>::apply(const Field<T>& v, const T* flux, Field<T>& out) {
  vectorised([n = columns_, copies = copies_, lines = lines_, modes = v.rows(),
              top = top_inverse_mass_.value_or(2 * v.rows() - 1), left = flux, mode = v.row(0),
              result = out.row(0), inverse_width = inverse_widths_.data(),
              bracket = brackets_.row(0), next_bracket = brackets_.row(1)]() mutable {
    for (int line = 0; line < lines; ++line, left += n + copies) {
      for (int m = 0; m < modes; ++m, mode += n, result += n) {
        const auto set = [=, scale = m + 1 < modes ? 2 * m + 1 : top](auto bracket_at) {
          for_each_independent(n, [=](int i) {
            bracket[i] = bracket_at(i);
            result[i] = times(times(bracket[i], inverse_width[i]), scale);
          });
        };
        if (m == 0) {
          set([=](int i) { return minus(left[i + copies], left[i]); });
        } else if (m == 1) {
          set([=](int i) { return minus(plus(left[i + copies], left[i]), twice(mode[i - n])); });
        } else {
          set([=](int i) { return minus(bracket[i], twice(mode[i - n])); });
        }
        std::swap(bracket, next_bracket);
      }
    }
  });
}

#define INSTANTIATE(T) template class Derivative<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
