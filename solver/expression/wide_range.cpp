#include "solver/expression/wide_range.hpp"

#include <algorithm>

#include "solver/expression/elementary.hpp"

namespace convstudy::solver {
namespace {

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

}  // namespace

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

#define INSTANTIATE(T) \
  template std::vector<T> evaluate_in_wide_range(const Tape&, const std::function<T(int)>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
