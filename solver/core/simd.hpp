// Chooses vector instructions at run time. Products are never contracted into sums, so every
// choice gives the same bits.
#pragma once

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

}  // namespace convstudy::solver
