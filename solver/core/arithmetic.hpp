// The sums and products of the hot loops. For quad-double they are as accurate as QD's own, whose
// branches would keep a loop from being vectorised.
#pragma once

#include "solver/core/simd.hpp"

namespace convstudy::solver {

template <Real T>
T plus(const T& a, const T& b) {
  return a + b;
}

template <Real T, Real Factor>
T times(const T& a, const Factor& b) {
  return a * b;
}

/// a + b becomes its rounded sum and the error of that.
CONVSTUDY_IN_KERNEL void gather(double& a, double& b) { a = qd::two_sum(a, b, b); }

/// From parts whose sizes fall like the powers of the unit of rounding. Each sweep carries the sum
/// upward, so that the leading part is right even after cancellation.
CONVSTUDY_IN_KERNEL qd_real distilled(double a, double b, double c, double d) {
  gather(c, d);
  gather(b, c);
  gather(a, b);
  gather(c, d);
  gather(b, c);
  gather(c, d);
  gather(a, b);
  return {a, b, c, d};
}

CONVSTUDY_IN_KERNEL qd_real plus(const qd_real& a, const qd_real& b) {
  // The digit in a name is its power of the unit of rounding.
  double e1 = 0, e2 = 0, e3 = 0;
  const double s0 = qd::two_sum(a.x[0], b.x[0], e1);
  double s1 = qd::two_sum(a.x[1], b.x[1], e2), s2 = qd::two_sum(a.x[2], b.x[2], e3);
  gather(s1, e1);
  gather(s2, e2);
  gather(s2, e1);
  return distilled(s0, s1, s2, (a.x[3] + b.x[3]) + e3 + (e1 + e2));
}

CONVSTUDY_IN_KERNEL qd_real times(const qd_real& a, double b) {
  double e1 = 0, e2 = 0, e3 = 0;
  const double p0 = qd::two_prod(a.x[0], b, e1);
  double p1 = qd::two_prod(a.x[1], b, e2), p2 = qd::two_prod(a.x[2], b, e3);
  gather(p1, e1);
  gather(p2, e2);
  gather(p2, e1);
  return distilled(p0, p1, p2, a.x[3] * b + e3 + (e1 + e2));
}

CONVSTUDY_IN_KERNEL qd_real times(const qd_real& a, const qd_real& b) {
  double e1 = 0, e2 = 0, f2 = 0, e3 = 0, f3 = 0, g3 = 0;
  const double p0 = qd::two_prod(a.x[0], b.x[0], e1);
  double p1 = qd::two_prod(a.x[0], b.x[1], e2), q1 = qd::two_prod(a.x[1], b.x[0], f2);
  double p2 = qd::two_prod(a.x[0], b.x[2], e3), q2 = qd::two_prod(a.x[1], b.x[1], f3),
         r2 = qd::two_prod(a.x[2], b.x[0], g3);
  // What each of these leaves in its second number is one power smaller.
  gather(p1, q1);
  gather(p1, e1);
  gather(p2, q2);
  gather(r2, e2);
  gather(f2, q1);
  gather(p2, r2);
  gather(f2, e1);
  gather(p2, f2);
  const double p3 = (a.x[0] * b.x[3] + a.x[3] * b.x[0]) + (a.x[1] * b.x[2] + a.x[2] * b.x[1]);
  return distilled(p0, p1, p2, p3 + (e3 + f3 + g3) + ((q2 + e2) + (q1 + r2) + (e1 + f2)));
}

template <Real T>
CONVSTUDY_IN_KERNEL T minus(const T& a, const T& b) {
  if constexpr (std::same_as<T, qd_real>) {
    return plus(a, -b);
  } else {
    return a - b;
  }
}

}  // namespace convstudy::solver
