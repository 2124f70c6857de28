// Chooses vector instructions at run time. Products are never contracted into sums, so every
// choice gives the same bits.
#pragma once

#include "solver/core/scalar.hpp"

namespace convstudy::solver {

#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(CONVSTUDY_NO_DISPATCH)

template <class Kernel>
[[gnu::target("avx512f,avx512dq,avx512vl,fma"), gnu::flatten]] void run_avx512(Kernel kernel) {
  kernel();
}

template <class Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_avx2(Kernel kernel) {
  kernel();
}

/// Runs `kernel`, compiled for the widest vectors of this processor.
template <Real T = double, class Kernel>
void vectorised(Kernel kernel) {
  // Quad-double arithmetic branches, so vectors do not help it.
  if constexpr (!std::same_as<T, qd_real>) {
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
      return run_avx512(kernel);
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return run_avx2(kernel);
  }
  kernel();
}

#else

template <Real T = double, class Kernel>
void vectorised(Kernel kernel) {
  kernel();
}

#endif

/// Calls body(i) for i = 0..count-1, where no call reads what another writes.
template <class Body>
[[gnu::always_inline]] inline void for_each_independent(int count, Body body) {
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC ivdep
#endif
  for (int i = 0; i < count; ++i) body(i);
}

}  // namespace convstudy::solver
