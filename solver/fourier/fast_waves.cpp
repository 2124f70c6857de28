#include <random>

#include "solver/core/dense.hpp"
#include "solver/core/simd.hpp"
#include "solver/fourier/integrators.hpp"
#include "solver/fourier/symbol.hpp"
#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

using Amplitudes = BlochBasis::Amplitudes;

/// In radians of a step. A slower wave is followed to 1e-7, and hardly shows in the step's start.
constexpr double least_phase_to_split = 5;
/// A step damps a wave of a larger phase entirely. The loss of a slower wave falls faster than this
/// power of its phase.
constexpr double least_phase_to_lose = 12, power_of_the_loss = 8;
/// Each transfer of waves to the fast part gains about two digits, since L is not quite the
/// scheme's Jacobian.
constexpr int most_transfers = 5;
/// Rounding alone gives waves of so many units, times the root of their number.
constexpr double units_of_rounded_waves = 10;

template <Real T>
class SplitIntegrator final : public Integrator<T> {
 public:
  SplitIntegrator(std::unique_ptr<RadauIntegrator<T>> implicit, FastWaves fast, Field<T> initial,
                  SplitLimits limits)
      : implicit_(std::move(implicit)),
        fast_(std::move(fast)),
        slow_(std::move(initial)),
        limits_(limits) {}

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override {
    const T dt = (to - from) / static_cast<double>(steps);
    for (std::int64_t done = 0; done < steps; ++done) {
      const T time = from + static_cast<double>(done) * dt;
      const Outcome outcome = step(time, dt, leading(to - time));
      if (outcome != Outcome::ok) return outcome;
    }
    u = slow_;
    if (!fast_.amplitudes().empty()) {
      add_multiple(u, T(1), convert<T>(fast_.basis().synthesise(fast_.amplitudes())));
    }
    return Outcome::ok;
  }

  [[nodiscard]] double noise() const override { return std::max(implicit_->noise(), noise_); }
  [[nodiscard]] double neglected() const override { return neglected_; }

 private:
  struct Found {
    FastWaves::Amplitudes waves;
    double loss;  ///< How much of them the step has damped.
  };

  /// For a wave with the eigenvalue z / dt, the polynomial through the stages alone misses the
  /// step's start by that wave over the product of (1 - shift / z).
  [[nodiscard]] Found waves_in_last_step(double dt, double time_left) {
    const std::vector<Complex<double>>& shifts = radau_diagonalisation(implicit_->stages()).shifts;
    FastWaves::Amplitudes waves = fast_.basis().analyse(implicit_->jump_at_start()), lost = waves;
    for (std::size_t i = 0; i < waves.size(); ++i) {
      const Complex<double> z = fast_.basis().eigenvalues()[i].scaled(dt);
      const double phase = magnitude(z);
      if (phase < std::max(least_phase_to_split, limits_.slow_rate * dt)) {
        lost[i] = waves[i] = {};
        continue;
      }
      for (const Complex<double>& shift : shifts) {
        waves[i] *= (z - shift) * (z - shift.conjugate()) / (z * z);
      }
      lost[i] = waves[i].scaled(phase < least_phase_to_lose
                                    ? std::pow(phase / least_phase_to_lose, power_of_the_loss)
                                    : 1);
    }
    return {std::move(waves), fast_.size_after(lost, time_left)};
  }

  [[nodiscard]] Outcome step(const T& from, const T& dt, double time_left) {
    Field<T> start = slow_;
    double last_loss = std::numeric_limits<double>::infinity();
    for (int transfers = 0;; ++transfers) {
      const Outcome outcome = implicit_->advance(slow_, from, from + dt, 1);
      if (outcome != Outcome::ok) return outcome;
      const auto [waves, loss] = waves_in_last_step(leading(dt), time_left);
      // The initial data's stiff waves do not last, but feed those that do.
      const bool is_first = from == 0.0 && transfers == 0;
      if (!is_first &&
          (loss <= negligible() || loss > last_loss / 2 || transfers == most_transfers)) {
        neglect(loss);
        break;
      }
      if (!is_first) last_loss = loss;
      fast_.add(waves);
      slow_ = start = start - convert<T>(fast_.basis().synthesise(waves));
    }
    const bool has_carried =
        fast_.amplitudes().empty() ||
        carry_waves(convert<double>(start), leading(from), leading(dt), time_left);
    return has_carried ? Outcome::ok : Outcome::failed;
  }

  /// Advances the fast waves through the last implicit step.
  [[nodiscard]] bool carry_waves(const Field<double>& start, double from, double dt,
                                 double time_left) {
    const FastWaves::Background slow = [&](double time) {
      return implicit_->within_last_step(start, (time - from) / dt);
    };
    const auto lasting = [&] { return fast_.size_after(fast_.amplitudes(), time_left); };
    const double steps = lasting() > negligible() ? fast_.steps_needed(slow, from, time_left) : 0;
    if (!(steps <= limits_.most_steps)) return false;
    fast_.advance(slow, from, from + dt, static_cast<int>(steps * dt) + 1);
    time_left -= dt;
    if (lasting() <= negligible()) {
      neglect(lasting());
      fast_.drop();
    }
    return true;
  }

  [[nodiscard]] double rounding() const {
    return units_of_rounded_waves * epsilon<T> * largest_magnitude(slow_) * std::sqrt(slow_.size());
  }

  [[nodiscard]] double negligible() const { return std::max(limits_.tolerance, rounding()); }

  void neglect(double size) {
    neglected_ += size;
    if (size <= rounding()) noise_ += size;
  }

  std::unique_ptr<RadauIntegrator<T>> implicit_;
  FastWaves fast_;
  Field<T> slow_;
  SplitLimits limits_;
  double neglected_ = 0, noise_ = 0;
};

/// out = the sum of x_i times row i
CONVSTUDY_IN_KERNEL void combine_rows(const ComplexMatrix<double>& rows, const Complex<double>* x,
                                      Complex<double>* out) {
  std::fill_n(out, rows.columns(), Complex<double>());
  for (int i = 0; i < rows.rows(); ++i) {
    for_each_independent(rows.columns(),
                         [out, row = rows.row(i), z = x[i]](int j) { out[j] += row[j] * z; });
  }
}

/// Fainter waves are scaled up to this share of the slow solution. Their difference quotient then
/// has errors of 1e-11 from rounding, and 1e-10 from cubic terms.
constexpr double amplified_share = 1e-5;
/// In one step, N may change by the first angle, and may shift a wave's phase by the second. Either
/// costs about a percent of its effect.
constexpr double radians_of_change = 3, radians_of_coupling = 0.3;
/// N acts on stiff waves while they decay, so the first steps are this share of the time so far.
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

BlochBasis::BlochBasis(const UniformScheme& scheme)
    : cells_(scheme.cells),
      modes_(scheme.unknowns() * (scheme.k + 1)),
      roots_(unit_roots<double>(cells_)),
      spectrum_(cells_, modes_) {
  for (int wave = 0; 2 * wave <= cells_; ++wave) {
    throw_if_stopped();
    const Eigensystem system = eigensystem(symbol<double>(scheme, Wave{wave}));
    eigenvalues_.insert(eigenvalues_.end(), system.values.begin(), system.values.end());
    vectors_.push_back(transpose(system.vectors));
    // A wave stands for its conjugate too.
    const double share = (2 * wave % cells_ == 0 ? 1.0 : 2.0) / cells_;
    for (Complex<double>& z : inverses_.emplace_back(transpose(inverse(system.vectors)))) {
      z = z.scaled(share);
    }
  }
}

BlochBasis::Amplitudes BlochBasis::analyse(const Field<double>& field) {
  Amplitudes amplitudes(eigenvalues_.size());
  for (int j = 0; j < cells_; ++j) {
    for (int m = 0; m < modes_; ++m) spectrum_(j, m) = {field(m, j), 0};
  }
  vectorised([&] {
    fourier_transform(spectrum_.row(0), modes_, roots_, false, scratch_);
    Complex<double>* out = amplitudes.data();
    for (int wave = 0; 2 * wave <= cells_; ++wave, out += modes_) {
      combine_rows(inverses_[wave], spectrum_.row(wave), out);
    }
  });
  return amplitudes;
}

Field<double> BlochBasis::synthesise(const Amplitudes& amplitudes) {
  std::ranges::fill(spectrum_, Complex<double>());
  vectorised([&] {
    const Complex<double>* in = amplitudes.data();
    for (int wave = 0; 2 * wave <= cells_; ++wave, in += modes_) {
      combine_rows(vectors_[wave], in, spectrum_.row(wave));
    }
    fourier_transform(spectrum_.row(0), modes_, roots_, true, scratch_);
  });
  Field<double> field(modes_, cells_);
  for (int j = 0; j < cells_; ++j) {
    for (int m = 0; m < modes_; ++m) field(m, j) = spectrum_(j, m).re;
  }
  return field;
}

void BlochBasis::make_real(Amplitudes& amplitudes) {
  for (const int wave : {0, cells_ / 2}) {
    if (2 * wave % cells_ != 0) continue;
    Complex<double>*own = &amplitudes[static_cast<std::size_t>(wave) * modes_],
    *modes = spectrum_.row(0);
    combine_rows(vectors_[wave], own, modes);
    for (int m = 0; m < modes_; ++m) modes[m] = {modes[m].re * cells_, 0};
    combine_rows(inverses_[wave], modes, own);
  }
}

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

template <Real T>
std::unique_ptr<Integrator<T>> split_integrator(std::unique_ptr<RadauIntegrator<T>> implicit,
                                                const UniformScheme& frozen,
                                                std::unique_ptr<System<double>> pair,
                                                const Field<T>& initial,
                                                const SplitLimits& limits) {
  return std::make_unique<SplitIntegrator<T>>(
      std::move(implicit), FastWaves(frozen, std::move(pair), limits.fineness), initial, limits);
}

#define INSTANTIATE(T)                                                                            \
  template std::unique_ptr<Integrator<T>> split_integrator(                                       \
      std::unique_ptr<RadauIntegrator<T>>, const UniformScheme&, std::unique_ptr<System<double>>, \
      const Field<T>&, const SplitLimits&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
