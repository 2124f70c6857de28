#include "solver/fourier/split_integrator.hpp"

namespace convstudy::solver {
namespace {

/// In radians of a step. A slower wave is followed to 1e-7, and hardly shows in the step's start.
constexpr double least_phase_to_split = 5;
/// A faster one is lost. The loss of a slower one falls faster than this power of its phase.
constexpr double least_phase_to_lose = 12, power_of_the_loss = 8;
/// Handing over gains about two digits, since L is not quite the scheme's Jacobian.
constexpr int most_handovers = 5;
/// Rounding alone gives waves of so many units, times the root of their number.
constexpr double units_of_rounded_waves = 10;

}  // namespace

/// For a wave with the eigenvalue z / dt, the polynomial through the stages alone misses the step's
/// start by that wave over the product of (1 - shift / z).
template <Real T>
typename SplitIntegrator<T>::Found SplitIntegrator<T>::waves_in_last_step(double dt,
                                                                          double time_left) {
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
    lost[i] = waves[i].scaled(
        phase < least_phase_to_lose ? std::pow(phase / least_phase_to_lose, power_of_the_loss) : 1);
  }
  return {std::move(waves), fast_.size_after(lost, time_left)};
}

template <Real T>
double SplitIntegrator<T>::rounding() const {
  return units_of_rounded_waves * epsilon<T> * largest_magnitude(slow_) * std::sqrt(slow_.size());
}

template <Real T>
void SplitIntegrator<T>::neglect(double size) {
  neglected_ += size;
  if (size <= rounding()) noise_ += size;
}

/// Through the last implicit step.
template <Real T>
bool SplitIntegrator<T>::carry_waves(const Field<double>& start, double from, double dt,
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

template <Real T>
Outcome SplitIntegrator<T>::step(const T& from, const T& dt, double time_left) {
  Field<T> start = slow_;
  double last_loss = std::numeric_limits<double>::infinity();
  for (int handovers = 0;; ++handovers) {
    const Outcome outcome = implicit_->advance(slow_, from, from + dt, 1);
    if (outcome != Outcome::ok) return outcome;
    const auto [waves, loss] = waves_in_last_step(leading(dt), time_left);
    // The initial data's stiff waves do not last, but feed those that do.
    const bool is_first = from == 0.0 && handovers == 0;
    if (!is_first &&
        (loss <= negligible() || loss > last_loss / 2 || handovers == most_handovers)) {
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

template <Real T>
Outcome SplitIntegrator<T>::advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) {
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
