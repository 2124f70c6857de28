// Static condensation, which docs/method.md derives under "The shifted solve".
#pragma once

#include <vector>

#include "solver/core/linear_solvers.hpp"
#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"
#include "solver/shifted/linearisation.hpp"

namespace convstudy::solver {

// The products and the elimination that factor and apply the shifted solve. They are its hot
// loops, on a scalar that Eigen does not have.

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

/// sum += a b
void add_product(Block sum, ConstBlock a, ConstBlock b);

/// Overwrites b with the solution of a x = b, by elimination with row pivoting; a is destroyed.
void solve_in_place(LaneMatrix& a, LaneMatrix& b);

/// A matrix whose entry (i, j) stands at first + i * down + j * across.
struct Strided {
  const LaneComplex* first;
  int rows, columns;
  std::ptrdiff_t down = columns, across = 1;
};

enum class Image { set, added };

/// `count` rows of `apply`, from `row` on.
template <class Vec8, Image how, int count>
[[gnu::always_inline]] inline void apply_rows(const Strided& matrix, int row, const LaneComplex* x,
                                              LaneComplex* y) {
  // An entry (re, im) meets (x.re, x.re) in one product and (x.im, x.im) in another.
  Vec8 by_re[count]{}, by_im[count]{};
  const LaneComplex* column = matrix.first + row * matrix.down;
  for (int j = 0; j < matrix.columns; ++j, column += matrix.across) {
    Vec8 re{}, im{};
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
template <class Vec8, Image how>
void apply(const Strided& matrix, const LaneComplex* x, LaneComplex* y) {
  // As many rows at a time as keep their sums in registers.
  constexpr int most = std::same_as<Vec8, Vec8d> ? 4 : 2;
  int i = 0;
  for (; i + most <= matrix.rows; i += most) apply_rows<Vec8, how, most>(matrix, i, x, y);
  for (; i < matrix.rows; ++i) apply_rows<Vec8, how, 1>(matrix, i, x, y);
}

// One cell of the condensation. At each node, every interface field has two interface unknowns: its
// flux, passed in the direction that its weight favours, and the jump of its argument, passed the
// other way. Given those that enter it, a cell integrates from the last stage down to u and never
// differentiates. So no entry grows like a power of 1/h, and double precision serves on any mesh.

/// The usual size of each block of unknowns and of each interface field's argument, where u is 1.
/// Interface unknowns are measured in these units, and pivots are chosen by them.
struct Scales {
  std::vector<double> of_block, of_field;
};

/// For a shift of this magnitude.
[[nodiscard]] Scales scales_of(const Linearisation& jacobian, double shift);

/// The interface unknowns of one interface field at a node, as multiples of its traces (minus,
/// plus).
struct InterfaceUnknowns {
  double weight;
  std::array<double, 2> rightward, leftward;
};

/// At an end of the domain the outer trace is a ghost value, so the flux must depend on it.
[[nodiscard]] InterfaceUnknowns interface_unknowns(const InterfaceField& field, bool at_an_end);

/// A cell with its stages eliminated. The columns are as many free unknowns as u has entries, and
/// then the interface unknowns that enter at its left and at its right end. The rows are the modes
/// of u, the modes of J u, and the interface unknowns that leave at its left and at its right end.
[[nodiscard]] Table<double> condense_cell(const Linearisation& jacobian, const Scales& scales,
                                          int cell);

// Subdomains of the system (shift - J) u = f. With c interface fields, a subdomain maps its 2c
// inputs to 2c outputs, those at its left end first.

/// A subdomain that is solved directly, with f and u listed cell by cell.
struct Leaf {
  LaneMatrix scattering;        ///< outputs = scattering * inputs, for f = 0.
  LaneMatrix output_from_load;  ///< outputs = output_from_load * f, for inputs = 0.
  LaneMatrix response;          ///< u = response * (f, inputs).
};

[[nodiscard]] Leaf cell_leaf(const Table<double>& condensed, int modes, const LaneComplex& shift);

/// Two neighbouring subdomains as one. Their inner interface unknowns are those at the first one's
/// right end, and then those at the second one's left end.
struct Junction {
  LaneMatrix scattering;
  LaneMatrix inner_from_inner;  ///< Inner inputs, from the inner outputs that f alone causes.
  LaneMatrix inner_from_outer;  ///< What the outer inputs add to them.
  /// What the inner inputs add to the outer outputs, for each of the two subdomains.
  LaneMatrix left_from_inner, right_from_inner;
};

[[nodiscard]] Junction join(const LaneMatrix& first, const LaneMatrix& second);

/// Two neighbouring leaves as one.
[[nodiscard]] Leaf merge_leaves(const Leaf& first, const Leaf& second);

/// The inputs of the whole domain that meet its boundary conditions, from the outputs of f alone.
[[nodiscard]] LaneMatrix boundary_closure(const Linearisation& jacobian, const Scales& scales,
                                          const LaneMatrix& scattering);

}  // namespace convstudy::solver
