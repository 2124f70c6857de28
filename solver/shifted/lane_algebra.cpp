#include "solver/shifted/lane_algebra.hpp"

namespace convstudy::solver {

void copy(ConstBlock from, Block to) {
  for (int i = 0; i < from.rows; ++i) std::copy_n(&from(i, 0), from.columns, &to(i, 0));
}

void add_product(Block sum, ConstBlock a, ConstBlock b) {
  vectorised_by_eights([=]<class Eight>() {
    for (int i = 0; i < a.rows; ++i) {
      apply<Eight, Image::added>({b.first, b.columns, b.rows, 1, b.stride}, &a(i, 0), &sum(i, 0));
    }
  });
}

void solve_in_place(LaneMatrix& a, LaneMatrix& b) {
  const int n = a.rows();
  const auto subtract_row = [](LaneMatrix& m, int to, int from, int first_column,
                               const LaneComplex factor) {
    for (int j = first_column; j < m.columns(); ++j) m(to, j) -= factor * m(from, j);
  };
  vectorised([&] {
    for (int c = 0; c < n; ++c) {
      int pivot = c;
      for (int i = c + 1; i < n; ++i) {
        if (least_size(a(i, c)) > least_size(a(pivot, c))) pivot = i;
      }
      if (pivot != c) {
        std::swap_ranges(a.row(c), a.row(c + 1), a.row(pivot));
        std::swap_ranges(b.row(c), b.row(c + 1), b.row(pivot));
      }
      a(c, c) = a(c, c).inverse();
      for (int i = c + 1; i < n; ++i) {
        const LaneComplex factor = a(i, c) * a(c, c);
        subtract_row(a, i, c, c + 1, factor);
        subtract_row(b, i, c, 0, factor);
      }
    }
    for (int c = n - 1; c >= 0; --c) {
      for (int j = 0; j < b.columns(); ++j) b(c, j) = b(c, j) * a(c, c);
      for (int i = 0; i < c; ++i) subtract_row(b, i, c, 0, a(i, c));
    }
  });
}

void drop_negligible(LaneMatrix& matrix) {
  vectorised([&] {
    for (LaneComplex& z : matrix) {
      z.re = z.re * z.re < 1e-200 ? Lanes{} : z.re;
      z.im = z.im * z.im < 1e-200 ? Lanes{} : z.im;
    }
  });
}

}  // namespace convstudy::solver
