// The products and the elimination that factor and apply the shifted solve. They are its hot
// loops, on a scalar that Eigen does not have.
#pragma once

#include "solver/core/lanes.hpp"

namespace convstudy::solver {

/// A rectangle of a matrix.
template <class Entry>
struct BlockOf {
  Entry* first;
  int stride, rows, columns;

  Entry& operator()(int i, int j) const { return first[i * stride + j]; }
  operator BlockOf<const Entry>() const { return {first, stride, rows, columns}; }
};

using Block = BlockOf<LaneComplex>;
using ConstBlock = BlockOf<const LaneComplex>;

inline Block block(LaneMatrix& matrix, int row, int column, int rows, int columns) {
  return {&matrix(row, column), matrix.columns(), rows, columns};
}

inline ConstBlock block(const LaneMatrix& matrix, int row, int column, int rows, int columns) {
  return {&matrix(row, column), matrix.columns(), rows, columns};
}

void copy(ConstBlock from, Block to);

/// sum += a b
void add_product(Block sum, ConstBlock a, ConstBlock b);

/// Overwrites b with the solution of a x = b, by elimination with row pivoting; a is destroyed.
void solve_in_place(LaneMatrix& a, LaneMatrix& b);

/// Subnormal entries would slow every later solve.
void drop_negligible(LaneMatrix& matrix);

/// A matrix whose entry (i, j) stands at first + i * down + j * across.
struct Strided {
  const LaneComplex* first;
  int rows, columns;
  std::ptrdiff_t down = columns, across = 1;
};

enum class Image { set, added };

/// `count` rows of `apply`, from `row` on.
template <class Eight, Image how, int count>
[[gnu::always_inline]] inline void apply_rows(const Strided& matrix, int row, const LaneComplex* x,
                                              LaneComplex* y) {
  // An entry (re, im) meets (x.re, x.re) in one product and (x.im, x.im) in another.
  Eight by_re[count]{}, by_im[count]{};
  const LaneComplex* column = matrix.first + row * matrix.down;
  for (int j = 0; j < matrix.columns; ++j, column += matrix.across) {
    Eight re{}, im{};
    re.repeat(x[j].re);
    im.repeat(x[j].im);
    for (int i = 0; i < count; ++i) {
      add_product(by_re[i], column + i * matrix.down, re);
      add_product(by_im[i], column + i * matrix.down, im);
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < count; ++i) {
    by_im[i].multiply_by_i();
    by_re[i].add(by_im[i]);
    if constexpr (how == Image::added) {
      by_im[i].load(y + row + i);
      by_re[i].add(by_im[i]);
    }
    by_re[i].store(y + row + i);
  }
}

/// y = matrix x, or y += that. y and x do not overlap.
template <class Eight, Image how>
void apply(const Strided& matrix, const LaneComplex* x, LaneComplex* y) {
  // As many rows at a time as keep their sums in registers.
  constexpr int most = std::same_as<Eight, WholeEight> ? 4 : 2;
  int i = 0;
  for (; i + most <= matrix.rows; i += most) apply_rows<Eight, how, most>(matrix, i, x, y);
  for (; i < matrix.rows; ++i) apply_rows<Eight, how, 1>(matrix, i, x, y);
}

/// For a few entries, which a call of the library would move more slowly.
template <class Eight>
void copy_entries(const LaneComplex* from, int count, LaneComplex* to) {
  for (int i = 0; i < count; ++i) {
    Eight entry{};
    entry.load(from + i);
    entry.store(to + i);
  }
}

}  // namespace convstudy::solver
