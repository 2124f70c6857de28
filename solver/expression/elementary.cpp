// Elementary functions that behave alike in all precisions. QD's own complain outside their domain
// and overflow early, so they are called only where they are sound.
#include <algorithm>
#include <array>
#include <vector>

#include "solver/core/simd.hpp"
#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

template <Real T>
T exponential(const T& a) {
  using std::exp;
  // The C library is slow to report an underflow.
  if (leading(a) < -750) return 0;
  return magnitude(a) < 690 ? exp(a) : T(std::exp(leading(a)));
}

template <Real T>
T logarithm(const T& a) {
  using std::log;
  return leading(a) > 1e-290 && leading(a) < 1e290 ? log(a) : T(std::log(leading(a)));
}

template <Real T>
T constant_power(const T& a, const T& exponent) {
  using std::sqrt;
  const bool ordinary = magnitude(a) > 1e-290 && magnitude(a) < 1e290;
  if (ordinary && exponent == -1.0) return 1.0 / a;
  if (std::same_as<T, double> || !ordinary || a < 0.0) {
    return std::pow(leading(a), leading(exponent));
  }
  return exponent == 0.5 ? sqrt(a) : exponential(exponent * logarithm(a));
}

template <Real T>
T inverse_trigonometric(Op op, const T& a) {
  using std::acos, std::asin, std::atan;
  if (op == Op::atan) {
    if (std::isnan(leading(a))) return not_a_number;
    if (magnitude(a) < 1e100) return atan(a);
    return pi<T>() * std::copysign(0.5, leading(a));
  }
  if (!(a >= -1.0 && a <= 1.0)) return not_a_number;
  return op == Op::asin ? asin(a) : acos(a);
}

template <Real T>
T hyperbolic(Op op, const T& a) {
  using std::cosh, std::sinh, std::tanh;
  if (!(magnitude(a) < 300)) {
    if (op == Op::tanh) return std::tanh(leading(a));
    return exponential(a < 0.0 ? -a : a) * (op == Op::sinh && a < 0.0 ? -0.5 : 0.5);
  }
  if (op == Op::tanh) return tanh(a);
  return op == Op::sinh ? sinh(a) : cosh(a);
}

/// By the series of positive terms for erf, and in the tails by Laplace's continued fraction.
template <Real T>
T complementary_error(const T& a) {
  if constexpr (std::same_as<T, double>) {
    return std::erfc(a);
  } else {
    constexpr double tail = 2, underflow = 26;
    if (!(magnitude(a) < underflow)) return std::erfc(leading(a));
    const T x = abs(a), gaussian = exp(-x * x) / sqrt(pi<T>());
    T value = 0;
    if (x < tail) {
      T term = twice(x);
      for (double n = 3; magnitude(term) > epsilon<T> * magnitude(value); n += 2) {
        value += term;
        term *= twice(x * x) / n;
      }
      value = 1.0 - gaussian * value;
    } else {
      // Its error after n terms is about exp(-2 x sqrt(2 n)).
      const double root = -std::log(epsilon<T>) / (2 * leading(x));
      for (int n = static_cast<int>(root * root) + 30; n > 0; --n) value = n / 2.0 / (x + value);
      value = gaussian / (x + value);
    }
    return a < 0.0 ? 2.0 - value : value;
  }
}

/// Past this, cosh and sinh are half an exponential to every digit.
constexpr double large_argument = 100;

/// mantissa * 2^exponent
template <Real T>
struct Wide {
  Wide(const T& value, double power = 0) : mantissa(value), exponent(power) {
    using std::ldexp;
    if (value == 0.0 || !std::isfinite(leading(value))) {
      exponent = value == 0.0 ? -1e300 : 0;
      return;
    }
    const int shift = std::ilogb(leading(value));
    mantissa = ldexp(value, -shift);
    exponent += shift;
  }

  /// The value over 2^unit.
  [[nodiscard]] T in_units_of(double unit = 0) const {
    using std::ldexp;
    const auto shift = static_cast<int>(std::clamp(exponent - unit, -2000.0, 2000.0));
    return shift < 1000 ? ldexp(mantissa, shift) : T(std::ldexp(leading(mantissa), shift));
  }

  T mantissa;
  double exponent;
};

template <Real T>
Wide<T> wide_exponential(const T& a) {
  const T log_2 = convert<T>(qd_real::_log2);
  if (!(magnitude(a) < 1e15)) return {T(std::exp(leading(a)))};
  const double whole = std::round(leading(a) / leading(log_2));
  return {apply_operation(Op::exp, a - whole * log_2, a), whole};
}

template <Real T>
T logarithm(const Wide<T>& a) {
  const T of_mantissa = apply_operation(Op::log, a.mantissa, a.mantissa);
  return a.mantissa == 0.0 ? of_mantissa : of_mantissa + a.exponent * convert<T>(qd_real::_log2);
}

template <Real T>
Wide<T> apply_wide(Op op, const Wide<T>& a, const Wide<T>& b) {
  const T plain = a.in_units_of();
  switch (op) {
    case Op::add:
    case Op::subtract: {
      const double unit = std::max(a.exponent, b.exponent);
      return {apply_operation(op, a.in_units_of(unit), b.in_units_of(unit)), unit};
    }
    case Op::multiply:
      return {a.mantissa * b.mantissa, a.exponent + b.exponent};
    case Op::power:
      if (a.mantissa == 0.0) break;
      if (b.in_units_of() == -1.0) return {1.0 / a.mantissa, -a.exponent};
      return wide_exponential(b.in_units_of() * logarithm(a));
    case Op::exp:
      return wide_exponential(plain);
    case Op::log:
      return {logarithm(a)};
    case Op::sinh:
    case Op::cosh: {
      if (!(magnitude(plain) > large_argument)) break;
      const Wide<T> whole = wide_exponential(plain < 0.0 ? -plain : plain);
      return {op == Op::sinh && plain < 0.0 ? -whole.mantissa : whole.mantissa, whole.exponent - 1};
    }
    default:
      break;
  }
  return {apply_operation(op, plain, b.in_units_of())};
}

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

/// A table of a function, built by its addition theorem `join` from 31 entries that `compute`
/// gives.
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
void sine_and_cosine(const T& angle, T& sine, T& cosine) {
  if constexpr (std::same_as<T, double>) {
    const double copy = angle;  // lets the compiler fuse the two calls
    sine = std::sin(copy);
    cosine = std::cos(copy);
  } else if (magnitude(angle) < 1e18) {
    sincos(angle, sine, cosine);
  } else {
    sine = cosine = not_a_number;
  }
}

template <Real T>
T apply_operation(Op op, const T& a, const T& b) {
  switch (op) {
    case Op::add:
      return a + b;
    case Op::subtract:
      return a - b;
    case Op::multiply:
      return a * b;
    case Op::power:
      return constant_power(a, b);
    case Op::exp:
      return exponential(a);
    case Op::log:
      return logarithm(a);
    case Op::sin:
    case Op::cos:
    case Op::tan: {
      if constexpr (std::same_as<T, double>) {
        if (op != Op::tan) return op == Op::sin ? std::sin(a) : std::cos(a);
      }
      T sine, cosine;
      sine_and_cosine(a, sine, cosine);
      if (op == Op::tan) return sine / cosine;
      return op == Op::sin ? sine : cosine;
    }
    case Op::sinh:
    case Op::cosh:
    case Op::tanh:
      return hyperbolic(op, a);
    case Op::asin:
    case Op::acos:
    case Op::atan:
      return inverse_trigonometric(op, a);
    case Op::erfc:
      return complementary_error(a);
    case Op::floor: {
      using std::floor;
      return floor(a);
    }
    case Op::step:
    case Op::sign:
      if (std::isnan(leading(a))) return not_a_number;
      if (op == Op::step) return a < 0.0 ? 0.0 : 1.0;
      return double(a > 0.0) - double(a < 0.0);
    default:
      return a;
  }
}

template <Real T>
std::vector<T> evaluate_in_wide_range(const Tape& tape, const std::function<T(int)>& leaf) {
  std::vector<Wide<T>> values;
  values.reserve(tape.nodes.size());
  for (const Node& node : tape.nodes) {
    values.push_back(
        node.a < 0 ? Wide<T>(leaf(static_cast<int>(values.size())))
                   : apply_wide(node.op, values[node.a], values[node.b < 0 ? node.a : node.b]));
  }
  std::vector<T> outputs;
  outputs.reserve(tape.outputs.size());
  for (const int output : tape.outputs) outputs.push_back(values[output].in_units_of());
  return outputs;
}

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

#define INSTANTIATE(T)                                \
  template T apply_operation(Op, const T&, const T&); \
  template void sine_and_cosine(const T&, T&, T&);    \
  template std::vector<T> evaluate_in_wide_range(const Tape&, const std::function<T(int)>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
