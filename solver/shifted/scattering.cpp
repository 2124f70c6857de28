#include "solver/shifted/condensation.hpp"

namespace convstudy::solver {
namespace {

void copy(ConstBlock from, Block to) {
  for (int i = 0; i < from.rows; ++i) std::copy_n(&from(i, 0), from.columns, &to(i, 0));
}

LaneMatrix copy_of(ConstBlock from) {
  LaneMatrix matrix(from.rows, from.columns);
  copy(from, block(matrix, 0, 0, from.rows, from.columns));
  return matrix;
}

/// One of the four c x c blocks of a scattering matrix.
ConstBlock quarter(const LaneMatrix& scattering, Side out, Side in) {
  const int c = scattering.rows() / 2;
  return block(scattering, out * c, in * c, c, c);
}

/// The condition of one interface field at one end, as factors of the inputs and then of the
/// outputs.
std::vector<double> end_condition(const Linearisation& jacobian, const Scales& scales, int field,
                                  Side side) {
  const int c = jacobian.width();
  std::vector<double> row(4 * static_cast<std::size_t>(c));
  if (jacobian.periodic || !jacobian.fields[field].weight) {
    row[side * c + field] = 1;
    row[2 * c + (1 - side) * c + field] = jacobian.periodic ? -1 : 0;
    return row;
  }
  // Adds factor * (own * trace + ghost * outer trace) of an interface field.
  const auto add = [&](int of, double factor, double own, double ghost) {
    const auto [weight, r, l] = interface_unknowns(jacobian.fields[of], true);
    const double minus = side == left_side ? ghost : own, plus = side == left_side ? own : ghost;
    const double unit = factor * scales.of_field[of] / (r[0] * l[1] - r[1] * l[0]);
    row[(side == left_side ? 0 : 3 * c) + of] += unit * (minus * l[1] - plus * l[0]);
    row[(side == left_side ? 2 * c : c) + of] += unit * (plus * r[0] - minus * r[1]);
  };
  // The flux is (trace + ghost) / 2. Where that is prescribed, the trace is taken as the trace less
  // the flux, so that a large penalty does not multiply the rounding of the flux.
  const EndCondition& condition = jacobian.fields[field].ends[side];
  add(field, 1, condition.prescribed ? 0.5 : -0.5, 0.5);
  for (const auto& [other, factor] : condition.on_traces) {
    const EndCondition& its = jacobian.fields[other].ends[side];
    const bool fixed = its.prescribed && its.on_traces.empty();
    add(other, -factor, fixed ? 0.5 : 1, fixed ? -0.5 : 0);
  }
  const double largest = largest_magnitude(row);
  for (double& entry : row) entry /= largest;
  return row;
}

/// Subnormal entries would slow every later solve.
void drop_negligible(LaneMatrix& matrix) {
  vectorised([&] {
    for (LaneComplex& z : matrix) {
      z.re = z.re * z.re < 1e-200 ? Lanes{} : z.re;
      z.im = z.im * z.im < 1e-200 ? Lanes{} : z.im;
    }
  });
}

}  // namespace

Leaf cell_leaf(const Table<double>& condensed, int modes, const LaneComplex& shift) {
  const int n = modes, interface = condensed.columns() - n;
  LaneMatrix matrix(n, n), free(n, n + interface), all(n + interface, n + interface);
  vectorised([&] {
    // (shift u - J u)(free, inputs) = f
    for (int m = 0; m < n; ++m) {
      free(m, m) = broadcast(1);
      for (int j = 0; j < n + interface; ++j) {
        const LaneComplex entry = shift.scaled(condensed(m, j)) - broadcast(condensed(n + m, j));
        (j < n ? matrix(m, j) : free(m, j)) = j < n ? entry : -entry;
      }
    }
  });
  solve_in_place(matrix, free);
  vectorised([&] {
    for (int i = 0; i < all.rows(); ++i) {
      const double* row = condensed.row(i < n ? i : n + i);
      for (int j = 0; j < all.columns(); ++j) {
        LaneComplex sum = broadcast(j < n ? 0 : row[j]);
        for (int l = 0; l < n; ++l) sum += free(l, j).scaled(row[l]);
        all(i, j) = sum;
      }
    }
  });
  return {copy_of(block(all, n, n, interface, interface)), copy_of(block(all, n, 0, interface, n)),
          copy_of(block(all, 0, 0, n, n + interface))};
}

Junction join(const LaneMatrix& first, const LaneMatrix& second) {
  const int c = first.rows() / 2;
  const ConstBlock a_rr = quarter(first, right_side, right_side),
                   b_ll = quarter(second, left_side, left_side),
                   b_lr = quarter(second, left_side, right_side);
  // With the outer inputs a and b, and the inner outputs e and e' of f alone, the interface
  // unknowns x and y that cross the node rightward and leftward satisfy
  //   x = e + A_rr y + A_rl a,   y = e' + B_ll x + B_lr b.
  // Both are kept as matrices over (e, e', a, b).
  LaneMatrix loop(c, c), x(c, 4 * c), y(c, 4 * c);
  add_product(block(loop, 0, 0, c, c), a_rr, b_ll);
  for (LaneComplex& entry : loop) entry = -entry;
  for (int i = 0; i < c; ++i) loop(i, i) += x(i, i) = y(i, c + i) = broadcast(1);
  copy(a_rr, block(x, 0, c, c, c));
  copy(quarter(first, right_side, left_side), block(x, 0, 2 * c, c, c));
  add_product(block(x, 0, 3 * c, c, c), a_rr, b_lr);
  solve_in_place(loop, x);
  drop_negligible(x);
  copy(b_lr, block(y, 0, 3 * c, c, c));
  add_product(block(y, 0, 0, c, 4 * c), b_ll, block(x, 0, 0, c, 4 * c));
  drop_negligible(y);

  Junction junction{{2 * c, 2 * c},
                    {2 * c, 2 * c},
                    {2 * c, 2 * c},
                    copy_of(quarter(first, left_side, right_side)),
                    copy_of(quarter(second, right_side, left_side))};
  for (const Side side : {left_side, right_side}) {
    const LaneMatrix &inner = side == left_side ? y : x, &own = side == left_side ? first : second;
    const int row = side * c;
    copy(block(inner, 0, 0, c, 2 * c), block(junction.inner_from_inner, row, 0, c, 2 * c));
    copy(block(inner, 0, 2 * c, c, 2 * c), block(junction.inner_from_outer, row, 0, c, 2 * c));
    copy(quarter(own, side, side), block(junction.scattering, row, row, c, c));
    add_product(block(junction.scattering, row, 0, c, 2 * c), block(own, row, c - row, c, c),
                block(inner, 0, 2 * c, c, 2 * c));
  }
  drop_negligible(junction.scattering);
  return junction;
}

Leaf merge_leaves(const Leaf& first, const Leaf& second) {
  Junction junction = join(first.scattering, second.scattering);
  const int c = first.scattering.rows() / 2, n = first.response.rows() + second.response.rows();
  Leaf leaf{std::move(junction.scattering), {2 * c, n}, {n, n + 2 * c}};
  LaneMatrix inner(2 * c, n + 2 * c);  // the inner inputs, over (f, inputs)
  copy(block(junction.inner_from_outer, 0, 0, 2 * c, 2 * c), block(inner, 0, n, 2 * c, 2 * c));
  // For each part, `outer` and `facing` are where its two ends stand among its interface unknowns.
  const auto for_both = [&](auto action) {
    action(first, 0, first.response.rows(), 0, c);
    action(second, first.response.rows(), second.response.rows(), c, 0);
  };
  for_both([&](const Leaf& part, int start, int size, int outer, int facing) {
    add_product(block(inner, 0, start, 2 * c, size),
                block(junction.inner_from_inner, 0, outer, 2 * c, c),
                block(part.output_from_load, facing, 0, c, size));
  });
  for_both([&](const Leaf& part, int start, int size, int outer, int facing) {
    copy(block(part.output_from_load, outer, 0, c, size),
         block(leaf.output_from_load, outer, start, c, size));
    add_product(block(leaf.output_from_load, outer, 0, c, n),
                block(part.scattering, outer, facing, c, c), block(inner, outer, 0, c, n));
    copy(block(part.response, 0, 0, size, size), block(leaf.response, start, start, size, size));
    copy(block(part.response, 0, size + outer, size, c),
         block(leaf.response, start, n + outer, size, c));
    add_product(block(leaf.response, start, 0, size, n + 2 * c),
                block(part.response, 0, size + facing, size, c),
                block(inner, outer, 0, c, n + 2 * c));
  });
  return leaf;
}

LaneMatrix boundary_closure(const Linearisation& jacobian, const Scales& scales,
                            const LaneMatrix& scattering) {
  // on_inputs * inputs + on_outputs * (scattering * inputs + e) = 0
  const int c = jacobian.width(), n = 2 * c;
  LaneMatrix on_inputs(n, n), on_outputs(n, n);
  for (int i = 0; i < n; ++i) {
    const std::vector<double> row =
        end_condition(jacobian, scales, i % c, static_cast<Side>(i / c));
    for (int j = 0; j < n; ++j) {
      on_inputs(i, j) = broadcast(row[j]);
      on_outputs(i, j) = broadcast(row[n + j]);
    }
  }
  add_product(block(on_inputs, 0, 0, n, n), block(on_outputs, 0, 0, n, n),
              block(scattering, 0, 0, n, n));
  for (LaneComplex& entry : on_outputs) entry = -entry;
  solve_in_place(on_inputs, on_outputs);
  return on_outputs;
}

void add_product(Block sum, ConstBlock a, ConstBlock b) {
  vectorised_with_vec8([=]<class Vec8>() {
    for (int i = 0; i < a.rows; ++i) {
      apply<Vec8, Image::added>({b.first, b.columns, b.rows, 1, b.stride}, &a(i, 0), &sum(i, 0));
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
        if (least_magnitude(a(i, c)) > least_magnitude(a(pivot, c))) pivot = i;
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

}  // namespace convstudy::solver
