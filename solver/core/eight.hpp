// Eight doubles as one value, for the few kernels that compilers do not vectorise well unaided.
#pragma once

#include <cstring>

#include "solver/core/simd.hpp"

namespace convstudy::solver {

using Four = double __attribute__((vector_size(4 * sizeof(double))));

/// In one register of AVX-512.
struct WholeEight {
  double __attribute__((vector_size(8 * sizeof(double)))) all;

  void load(const void* from) { std::memcpy(&all, from, sizeof all); }
  void store(void* to) const { std::memcpy(to, &all, sizeof all); }
  void repeat(const Four& half) {
    all = decltype(all){half[0], half[1], half[2], half[3], half[0], half[1], half[2], half[3]};
  }
  /// As four complex numbers, real parts first.
  void multiply_by_i() {
    all = decltype(all){all[4], all[5], all[6], all[7], all[0], all[1], all[2], all[3]};
    all *= decltype(all){-1, -1, -1, -1, 1, 1, 1, 1};
  }
  void multiply(const WholeEight& factors) { all *= factors.all; }
  void multiply(double factor) { all *= factor; }
  void add(const WholeEight& other) { all += other.all; }
};

/// In halves, since GCC passes a vector that is wider than the registers through memory.
struct SplitEight {
  Four first, second;

  /// GCC would have `memcpy` move these in pieces, through the stack.
  struct [[gnu::packed, gnu::may_alias]] Anywhere {
    Four first, second;
  };

  void load(const void* from) {
    first = static_cast<const Anywhere*>(from)->first;
    second = static_cast<const Anywhere*>(from)->second;
  }
  void store(void* to) const {
    static_cast<Anywhere*>(to)->first = first;
    static_cast<Anywhere*>(to)->second = second;
  }
  void repeat(const Four& half) { first = second = half; }
  void multiply_by_i() { *this = {-second, first}; }
  void multiply(const SplitEight& factors) {
    first *= factors.first;
    second *= factors.second;
  }
  void multiply(double factor) {
    first *= factor;
    second *= factor;
  }
  void add(const SplitEight& other) {
    first += other.first;
    second += other.second;
  }
};

/// sum += (the eight doubles at `from`) * factor
template <class Eight, class Factor>
void add_product(Eight& sum, const void* from, const Factor& factor) {
  Eight term{};
  term.load(from);
  term.multiply(factor);
  sum.add(term);
}

/// An 8 x 8 matrix that a loop keeps in registers.
template <class Eight>
class Square {
 public:
  /// Its columns start `stride` doubles apart.
  Square(const void* first, int stride) {
    for (int j = 0; j < 8; ++j) columns_[j].load(static_cast<const double*>(first) + j * stride);
  }

  /// sum += this times the vector whose entries are x(j)
  template <class Entries>
  void add_image(Entries x, Eight& sum) const {
#pragma GCC unroll 8
    for (int j = 0; j < 8; ++j) {
      Eight term = columns_[j];
      term.multiply(x(j));
      sum.add(term);
    }
  }

 private:
  Eight columns_[8]{};
};

/// Like `vectorised`, for a kernel that is a template over the two types above.
template <class Kernel>
void vectorised_by_eights(Kernel kernel) {
#if CONVSTUDY_DISPATCH
  if (has_avx512()) return run_avx512([&] { kernel.template operator()<WholeEight>(); });
  if (has_avx2()) return run_avx2([&] { kernel.template operator()<SplitEight>(); });
#endif
  run_plain([&] { kernel.template operator()<SplitEight>(); });
}

}  // namespace convstudy::solver
