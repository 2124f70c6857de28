// Chooses vector instructions at run time. Products are never contracted into sums, so every
// choice gives the same bits.
#pragma once

#include <cstring>

#include "solver/core/scalar.hpp"

// For what a kernel calls. GCC's `flatten` reaches all of it unless `always_inline` gets there
// first; Clang's reaches only one level.
#ifdef __clang__
#define CONVSTUDY_IN_KERNEL [[gnu::always_inline]] inline
#else
#define CONVSTUDY_IN_KERNEL inline
#endif

namespace convstudy::solver {

enum class Vectors { plain, avx2, avx512 };

/// The processor's, or narrower ones if the variable CONVSTUDY_VECTORS is "plain" or "avx2".
[[gnu::const]] Vectors widest_vectors();

#if defined(__x86_64__) && defined(__OPTIMIZE__)
#define CONVSTUDY_DISPATCH 1

inline bool has_avx512() { return widest_vectors() == Vectors::avx512; }
inline bool has_avx2() { return widest_vectors() == Vectors::avx2; }

template <class Kernel>
[[gnu::target("avx512f,avx512dq,avx512vl,fma"), gnu::flatten]] void run_avx512(Kernel kernel) {
  kernel();
}

template <class Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_avx2(Kernel kernel) {
  kernel();
}

/// For old processors, and not worth the time that flattening takes to compile.
template <class Kernel>
void run_plain(Kernel kernel) {
  kernel();
}
#else
#define CONVSTUDY_DISPATCH 0

template <class Kernel>
[[gnu::flatten]] void run_plain(Kernel kernel) {
  kernel();
}
#endif

/// Runs `kernel`, compiled for the widest vectors of this processor.
template <class Kernel>
void vectorised(Kernel kernel) {
#if CONVSTUDY_DISPATCH
  if (has_avx512()) return run_avx512(kernel);
  if (has_avx2()) return run_avx2(kernel);
#endif
  run_plain(kernel);
}

/// Calls body(i) for i = 0..count-1, where no call reads what another writes.
template <class Body>
CONVSTUDY_IN_KERNEL void for_each_independent(int count, Body body) {
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC ivdep
#endif
  for (int i = 0; i < count; ++i) body(i);
}

// Eight doubles as one value, for the few kernels that compilers do not vectorise well unaided.

using Vec4d = double __attribute__((vector_size(4 * sizeof(double))));

/// In one register of AVX-512.
struct Vec8d {
  double __attribute__((vector_size(8 * sizeof(double)))) all;

  void load(const void* from) { std::memcpy(&all, from, sizeof all); }
  void store(void* to) const { std::memcpy(to, &all, sizeof all); }
  void repeat(const Vec4d& half) {
    all = decltype(all){half[0], half[1], half[2], half[3], half[0], half[1], half[2], half[3]};
  }
  /// As four complex numbers, real parts first.
  void multiply_by_i() {
    all = decltype(all){all[4], all[5], all[6], all[7], all[0], all[1], all[2], all[3]};
    all *= decltype(all){-1, -1, -1, -1, 1, 1, 1, 1};
  }
  void multiply(const Vec8d& factors) { all *= factors.all; }
  void multiply(double factor) { all *= factor; }
  void add(const Vec8d& other) { all += other.all; }
};

/// In halves, since GCC passes a vector that is wider than the registers through memory.
struct Vec4dPair {
  Vec4d first, second;

  /// GCC would have `memcpy` move these in pieces, through the stack.
  struct [[gnu::packed, gnu::may_alias]] Anywhere {
    Vec4d first, second;
  };

  void load(const void* from) {
    first = static_cast<const Anywhere*>(from)->first;
    second = static_cast<const Anywhere*>(from)->second;
  }
  void store(void* to) const {
    static_cast<Anywhere*>(to)->first = first;
    static_cast<Anywhere*>(to)->second = second;
  }
  void repeat(const Vec4d& half) { first = second = half; }
  void multiply_by_i() { *this = {-second, first}; }
  void multiply(const Vec4dPair& factors) {
    first *= factors.first;
    second *= factors.second;
  }
  void multiply(double factor) {
    first *= factor;
    second *= factor;
  }
  void add(const Vec4dPair& other) {
    first += other.first;
    second += other.second;
  }
};

/// sum += (the eight doubles at `from`) * factor
template <class Vec8, class Factor>
void add_product(Vec8& sum, const void* from, const Factor& factor) {
  Vec8 term{};
  term.load(from);
  term.multiply(factor);
  sum.add(term);
}

/// An 8 x 8 matrix that a loop keeps in registers.
template <class Vec8>
class Square {
 public:
  /// Its columns start `stride` doubles apart.
  Square(const void* first, int stride) {
    for (int j = 0; j < 8; ++j) columns_[j].load(static_cast<const double*>(first) + j * stride);
  }

  /// sum += this times the vector whose entries are x(j)
  template <class Entries>
  void add_image(Entries x, Vec8& sum) const {
#pragma GCC unroll 8
    for (int j = 0; j < 8; ++j) {
      Vec8 term = columns_[j];
      term.multiply(x(j));
      sum.add(term);
    }
  }

 private:
  Vec8 columns_[8]{};
};

/// Like `vectorised`, for a kernel that is a template over the two types above.
template <class Kernel>
void vectorised_with_vec8(Kernel kernel) {
#if CONVSTUDY_DISPATCH
  if (has_avx512()) return run_avx512([&] { kernel.template operator()<Vec8d>(); });
  if (has_avx2()) return run_avx2([&] { kernel.template operator()<Vec4dPair>(); });
#endif
  run_plain([&] { kernel.template operator()<Vec4dPair>(); });
}

// The sums and products of the hot loops. For quad-double they are as accurate as QD's own, whose
// branches would keep a loop from being vectorised.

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
CONVSTUDY_IN_KERNEL qd_real renormalised(double a, double b, double c, double d) {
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
  return renormalised(s0, s1, s2, (a.x[3] + b.x[3]) + e3 + (e1 + e2));
}

CONVSTUDY_IN_KERNEL qd_real times(const qd_real& a, double b) {
  double e1 = 0, e2 = 0, e3 = 0;
  const double p0 = qd::two_prod(a.x[0], b, e1);
  double p1 = qd::two_prod(a.x[1], b, e2), p2 = qd::two_prod(a.x[2], b, e3);
  gather(p1, e1);
  gather(p2, e2);
  gather(p2, e1);
  return renormalised(p0, p1, p2, a.x[3] * b + e3 + (e1 + e2));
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
  return renormalised(p0, p1, p2, p3 + (e3 + f3 + g3) + ((q2 + e2) + (q1 + r2) + (e1 + f2)));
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
