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

/// y += (`count` rows from `row` on, each of `columns` entries) x
template <class Eight, int count>
[[gnu::always_inline]] inline void add_rows(const LaneComplex* row, int columns,
                                            const LaneComplex* x, LaneComplex* y) {
  // An entry (re, im) meets (x.re, x.re) in one product and (x.im, x.im) in another.
  Eight by_re[count]{}, by_im[count]{};
  for (int j = 0; j < columns; ++j) {
    Eight re{}, im{};
    re.repeat(x[j].re);
    im.repeat(x[j].im);
    for (int i = 0; i < count; ++i) {
      add_product(by_re[i], row + i * columns + j, re);
      add_product(by_im[i], row + i * columns + j, im);
    }
  }
  for (int i = 0; i < count; ++i) {
    LaneComplex a, b;
    by_re[i].split(a.re, a.im);
    by_im[i].split(b.re, b.im);
    y[i] += {a.re - b.im, a.im + b.re};
  }
}

/// y += matrix x, for a matrix that is stored by rows. y and x do not overlap.
template <class Eight>
void add_image(const LaneComplex* matrix, int rows, int columns, const LaneComplex* x,
               LaneComplex* y) {
  // As many rows at a time as keep their sums in registers.
  constexpr int most = std::same_as<Eight, WholeEight> ? 4 : 2;
  int i = 0;
  for (; i + most <= rows; i += most) {
    add_rows<Eight, most>(matrix + i * columns, columns, x, y + i);
  }
  for (; i < rows; ++i) add_rows<Eight, 1>(matrix + i * columns, columns, x, y + i);
}

}  // namespace convstudy::solver
