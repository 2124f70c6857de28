// The three scalar types, and conversions between them.
#pragma once

#include <cmath>
#include <concepts>
#include <convstudy/solver.hpp>
#include <limits>

// QD's exact product is then two instructions instead of seventeen, with the same result.
#ifndef QD_FMS
#define QD_FMS(a, b, c) std::fma(a, b, -(c))
#endif
#include <qd/qd_real.h>

namespace convstudy::solver {

template <class T>
concept Real = std::same_as<T, double> || std::same_as<T, dd_real> || std::same_as<T, qd_real>;

/// Compiles a template once for each scalar type, from the end of its source file.
#define CONVSTUDY_FOR_EACH_REAL(INSTANTIATE) \
  INSTANTIATE(double) INSTANTIATE(dd_real) INSTANTIATE(qd_real)

/// Does nothing; see qd_definitions.cpp.
void link_qd_definitions();

/// The next precision up, where there is one.
template <Real T>
using Wider = std::conditional_t<std::same_as<T, double>, dd_real, qd_real>;

template <Real T>
inline constexpr double epsilon = std::same_as<T, double>    ? 0x1p-52
                                  : std::same_as<T, dd_real> ? 0x1p-104
                                                             : 0x1p-209;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

inline double leading(double value) { return value; }
inline double leading(const dd_real& value) { return value.x[0]; }
inline double leading(const qd_real& value) { return value.x[0]; }

template <Real T>
double magnitude(const T& value) {
  return std::abs(leading(value));
}

template <Real To, Real From>
To convert(const From& value) {
  if constexpr (std::same_as<To, double>) {
    return leading(value);
  } else if constexpr (std::same_as<To, dd_real> && std::same_as<From, qd_real>) {
    return to_dd_real(value);
  } else {
    return To(value);
  }
}

template <Real T>
T pi() {
  return convert<T>(qd_real::_pi);
}

/// 2 * value, which needs no rounding.
template <Real T>
T twice(const T& value) {
  if constexpr (std::same_as<T, double>) {
    return 2 * value;
  } else {
    return mul_pwr2(value, 2.0);
  }
}

/// The larger of two sizes; unlike std::max it keeps a NaN.
inline double larger(double a, double b) { return a > b || std::isnan(a) ? a : b; }

[[nodiscard]] inline Precision wider(Precision precision) {
  return precision == Precision::binary64 ? Precision::double_double : Precision::quad_double;
}

/// Calls work.operator()<T>() with the scalar type of a precision.
template <class Work>
auto in_precision(Precision precision, Work work) {
  if (precision == Precision::quad_double) return work.template operator()<qd_real>();
  if (precision == Precision::double_double) return work.template operator()<dd_real>();
  return work.template operator()<double>();
}

inline double rounding_of(Precision precision) {
  return in_precision(precision, []<Real T>() { return epsilon<T>; });
}

}  // namespace convstudy::solver
