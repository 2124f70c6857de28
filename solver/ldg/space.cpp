#include "solver/ldg/space.hpp"

#include <bit>

#include "solver/core/simd.hpp"

namespace convstudy::solver {

template <Real T>
Derivative<T>::Derivative(const Mesh<T>& mesh, int batch_size, int lines,
                          std::optional<double> top_inverse_mass)
    : batch_size_(batch_size),
      columns_(mesh.cells() * batch_size),
      lines_(lines),
      top_inverse_mass_(top_inverse_mass),
      brackets_(2, columns_) {
  inverse_widths_.reserve(columns_);
  for (const T& h : mesh.widths) inverse_widths_.insert(inverse_widths_.end(), batch_size, 1.0 / h);
}

template <Real T>
void Derivative<T>::find_traces(const Field<T>& v, int batch_size, int lines, Traces& traces) {
  const std::ptrdiff_t n = v.columns() / lines, modes = v.rows();
  traces.minus.resize((n + batch_size) * lines);
  traces.plus.resize(traces.minus.size());
  for (int line = 0; line < lines; ++line) {
    const T* first = v.row(0) + line * modes * n;
    T *right = traces.minus.data() + line * (n + batch_size) + batch_size,
      *left = traces.plus.data() + line * (n + batch_size);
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
    std::copy_n(right + n - batch_size, batch_size, right - batch_size);
    std::copy_n(left, batch_size, left + n);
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
void Derivative<T>::apply(const Field<T>& v, const T* left, const T* right, Field<T>& out) {
  vectorised([n = columns_, batch_size = batch_size_, lines = lines_, modes = v.rows(),
              top = top_inverse_mass_.value_or(2 * v.rows() - 1), left, right, mode = v.row(0),
              result = out.row(0), inverse_width = inverse_widths_.data(),
              bracket = brackets_.row(0), next_bracket = brackets_.row(1)]() mutable {
    for (int line = 0; line < lines; ++line, left += n + batch_size, right += n + batch_size) {
      for (int m = 0; m < modes; ++m, mode += n, result += n) {
        const auto set = [=, scale = m + 1 < modes ? 2 * m + 1 : top](auto bracket_at) {
          for_each_independent(n, [=](int i) {
            bracket[i] = bracket_at(i);
            result[i] = times(times(bracket[i], inverse_width[i]), scale);
          });
        };
        if (m == 0) {
          set([=](int i) { return minus(right[i + batch_size], left[i]); });
        } else if (m == 1) {
          set([=](int i) {
            return minus(plus(right[i + batch_size], left[i]), twice(mode[i - n]));
          });
        } else {
          set([=](int i) { return minus(bracket[i], twice(mode[i - n])); });
        }
        std::swap(bracket, next_bracket);
      }
    }
  });
}

template <Real T>
double closing_weight(const Space<T>& space, int variable, int cell) {
  if (!space.mesh.periodic) {
    if (space.from_left[variable] && cell == space.cells() - 1) return 1;
    if (!space.from_left[variable] && cell == 0) return 0;
  }
  return leading(space.weights[variable]);
}

template <Real T>
Field<T> close(const Space<T>& space, int variable, Field<T> v, const std::vector<T>& target) {
  const int n = space.cells();
  const T w = space.weights[variable];
  const double sign = space.k % 2 == 0 ? 1 : -1;
  T* top = v.row(space.k);
  std::fill_n(top, n, T(0));
  const auto target_at = [&](int node) { return target.empty() ? T(0) : target[node]; };

  // At the node to the right of cell j:  w c_j + sign (1 - w) c_{j+1} = gap_j.
  typename Derivative<T>::Traces traces;
  Derivative<T>::find_traces(v, 1, 1, traces);
  AlignedVector<T> gap(n);
  Derivative<T>::blend(&traces.minus[1], &traces.plus[1], w, gap);
  for (int j = 0; j < n; ++j) gap[j] = target.empty() ? -gap[j] : target[j + 1] - gap[j];

  // Sweep so that c = gap / pivot + ratio * (the c before it). If periodic, |ratio| < 1.
  const bool leftward =
      space.mesh.periodic && !space.has_printed_end_rows ? w > 0.5 : space.from_left[variable];
  const T inverse_pivot = 1.0 / (leftward ? w : sign * (1.0 - w));
  const T ratio = -(leftward ? sign * (1.0 - w) : w) * inverse_pivot;
  const auto cell = [&](int step) {
    return leftward ? n - 1 - step : (step + int{space.has_printed_end_rows}) % n;
  };
  const Addend<T> scaled[] = {{gap.data(), inverse_pivot}};
  AlignedVector<T> parts(n);
  weighted_sum<T>(nullptr, scaled, parts.data(), n);
  const auto own_part = [&](int j) { return parts[leftward ? j : (j + n - 1) % n]; };

  T c;
  if (space.has_printed_end_rows) {
    c = leftward ? gap[n - 1] : sign * gap[0];
  } else if (space.mesh.periodic) {
    // One sweep around the domain from zero gives the last value times 1 - ratio^N.
    T last = 0;
    vectorised([&] {
      for (int step = 0; step < n; ++step) last = plus(own_part(cell(step)), times(ratio, last));
    });
    T turn = 1;
    for (int bit = std::bit_width(static_cast<unsigned>(n)); bit-- > 0;) {
      turn = magnitude(turn) > 1e-100 ? turn * turn : T(0);
      if ((n >> bit) % 2 == 1) turn *= ratio;
    }
    c = own_part(cell(0)) + ratio * last / (1.0 - turn);
  } else {
    c = leftward ? target_at(n) - right_trace(v, n - 1) : sign * (target_at(0) - left_trace(v, 0));
  }
  top[cell(0)] = c;
  vectorised([&] {
    for (int step = 1; step < n; ++step) {
      top[cell(step)] = c = plus(own_part(cell(step)), times(ratio, c));
    }
  });
  return v;
}

template <Real T>
Field<T> integrate_in_cells(const Space<T>& space, const Field<T>& v) {
  // I L_0 = (h/2)(L_0 + L_1), and I L_m = (h/2)(L_{m+1} - L_{m-1}) / (2m + 1).
  Field<T> integral = space.zero_field();
  for (int m = 0; m < space.k; ++m) {
    const int below = std::max(m - 1, 0);
    const Addend<T> terms[] = {{v.row(below), T(1) / (4.0 * below + 2)},
                               {v.row(m + 1), T(-1) / (4.0 * m + 6)}};
    weighted_sum<T>(nullptr, terms, integral.row(m), space.cells());
    vectorised([row = integral.row(m), widths = space.mesh.widths.data(), n = space.cells()] {
      for_each_independent(n, [=](int j) { row[j] = times(row[j], widths[j]); });
    });
  }
  return integral;
}

#define INSTANTIATE(T)                                                            \
  template class Derivative<T>;                                                   \
  template double closing_weight(const Space<T>&, int, int);                      \
  template Field<T> close(const Space<T>&, int, Field<T>, const std::vector<T>&); \
  template Field<T> integrate_in_cells(const Space<T>&, const Field<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
