// The loops and the linear solve of a Radau IIA step, over all of its interleaved stages.
#include <array>

#include "solver/core/simd.hpp"
#include "solver/time/radau.hpp"

namespace convstudy::solver {
namespace {

constexpr int max_stages = 2 * stage_group;

/// Calls store(i, sum of columns(j, i % s) x[j] over the s stages of entry i), for every entry.
template <Real T, class Store>
void mix_stages(const Table<T>& columns, const Field<T>& x, Store store) {
  vectorised([=, &columns, stages = columns.rows(), size = x.size(), values = x.row(0)] {
    for (int start = 0; start < size; start += stages) {
      for (int first = 0; first < stages; first += stage_group) {
        std::array<T, stage_group> sums{};
        for (int j = 0; j < stages; ++j) {
          for_each_independent(stage_group,
                               [&sums, column = columns.row(j) + first, factor = values[start + j]](
                                   int i) { sums[i] = plus(sums[i], times(column[i], factor)); });
        }
        for_each_independent(stage_group, [&](int i) { store(start + first + i, sums[i]); });
      }
    }
  });
}

/// The same in double-double. With its two parts in separate arrays, a sum vectorises over i.
template <class Store>
void mix_stages(const Table<dd_real>& columns, const Field<dd_real>& x, Store store) {
  vectorised([=, &columns, stages = columns.rows(), size = x.size(), values = x.row(0)] {
    std::array<double, max_stages * max_stages> heads{}, tails{};
    for (int i = 0; i < columns.size(); ++i) {
      heads[i] = columns.row(0)[i].x[0];
      tails[i] = columns.row(0)[i].x[1];
    }
    for (int start = 0; start < size; start += stages) {
      for (int first = 0; first < stages; first += stage_group) {
        std::array<double, stage_group> sums{}, errors{};
        for (int j = 0; j < stages; ++j) {
          const double head = values[start + j].x[0], tail = values[start + j].x[1];
#pragma GCC unroll 1
          for (int i = 0; i < stage_group; ++i) {
            const int entry = j * stages + first + i;
            double product_error = 0, sum_error = 0;
            const double product = qd::two_prod(heads[entry], head, product_error);
            sums[i] = qd::two_sum(sums[i], product, sum_error);
            errors[i] += sum_error + (product_error + (heads[entry] * tail + tails[entry] * head));
          }
        }
#pragma GCC unroll 1
        for (int i = 0; i < stage_group; ++i) {
          store(start + first + i, dd_real::add(sums[i], errors[i]));
        }
      }
    }
  });
}

/// The same with sums in double, where the compiler would vectorise over j and be slow.
template <Real T, class Store>
void mix_in_double(const Table<double>& columns, const Field<T>& x, Store store) {
  vectorised_with_vec8(
      [=, &columns, stages = columns.rows(), size = x.size(), values = x.row(0)]<class Vec8>() {
        for (int first = 0; first < stages; first += stage_group) {
          const Square<Vec8> matrix(columns.row(0) + first, stages);
          for (int start = 0; start < size; start += stages) {
            Vec8 total{};
            matrix.add_image([x = values + start](int j) { return leading(x[j]); }, total);
            for (int j = stage_group; j < stages; ++j) {
              add_product(total, columns.row(j) + first, leading(values[start + j]));
            }
            std::array<double, stage_group> sums{};
            total.store(sums.data());
            for_each_independent(stage_group, [&](int i) { store(start + first + i, sums[i]); });
          }
        }
      });
}

}  // namespace

template <Real T>
void add_to_each_stage(const Field<T>& u, const Field<T>& z, Field<T>& values) {
  vectorised([&u, stages = z.size() / u.size(), in = z.row(0), out = values.row(0)]() mutable {
    for (const T start : u) {
      for (int first = 0; first < stages; first += stage_group) {
        for_each_independent(stage_group, [=](int i) { out[i] = plus(start, in[i]); });
        in += stage_group;
        out += stage_group;
      }
    }
  });
}

template <Real T>
void subtract_mixed_stages(const Field<T>& rate, const Table<T>& columns, const Field<T>& z,
                           Field<double>& residual) {
  const auto store = [from = rate.row(0), to = residual.row(0)](int i, const T& sum) {
    to[i] = leading(minus(from[i], sum));
  };
  if constexpr (std::same_as<T, double>) {
    mix_in_double(columns, z, store);
  } else {
    mix_stages(columns, z, store);
  }
}

template <Real T>
void mix_leading_parts(const Table<double>& columns, const Field<T>& z, Field<double>& out) {
  mix_in_double(columns, z, [to = out.row(0)](int i, double sum) { to[i] = sum; });
}

template <Real T>
double add_correction(const Field<double>& correction, Field<T>& z) {
  vectorised([n = z.size(), sum = z.row(0), change = correction.row(0)] {
    for_each_independent(n, [=](int i) {
      if constexpr (std::same_as<T, qd_real>) {
        sum[i] = plus(sum[i], qd_real(change[i]));
      } else {
        sum[i] = sum[i] + change[i];
      }
    });
  });
  return largest_magnitude(correction);
}

RadauSystemSolver::RadauSystemSolver(const Factor& factor, int rows, int columns, int stages,
                                     double dt)
    : stages_(stages) {
  const RadauDiagonalisation& diagonal = radau_diagonalisation(stages);
  for (int first = 0; first < stages / 2; first += num_lanes) {
    LaneComplex shift;
    std::vector<LaneComplex> to_pairs(stages);
    Table<double> from_pairs(stage_group, stages);
    for (int lane = 0; lane < num_lanes; ++lane) {
      const int pair = first + lane;
      shift.re[lane] = diagonal.shifts[pair].re / dt;
      shift.im[lane] = diagonal.shifts[pair].im / dt;
      for (int i = 0; i < stages; ++i) {
        to_pairs[i].re[lane] = diagonal.to_pairs(pair, i).re;
        to_pairs[i].im[lane] = diagonal.to_pairs(pair, i).im;
        from_pairs(2 * lane, i) = diagonal.from_pairs(pair, i).re;
        from_pairs(2 * lane + 1, i) = -diagonal.from_pairs(pair, i).im;
      }
    }
    groups_.push_back(
        {factor(shift), LaneMatrix(columns, rows), std::move(to_pairs), std::move(from_pairs)});
  }
}

void RadauSystemSolver::solve(Field<double>& values) {
  const int stages = stages_, modes = values.rows(), cells = values.columns() / stages;
  // Calls body(a mode of a cell at stages first..first+7, the same mode and cell of a group).
  const auto for_each_entry = [=, all = values.row(0)](int first, Group& group, auto body) {
    double* x = all + first;
    LaneComplex* pairs = group.values.row(0);
    for (int m = 0; m < modes; ++m) {
      for (int j = 0; j < cells; ++j, x += stages) body(x, pairs + j * modes + m);
    }
  };
  for (Group& group : groups_) {
    vectorised_with_vec8([&]<class Vec8>() {
      for (int first = 0; first < stages; first += stage_group) {
        const Square<Vec8> matrix(&group.to_pairs[first], stage_group);
        for_each_entry(first, group, [&](const double* x, LaneComplex* y) {
          Vec8 sum{};
          if (first > 0) sum.load(y);
          matrix.add_image([x](int i) { return x[i]; }, sum);
          sum.store(y);
        });
      }
    });
    group.solver->solve(group.values);
  }
  for (Group& group : groups_) {
    vectorised_with_vec8([&, adds = &group != groups_.data()]<class Vec8>() {
      for (int first = 0; first < stages; first += stage_group) {
        const Square<Vec8> matrix(&group.from_pairs(0, first), stages);
        for_each_entry(first, group, [&](double* x, const LaneComplex* y) {
          Vec8 sum{};
          if (adds) sum.load(x);
          matrix.add_image([y](int i) { return double{i % 2 == 0 ? y->re[i / 2] : y->im[i / 2]}; },
                           sum);
          sum.store(x);
        });
      }
    });
  }
}

#define INSTANTIATE(T)                                                                    \
  template void add_to_each_stage(const Field<T>&, const Field<T>&, Field<T>&);           \
  template void subtract_mixed_stages(const Field<T>&, const Table<T>&, const Field<T>&,  \
                                      Field<double>&);                                    \
  template void mix_leading_parts(const Table<double>&, const Field<T>&, Field<double>&); \
  template double add_correction(const Field<double>&, Field<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
