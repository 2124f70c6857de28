// Bounds on an expression over a complex disc, by ball arithmetic.
#include <algorithm>
#include <array>
#include <numbers>

#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

using Long = long double;  // for its range
using std::abs;

constexpr Long unbounded = std::numeric_limits<Long>::infinity();
constexpr Disc singular{0, unbounded, 0, unbounded};

/// Tightens the radius and the bounds on the magnitude against each other.
Disc tightened(Long centre, Long radius, Long low = 0, Long high = unbounded) {
  if (std::isnan(high)) high = unbounded;
  low = std::isnan(low) ? 0 : std::min(low, std::numeric_limits<Long>::max());
  if (!std::isfinite(centre)) return {0, high, low, high};
  if (std::isnan(radius)) radius = unbounded;
  high = std::min(high, abs(centre) + radius);
  return {centre, std::min(radius, abs(centre) + high),
          std::max({low, abs(centre) - radius, Long{0}}), high};
}

/// A function of the C library in double, which is several times faster, where its range allows.
template <class Function>
Long quickly(Function function, Long x) {
  return abs(x) < 700 ? Long{function(static_cast<double>(x))} : function(x);
}

Long exp_of(Long x) {
  return quickly([](auto z) { return std::exp(z); }, x);
}
Long sinh_of(Long x) {
  return quickly([](auto z) { return std::sinh(z); }, x);
}

/// f(c + d) - f(c) = f(c) (C(d) - 1) + f'(c) S(d), where C and S are at most cosh and sinh of |d|.
Long spread_of_oscillator(Long value, Long slope, Long radius) {
  const Long s = sinh_of(radius);
  return abs(value) * (std::sqrt(1 + s * s) - 1) + abs(slope) * s;
}

/// By the addition formula, whose denominator is at least 1 - |f(c)| tan |d|.
Long spread_of_tangent(Long value, Long slope, Long radius) {
  const Long tangent =
      radius < std::numbers::pi / 2 ? std::tan(static_cast<double>(radius)) : unbounded;
  return abs(value) * tangent < 1 ? abs(slope) * tangent / (1 - abs(value) * tangent) : unbounded;
}

Disc hyperbolic(Op op, const Disc& a) {
  const Long clearance = abs(a.centre) - a.radius;  // from the imaginary axis
  if (op == Op::tanh) {
    const Long value = std::tanh(static_cast<double>(a.centre)), q = exp_of(-2 * clearance);
    // Away from that axis, tanh is within 2q / (1 - q) of 1 or -1.
    return tightened(value, std::min(spread_of_tangent(value, 1 - value * value, a.radius),
                                     q < 1 ? 4 * q / (1 - q) : unbounded));
  }
  const Long s = sinh_of(a.centre), c = std::sqrt(1 + s * s);
  const auto [value, slope] = op == Op::sinh ? std::pair(s, c) : std::pair(c, s);
  return tightened(value, spread_of_oscillator(value, slope, a.radius),
                   sinh_of(std::max(clearance, Long{0})), exp_of(a.high));
}

Disc power(const Disc& a, Long exponent) {
  if (a.radius == 0) return tightened(std::pow(a.centre, exponent), 0);
  if (!(a.low > 0)) return singular;
  const auto raise = [&](Long x, Long p) { return p == -1 ? 1 / x : std::pow(x, p); };
  const Long value = raise(a.centre, exponent), share = a.radius / abs(a.centre);
  const Long ends[] = {raise(a.low, exponent), raise(a.high, exponent)};
  return tightened(value,
                   share < 1 ? abs(value) * (raise(1 - share, -abs(exponent)) - 1) : unbounded,
                   std::min(ends[0], ends[1]), std::max(ends[0], ends[1]));
}

Disc logarithm(const Disc& a) {
  if (!(a.low > 0)) return singular;
  const Long share = a.radius / abs(a.centre);
  // A bound on the real part of an analytic function also bounds it on a smaller disc.
  return tightened(std::log(a.centre),
                   share < 1 ? -std::log1p(-share) : 2 * std::log(a.high / a.low) + 4);
}

Disc inverse_trigonometric(Op op, const Disc& a) {
  const Long to_branch_point = op == Op::atan ? std::hypot(a.centre, Long{1}) : 1 - abs(a.centre);
  const Long clearance = to_branch_point - a.radius;
  if (!(clearance > 0)) return singular;
  if (op == Op::atan) return tightened(std::atan(a.centre), a.radius / (clearance * clearance));
  return tightened(op == Op::asin ? std::asin(a.centre) : std::acos(a.centre),
                   a.radius / std::sqrt(clearance));
}

Disc apply(Op op, const Disc& a, const Disc& b) {
  const auto c = static_cast<double>(a.centre);
  switch (op) {
    case Op::add:
    case Op::subtract:
      return tightened(op == Op::add ? a.centre + b.centre : a.centre - b.centre,
                       a.radius + b.radius, std::max(a.low - b.high, b.low - a.high),
                       a.high + b.high);
    case Op::multiply:
      return tightened(a.centre * b.centre,
                       abs(a.centre) * b.radius + a.radius * (abs(b.centre) + b.radius),
                       a.low * b.low, a.high * b.high);
    case Op::power:
      return power(a, b.centre);
    case Op::exp: {
      const Long value = exp_of(a.centre), high = exp_of(a.centre + a.radius);
      return tightened(value, high - value, exp_of(a.centre - a.radius), high);
    }
    case Op::log:
      return logarithm(a);
    case Op::sin:
      return tightened(std::sin(c), spread_of_oscillator(std::sin(c), std::cos(c), a.radius));
    case Op::cos:
      return tightened(std::cos(c), spread_of_oscillator(std::cos(c), std::sin(c), a.radius));
    case Op::tan:
      return tightened(std::tan(c),
                       spread_of_tangent(std::tan(c), 1 + std::pow(std::tan(c), 2), a.radius));
    case Op::sinh:
    case Op::cosh:
    case Op::tanh:
      return hyperbolic(op, a);
    case Op::erfc: {
      // The slope is 2 exp(-z^2) / sqrt(pi), and -Re z^2 = (Im z)^2 - (Re z)^2.
      const Long nearest = std::max(abs(c) - a.radius, Long{0});
      return tightened(std::erfc(c), a.radius * 2 * std::numbers::inv_sqrtpi *
                                         std::exp(a.radius * a.radius - nearest * nearest));
    }
    case Op::floor:
      return Disc::around(std::floor(c), 0);
    case Op::step:
    case Op::sign:
      return Disc::around(c >= 0 ? 1 : op == Op::step ? 0 : -1, 0);
    default:
      return inverse_trigonometric(op, a);
  }
}

using Inputs = std::array<Disc, 3>;  // x, y and a root

void run(const Tape& tape, const Inputs& inputs, const Disc& t, std::vector<Disc>& values);

/// Newton's map with the slope at the centre takes a disc of twice its first step into itself, if
/// the slope varies there by less than half. The root then stays in that disc.
Disc root_of(const Tape& definition, Inputs inputs, const Disc& t) {
  const auto x = static_cast<double>(inputs[0].centre), y = static_cast<double>(inputs[1].centre);
  double root = 0;
  solve_implicit(definition, &x, &y, static_cast<double>(t.centre), std::span(&root, 1));
  std::vector<Disc> values;
  inputs[2] = Disc::around(root, 0);
  run(definition, inputs, t, values);
  const Long slope = abs(1 - values[definition.outputs[1]].centre);
  inputs[2] = Disc::around(root, 2 * values[definition.outputs[0]].radius / slope);
  run(definition, inputs, t, values);
  return values[definition.outputs[1]].radius <= slope / 2 ? inputs[2] : singular;
}

void run(const Tape& tape, const Inputs& inputs, const Disc& t, std::vector<Disc>& values) {
  values.clear();
  for (const Node& node : tape.nodes) {
    if (node.a >= 0) {
      const Disc &a = values[node.a], &b = values[node.b < 0 ? node.a : node.b];
      // A singularity is no less one for being multiplied by zero, or fed to a bounded function.
      const bool is_singular =
          (a.low == 0 && a.high == unbounded) || (b.low == 0 && b.high == unbounded);
      values.push_back(is_singular ? singular : apply(node.op, a, b));
    } else if (node.op == Op::root) {
      values.push_back(root_of(*tape.root, inputs, t));
    } else {
      values.push_back(node.op == Op::input ? inputs[node.index]
                       : node.op == Op::t   ? t
                                            : Disc::around(leading(node.value), 0));
    }
  }
}

}  // namespace

Disc Disc::around(long double centre, long double radius) { return tightened(centre, radius); }

DiscArithmetic::DiscArithmetic(const Tape& tape, unsigned frozen_jumps) : tape_(tape) {
  for (const Node& node : tape.nodes) {
    if (is_switch(node.op) && (node.uses & frozen_jumps) != frozen_jumps) {
      jumps_.emplace_back(node.op, node.a);
    }
  }
}

Bound DiscArithmetic::bound(const Interval& x, const Interval& y, const Interval& t) {
  const auto run_on = [&](bool widened) {
    const auto disc = [&](const Interval& reach) {
      return Disc::around((Long{reach.from} + reach.to) / 2,
                          (Long{reach.to} - reach.from) / 2 * (widened ? reach.factor : 1));
    };
    run(tape_, {disc(x), disc(y)}, disc(t), values_);
  };
  Bound result;
  if (has_jumps()) {  // a jump matters only on the real intervals themselves
    run_on(false);
    const auto may_jump = [&](const std::pair<Op, int>& jump) {
      const Disc& z = values_[jump.second];
      return jump.first == Op::floor
                 ? !(std::floor(z.centre - z.radius) == std::floor(z.centre + z.radius))
                 : z.low == 0 && z.radius > 0;
    };
    if (std::ranges::any_of(jumps_, may_jump)) {
      result.spread = std::numeric_limits<double>::infinity();
    }
  }
  run_on(true);
  const auto narrowed = [](Long value) {
    return value < 1e300L ? static_cast<double>(value) : std::numeric_limits<double>::infinity();
  };
  for (const int output : tape_.outputs) {
    const double size = narrowed(abs(values_[output].centre));
    if (std::isfinite(size)) result.size = std::max(result.size, size);
    result.spread = std::max(result.spread, narrowed(values_[output].radius));
  }
  return result;
}

}  // namespace convstudy::solver
