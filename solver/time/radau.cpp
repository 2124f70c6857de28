#include "solver/time/radau.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "solver/core/eight.hpp"

namespace convstudy::solver {
namespace {

constexpr int max_stages = 16;

/// Calls store(i, sum of columns(j, i % s) x[j] over the s stages of entry i), for every entry.
template <Real T, class Store>
void mix_stages(const Table<T>& columns, const Field<T>& x, Store store) {
  vectorised<T>([=, &columns, stages = columns.rows(), size = x.size(), values = x.row(0)] {
    for (int start = 0; start < size; start += stages) {
      for (int first = 0; first < stages; first += stage_group) {
        std::array<T, stage_group> sums{};
        for (int j = 0; j < stages; ++j) {
          for_each_independent(stage_group,
                               [&sums, column = columns.row(j) + first, factor = values[start + j]](
                                   int i) { sums[i] = sums[i] + column[i] * factor; });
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
void mix_leading_parts(const Table<double>& columns, const Field<T>& x, Store store) {
  vectorised_by_eights(
      [=, &columns, stages = columns.rows(), size = x.size(), values = x.row(0)]<class Eight>() {
        for (int start = 0; start < size; start += stages) {
          for (int first = 0; first < stages; first += stage_group) {
            Eight total{};
            for (int j = 0; j < stages; ++j) {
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
RadauIntegrator<T>::RadauIntegrator(const Scheme<T>& scheme, int stages, double bound,
                                    double tolerance)
    : stages_(stages),
      bound_(bound),
      tolerance_(tolerance),
      convection_(leading(scheme.model.convection)),
      operator_(scheme, stages),
      part_(linear_part(scheme.model, scheme.space)),
      times_(stages),
      increments_(scheme.space.k + 1, scheme.space.cells() * stages),
      stage_values_(increments_),
      rates_(increments_),
      correction_(increments_.rows(), increments_.columns()) {}

template <Real T>
void RadauIntegrator<T>::set_step(const T& dt, const Field<T>& u) {
  // Steps that differ only by rounding share their factors.
  if (!solver_ || magnitude(dt - dt_) > 1e-13 * leading(dt)) {
    solver_.reset();
    // Convection at the middle speed joins the linear part, if the flux leans upwind for it.
    LinearPart part = part_;
    const auto [slowest, fastest] = std::minmax_element(u.row(0), u.row(1));
    const double speed = convection_ * leading(*slowest + *fastest) / 2;
    if (speed * (part.weights[0] - 0.5) > 0) part.coefficients[0] += speed;
    solver_ = std::make_unique<StageSolver>(part, stages_, leading(dt));
    contraction_ = 1;
    std::fill(increments_.begin(), increments_.end(), T(0));
  }
  dt_ = dt;
  scaled_inverse_ = radau_tableau<T>(stages_).inverse_columns;
  const T rate = 1.0 / dt;
  for (T& entry : scaled_inverse_) entry *= rate;
}

template <Real T>
void RadauIntegrator<T>::guess_increments() {
  const Table<double>& extrapolation = radau_diagonalisation(stages_).extrapolation;
  mix_leading_parts(extrapolation, increments_,
                    [guess = correction_.row(0)](int i, double value) { guess[i] = value; });
  std::copy(correction_.begin(), correction_.end(), increments_.begin());
}

/// R = F(u + Z) - M Z / dt
template <Real T>
void RadauIntegrator<T>::set_residual(const Field<T>& u) {
  vectorised<T>([&] {
    const T* z = increments_.row(0);
    T* out = stage_values_.row(0);
    for (const T start : u) {
      for (int first = 0; first < stages_;
           first += stage_group, z += stage_group, out += stage_group) {
        for_each_independent(stage_group, [=](int i) { out[i] = start + z[i]; });
      }
    }
  });
  operator_.apply(stage_values_, rates_);
  const auto store = [rate = rates_.row(0), residual = correction_.row(0)](int i, const T& slope) {
    residual[i] = leading(rate[i] - slope);
  };
  if constexpr (std::same_as<T, double>) {
    mix_leading_parts(scaled_inverse_, increments_, store);
  } else {
    mix_stages(scaled_inverse_, increments_, store);
  }
}

/// Returns the size of the correction.
template <Real T>
double RadauIntegrator<T>::add_correction() {
  // The bits of a magnitude order as it does, with NaN above all, and integer maxima vectorise.
  std::int64_t largest = 0;
  vectorised<T>(
      [&largest, n = correction_.size(), z = increments_.row(0), change = correction_.row(0)] {
        std::int64_t bits = 0;
        for_each_independent(n, [=](int i) { z[i] = z[i] + change[i]; });
        for (int i = 0; i < n; ++i) {
          bits = std::max(bits, std::bit_cast<std::int64_t>(std::abs(change[i])));
        }
        largest = bits;
      });
  return std::bit_cast<double>(largest);
}

template <Real T>
Outcome RadauIntegrator<T>::solve_stages(const Field<T>& u) {
  double scale = largest_magnitude(u), previous = 0;
  for (int pass = 0, setbacks = 0; pass < 100; ++pass) {
    set_residual(u);
    solver_->solve(correction_);
    const double change = add_correction();
    if (!std::isfinite(change)) break;
    if (pass == 0) scale = std::max(scale, std::min(change, largest_magnitude(increments_)));
    const double rounding = epsilon<T> * scale;
    if (change <= 4 * rounding) return Outcome::ok;

    if (pass > 0) contraction_ = std::max(change / previous, 1e-10);
    if (change <= tolerance_ && contraction_ < 0.5) return Outcome::ok;
    if ((pass > 0 || convection_ == 0) && contraction_ < 0.5 &&
        change * contraction_ <= std::max(rounding, tolerance_ / 2)) {
      return Outcome::ok;
    }
    if (pass > 0 && contraction_ > 0.5) {
      // Noise from the stiff modes ends the descent; comparing two runs shows how large it is.
      if (change < 1e6 * rounding) return Outcome::ok;
      if (++setbacks > 3) break;
    }
    previous = change;
  }
  return Outcome::not_converged;
}

template <Real T>
Outcome RadauIntegrator<T>::advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) {
  set_step((to - from) / static_cast<double>(steps), u);
  const std::vector<T>& nodes = radau_tableau<T>(stages_).nodes;
  for (std::int64_t step = 0; step < steps; ++step) {
    for (int i = 0; i < stages_; ++i) {
      times_[i] = from + (nodes[i] + static_cast<double>(step)) * dt_;
    }
    operator_.set_times(times_);
    guess_increments();
    const Outcome outcome = solve_stages(u);
    if (outcome != Outcome::ok) return outcome;
    // The last stage is the end of the step.
    for (int i = 0; i < u.size(); ++i) u.row(0)[i] += increments_.row(0)[(i + 1) * stages_ - 1];
    if (!(largest_magnitude(u) <= bound_)) return Outcome::blew_up;
  }
  return Outcome::ok;
}

#define INSTANTIATE(T) template class RadauIntegrator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
