#include "solver/expression/batch_functions.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "solver/core/arithmetic.hpp"
#include "solver/core/simd.hpp"

namespace convstudy::solver {
namespace {

// An argument is a multiple of a small step, whose function is in a table, plus a rest for Taylor.
constexpr int steps = 256;

template <Real T>
using Batch = std::array<T, largest_batch>;

template <class Body>
void for_all(int count, Body body) {
  vectorised([=] { for_each_independent(count, body); });
}

/// 1/n!
template <Real T>
const std::vector<T>& taylor_coefficients() {
  static const std::vector<T> all = [] {
    std::vector<T> found;
    qd_real value = 1.0;
    for (double n = 1; n < 32; value /= n++) found.push_back(convert<T>(value));
    return found;
  }();
  return all;
}

/// The sum of r^i / (first + stride i)!, for |r| up to `largest`. Its small terms take fewer
/// digits.
template <Real T>
void taylor_sum(const T* r, double largest, int first, int stride, T* sum, int count) {
  const std::vector<T>& c = taylor_coefficients<T>();
  const auto terms_above = [&](double share) {
    int i = 0;
    for (double power = 1; power * leading(c[first + stride * i]) > share; power *= largest) ++i;
    return i;
  };
  const int in_full = terms_above(epsilon<T> / 4 / epsilon<dd_real>),
            in_pairs = terms_above(epsilon<T> / 4 / epsilon<double>);
  std::array<double, largest_batch> small{};
  for (int n = terms_above(epsilon<T> / 4) - 1; n >= in_pairs; --n) {
    for_all(count, [=, out = small.data(), a = leading(c[first + stride * n])](int i) {
      out[i] = a + leading(r[i]) * out[i];
    });
  }
  Batch<dd_real> pairs;
  std::copy_n(small.begin(), count, pairs.begin());
  for (int n = in_pairs - 1; n >= (std::same_as<T, qd_real> ? in_full : 0); --n) {
    for_all(count, [=, out = pairs.data(), a = convert<dd_real>(c[first + stride * n])](int i) {
      out[i] = a + dd_real(r[i].x[0], r[i].x[1]) * out[i];
    });
  }
  std::transform(pairs.begin(), pairs.begin() + count, sum,
                 [](const dd_real& pair) { return T(pair); });
  for (int n = in_full - 1; n >= 0 && std::same_as<T, qd_real>; --n) {
    for_all(count,
            [=, a = c[first + stride * n]](int i) { sum[i] = plus(a, times(r[i], sum[i])); });
  }
}

/// a = multiple * step + rest
template <Real T>
bool reduce(const T* a, int count, double limit, const qd_real& step,
            std::array<double, largest_batch>& multiple, T* rest) {
  if (!std::all_of(a, a + count, [&](const T& value) { return magnitude(value) < limit; })) {
    return false;
  }
  for (int i = 0; i < count; ++i) multiple[i] = std::nearbyint(leading(a[i]) / leading(step));
  for_all(count, [=, n = multiple.data(), back = convert<T>(-step)](int i) {
    rest[i] = plus(a[i], times(back, n[i]));
  });
  return true;
}

/// Entry j is `join` of entries 16 (j / 16) and j % 16, which `compute` gives.
template <class Entry, class Compute, class Join>
std::vector<Entry> make_table(Compute compute, Join join) {
  constexpr int side = 16;
  std::vector<Entry> table;
  table.reserve(steps);
  for (int j = 0; j < steps; ++j) {
    table.push_back(j < side || j % side == 0 ? compute(j)
                                              : join(table[j - j % side], table[j % side]));
  }
  return table;
}

}  // namespace

template <Real T>
bool batch_exp(const T* a, T* out, int count) {
  // Past this the last part of the result would underflow.
  constexpr double limit = 500;
  static const qd_real step = qd_real::_log2 / double{steps};
  static const std::vector<T> powers =
      make_table<T>([](int j) { return exp(convert<T>(step * double(j))); }, std::multiplies());
  std::array<double, largest_batch> multiple{};
  Batch<T> rest, scale;
  if (!reduce(a, count, limit, step, multiple, rest.data())) return false;
  taylor_sum(rest.data(), leading(step) / 2, 0, 1, out, count);
  for (int i = 0; i < count; ++i) {
    const int whole = static_cast<int>(multiple[i]), j = whole & (steps - 1);
    scale[i] = mul_pwr2(powers[j], std::ldexp(1.0, (whole - j) / steps));
  }
  for_all(count, [=, factor = scale.data()](int i) { out[i] = times(out[i], factor[i]); });
  return true;
}

template <Real T>
bool batch_sine_and_cosine(const T* a, T* sine, T* cosine, int count) {
  constexpr double limit = 1e6;
  using Pair = std::array<T, 2>;
  static const qd_real step = qd_real::_pi2 / double{steps};
  static const std::vector<Pair> quarter = make_table<Pair>(
      [](int j) {
        Pair pair;
        sincos(convert<T>(step * double(j)), pair[0], pair[1]);
        return pair;
      },
      [](const Pair& p, const Pair& q) {
        return Pair{p[0] * q[1] + p[1] * q[0], p[1] * q[1] - p[0] * q[0]};
      });
  std::array<double, largest_batch> multiple{};
  Batch<T> rest, square, of_sine, of_cosine;
  if (!reduce(a, count, limit, step, multiple, rest.data())) return false;
  for_all(count, [r = rest.data(), out = square.data()](int i) { out[i] = -times(r[i], r[i]); });
  const double largest = std::pow(leading(step) / 2, 2);
  taylor_sum(square.data(), largest, 1, 2, of_sine.data(), count);
  taylor_sum(square.data(), largest, 0, 2, of_cosine.data(), count);
  for (int i = 0; i < count; ++i) {
    const int whole = static_cast<int>(multiple[i]) & (4 * steps - 1), turns = whole / steps;
    const Pair& pair = quarter[whole % steps];
    sine[i] = mul_pwr2(pair[turns % 2], turns < 2 ? 1.0 : -1.0);
    cosine[i] = mul_pwr2(pair[1 - turns % 2], turns == 0 || turns == 3 ? 1.0 : -1.0);
  }
  for_all(count, [r = rest.data(), s = of_sine.data()](int i) { s[i] = times(s[i], r[i]); });
  for_all(count, [=, s = of_sine.data(), c = of_cosine.data(), out = square.data()](int i) {
    out[i] = plus(times(sine[i], c[i]), times(cosine[i], s[i]));
  });
  for_all(count, [=, s = of_sine.data(), c = of_cosine.data()](int i) {
    cosine[i] = minus(times(cosine[i], c[i]), times(sine[i], s[i]));
  });
  std::copy_n(square.begin(), count, sine);
  return true;
}

template bool batch_exp(const dd_real*, dd_real*, int);
template bool batch_exp(const qd_real*, qd_real*, int);
template bool batch_sine_and_cosine(const dd_real*, dd_real*, dd_real*, int);
template bool batch_sine_and_cosine(const qd_real*, qd_real*, qd_real*, int);

}  // namespace convstudy::solver
