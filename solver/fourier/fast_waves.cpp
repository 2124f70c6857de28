#include "solver/fourier/fast_waves.hpp"

#include <random>

#include "solver/plain/stop.hpp"

namespace convstudy::solver {
namespace {

using Amplitudes = BlochBasis::Amplitudes;

/// Fainter waves are scaled up to this share of the slow solution. Their difference quotient then
/// loses 1e-11 to rounding, and 1e-10 to cubic terms.
constexpr double amplified_share = 1e-5;
/// In a step N may change through so many radians, and may itself turn a wave through so many.
/// Either costs about a percent of its effect.
constexpr double radians_of_change = 3, radians_of_coupling = 0.3;
/// Stiff waves meet N while they die, so the first steps are this share of the time so far.
constexpr double share_of_elapsed_time = 0.5;

Complex<double> exponential_of(const Complex<double>& z) {
  return Complex<double>(std::cos(z.im), std::sin(z.im)).scaled(std::exp(z.re));
}

/// x + factor y
Amplitudes plus_multiple(Amplitudes x, double factor, const Amplitudes& y) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] += y[i].scaled(factor);
  return x;
}

Amplitudes times_each(Amplitudes x, const Amplitudes& factors) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] *= factors[i];
  return x;
}

Complex<double> inner_product(const Amplitudes& x, const Amplitudes& y) {
  Complex<double> sum;
  for (std::size_t i = 0; i < x.size(); ++i) sum += x[i].conjugate() * y[i];
  return sum;
}

}  // namespace

FastWaves::FastWaves(const UniformScheme& frozen, std::unique_ptr<System<double>> pair,
                     double fineness)
    : basis_(frozen),
      pair_(std::move(pair)),
      fineness_(fineness),
      fastest_(largest_magnitude(basis_.eigenvalues())),
      half_step_(basis_.eigenvalues().size()),
      states_(frozen.unknowns() * (frozen.k + 1), 2 * frozen.cells),
      rates_(states_) {}

void FastWaves::add(const Amplitudes& waves) {
  waves_ = waves_.empty() ? waves : plus_multiple(waves, 1, waves_);
}

/// Only half of L's damping is trusted, since N may work against it.
double FastWaves::survival(std::size_t wave, double duration) const {
  const double growth = basis_.eigenvalues()[wave].re * duration;
  return std::exp(std::max(growth, growth / 2));
}

double FastWaves::size_after(const Amplitudes& waves, double duration) const {
  double size = 0;
  for (std::size_t i = 0; i < waves.size(); ++i) {
    size += magnitude(waves[i]) * survival(i, duration);
  }
  return size;
}

/// F(s + a w) - F(s - (a - 1) w) is 2a - 1 times F(s + w) - F(s), for every quadratic F.
Amplitudes FastWaves::coupling(const Field<double>& slow, double time, Amplitudes waves) {
  if (pair_->has_constant_jacobian()) return Amplitudes(waves.size());
  basis_.make_real(waves);
  Field<double> field = basis_.synthesise(waves);
  const double a = std::max(
      1.0, amplified_share * largest_magnitude(slow) / (largest_magnitude(field) + 1e-200));
  double *const w = field.row(0), *const states = states_.row(0);
  for (std::ptrdiff_t i = 0; i < field.size(); ++i) {
    states[2 * i] = slow.row(0)[i] + a * w[i];
    states[2 * i + 1] = slow.row(0)[i] - (a - 1) * w[i];
  }
  pair_->set_times(std::array{time, time});
  pair_->apply(states_, rates_);
  const double scale = 1 / (2 * a - 1);
  for (std::ptrdiff_t i = 0; i < field.size(); ++i) {
    w[i] = (rates_.row(0)[2 * i] - rates_.row(0)[2 * i + 1]) * scale;
  }
  return plus_multiple(basis_.analyse(field), -1,
                       times_each(std::move(waves), basis_.eigenvalues()));
}

/// N is probed with the waves that will last, in random phases. That spreads them over the domain,
/// so that they meet every feature now and not between two steps.
double FastWaves::steps_needed(const Background& slow, double time, double duration) {
  const Amplitudes& rates = basis_.eigenvalues();
  std::minstd_rand random(1);
  Amplitudes probe, weights;
  const double size = size_after(waves_, duration);
  double frequency = 0;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    weights.emplace_back(survival(i, duration), 0);
    const double amplitude = magnitude(waves_[i]) * weights[i].re;
    probe.push_back(exponential_of({0, static_cast<double>(random() % 1000)}).scaled(amplitude));
    frequency += amplitude / size * magnitude(rates[i]);
  }
  const double instant = 1 / std::max(frequency, 1 / duration);
  set_step(2 * instant);
  const Field<double> background = slow(time);
  const auto seen = [&](const Amplitudes& waves) { return times_each(waves, weights); };
  const Amplitudes now = coupling(background, time, probe),
                   later = coupling(background, time, times_each(probe, half_step_)),
                   change = seen(plus_multiple(later, -1, times_each(now, half_step_)));
  const double of_probe = inner_product(seen(probe), seen(probe)).re,
               of_coupling = inner_product(seen(now), seen(now)).re,
               of_its_mean =
                   std::pow(magnitude(inner_product(seen(probe), seen(now))), 2) / of_probe;
  if (of_coupling == 0) return 0;
  // The mean of N only turns the waves, and does not change.
  const double rate_of_change =
      std::sqrt(inner_product(change, change).re / std::abs(of_coupling - of_its_mean)) / instant;
  return fineness_ * (rate_of_change / radians_of_change +
                      std::sqrt(of_coupling / of_probe) / radians_of_coupling);
}

void FastWaves::set_step(double dt) {
  if (dt == dt_) return;
  dt_ = dt;
  std::ranges::transform(basis_.eigenvalues(), half_step_.begin(), [&](const Complex<double>& z) {
    return exponential_of(z.scaled(dt / 2));
  });
}

void FastWaves::step(const Background& slow, double time) {
  throw_if_stopped();
  const auto onward = [&](Amplitudes waves) { return times_each(std::move(waves), half_step_); };
  const double half = dt_ / 2;
  const Field<double> middle = slow(time + half);
  const Amplitudes free = onward(waves_), first = onward(coupling(slow(time), time, waves_)),
                   second = coupling(middle, time + half, plus_multiple(free, half, first)),
                   third = coupling(middle, time + half, plus_multiple(free, half, second)),
                   fourth = coupling(slow(time + dt_), time + dt_,
                                     onward(plus_multiple(free, dt_, third)));
  const Amplitudes slopes = plus_multiple(first, 2, plus_multiple(second, 1, third));
  waves_ = plus_multiple(onward(plus_multiple(free, dt_ / 6, slopes)), dt_ / 6, fourth);
}

void FastWaves::advance(const Background& slow, double from, double to, int steps) {
  const double longest = (to - from) / steps;
  while (!pair_->has_constant_jacobian()) {
    const double graded = std::max(share_of_elapsed_time * from, 1 / fastest_) / fineness_;
    if (graded >= std::min(longest, (to - from) / 2)) break;
    set_step(graded);
    step(slow, from);
    from += graded;
  }
  set_step((to - from) / steps);
  for (int done = 0; done < steps; ++done) step(slow, from + done * dt_);
}

}  // namespace convstudy::solver
