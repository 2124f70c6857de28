// One attempt at a run: its errors with a given precision and effort in time.
#include <random>

#include "solver/inspect/validate.hpp"
#include "solver/measure/norms.hpp"
#include "solver/measure/typed.hpp"
#include "solver/plain/names.hpp"
#include "solver/run/plan.hpp"
#include "solver/system/system.hpp"

namespace convstudy::solver {
namespace {

/// A solution of degree k counts as reproduced once the uncertainty is below the first share of it.
/// One of degree 2k is reproduced only in some norms, so it needs the far smaller second share.
constexpr double confirms_degree_k = 1e-9, confirms_degree_2k = 1e-45;
/// Superconvergence squares the relative error at best. Constants and short times are allowed this
/// much more.
constexpr double margin_of_superconvergence = 1e-8;

/// Amplified round-off below this share of the allowed uncertainty need not be measured.
constexpr double harmless_share = 0.01;
/// A nonlinear equation may carry any small error to the same stable state, on which attempts then
/// agree. That is suspected once it has amplified so strongly, and an error is this share of u.
constexpr double strong_amplification = 1e4, leaving_share = 0.01;

/// A stepper that keeps an invariant of the scheme must show that to more digits than double has.
constexpr double confirms_invariant_of_steps = 1e-24;

/// Whether the scheme keeps the integrals of a drift, by dI/dt along its rate in double-double.
/// The state is made rough, since the drift of a smooth one may be too faint to show.
bool conserves(const Plan& plan, const std::string& name, int points, Field<dd_real> u,
               double time) {
  // The central difference with this step is as good as its rounding, of which so much is allowed.
  constexpr double roughness = 0.01, relative_step = 1e-11, roundings = 100;
  std::minstd_rand random;
  const int modes = plan.run.k + 1;
  for (int m = u.rows(); m-- > 0;) {
    for (int j = 0; j < u.columns(); ++j) {
      u(m, j) += roughness / modes * leading(u(m / modes * modes, j)) *
                 (static_cast<double>(random()) * 0x1p-30 - 1);
    }
  }
  const Discretisation<dd_real> on(plan.scheme, plan.run, points, plan.found.features);
  const auto system = ldg_system(on, 1);
  const dd_real now = time;
  Field<dd_real> rate = u, later = u;
  system->set_times({&now, 1});
  system->apply(u, rate);
  const double size = largest_magnitude(u);
  const double dt =
      relative_step * std::fmin(roughness * size / largest_magnitude(rate), plan.final_time());
  add_multiple(u, dd_real(-dt), rate);
  add_multiple(later, dd_real(dt), rate);
  const std::optional<PointRule> rule = parse_point_rule(plan.run.method.points);
  ExactState<dd_real> before(on, now - dt, 0), after(on, now + dt, 0);
  TypedMeasure<dd_real> measure(on, plan.run, name);
  measure.start_at(u, before, rule);
  const Measurement drift = measure.measure(later, after, rule);
  const double wavenumber = mesh_wavenumber(plan.run.k, plan.smallest_width);
  return dt > 0 && drift.value <= roundings * epsilon<dd_real> * size * drift.effect_of([&](int d) {
    return std::pow(wavenumber, d);
  });
}

/// Measures an attempt's errors wherever it stops.
template <Real T>
class Observer {
 public:
  Observer(const Plan& plan, const Effort& effort, Stepper stepper)
      : plan_(plan),
        run_(plan.run),
        stepper_(stepper),
        precision_(effort.precision),
        march_(plan, effort, stepper),
        variables_(march_.discretisation()),
        random_(effort.level + 1),
        profile_(plan.profiles.begin()) {
    for (const std::string& name : run_.norms) {
      if (!run_.method.measures.contains(name)) continue;
      TypedMeasure<T>& measure =
          measures_.try_emplace(name, march_.discretisation(), run_, name).first->second;
      if (plan.model.is_steady || plan.model.measures.at(name).kind == MeasureKind::quantity) {
        continue;
      }
      ExactState<T> at_start(march_.discretisation(), T(0), 0);
      measure.start_at(march_.initial_state(), at_start, parse_point_rule(run_.method.points));
    }
  }

  Attempt run() {
    marched_ = march_.run([&](const Stop& stop, const Field<T>& u) {
      if (stop.measured && has_reference()) states_.emplace_back(stop, u);
      observe(stop, u);
    });
    marched_.precision = precision_;
    marched_.stepper = stepper_;
    return report(has_reference() ? Solution(marched_) : std::move(marched_));
  }

  Attempt measure_again() {
    profile_ = plan_.profiles.begin();
    for (const auto& [stop, u] : states_) observe(stop, u);
    return report(marched_);
  }

  [[nodiscard]] bool has_reference() const { return plan_.solutions.back() != nullptr; }

 private:
  Attempt report(Solution solution) {
    const std::string unreliable_because =
        solution.outcome == Outcome::ok ? count_amplification() : "";
    for (const ErrorEstimate& estimate : estimates_) {
      if (solution.outcome != Outcome::ok || !estimate.measurement ||
          std::isfinite(estimate.measurement->value)) {
        continue;
      }
      solution.outcome = Outcome::failed;
      solution.message = fmt::format(
          "the {} error is not finite: a derivative of the exact solution is singular, or the "
          "projection overflows; leave out this norm or variable",
          estimate.what.norm);
    }
    solution.samples = std::exchange(samples_, {});
    return {std::move(solution), std::exchange(estimates_, {}), {}, unreliable_because};
  }

  /// Adds the round-off that the equation amplifies, which attempts may share. Returns why their
  /// agreement would prove nothing, if that is so.
  std::string count_amplification() {
    std::string unreliable_because;
    for (ErrorEstimate& estimate : estimates_) {
      const double time = estimate.what.time, bound = amplification_bound(plan_, time);
      if (!estimate.measurement || bound == 1) continue;
      const double value = estimate.measurement->value, rounding = estimate.rounding_level;
      estimate.amplification = bound;
      const bool has_left =
          estimate.measurement->is_error &&
          value > leaving_share * estimate.measurement->gain * plan_.extent.size &&
          estimate.measurement->derivative == 0 && !plan_.model.is_linear();
      if (bound * rounding > harmless_share * allowed_uncertainty(value, run_.method.digits) ||
          (has_left && bound > strong_amplification)) {
        std::vector<double>& measured = plan_.amplifications[precision_];
        if (measured.empty()) measured = march_.amplifications();
        estimate.amplification = measured[std::ranges::find(run_.times, time) - run_.times.begin()];
        estimate.iteration_error *= estimate.amplification;
      }
      if (estimate.amplification == 1) continue;
      estimate.shared_rounding += estimate.amplification * rounding;
      if (has_left && estimate.amplification > strong_amplification) {
        unreliable_because =
            "the equation amplifies every error until the computed solution has left the true "
            "one; use an earlier final time";
      }
    }
    return unreliable_because;
  }

  /// u with its last bit perturbed. Two attempts may round u alike, and their difference would then
  /// not show how derivatives amplify that rounding.
  Field<T> dithered(Field<T> u) {
    for (T& entry : u) {
      entry += leading(entry) * epsilon<T> * (static_cast<double>(random_()) * 0x1p-31 - 0.5);
    }
    return u;
  }

  void observe(const Stop& stop, const Field<T>& solution) {
    if (!stop.measured && stop.weight == 0) return;
    const T time = stop.time;
    const Field<T>& u = state_ = dithered(solution);
    variables_.set_times({&time, 1});
    variables_.compute_stages(u);
    const ComputedSolution* computed = plan_.solutions[profile_ - plan_.profiles.begin()].get();
    ExactState<T> exact(march_.discretisation(), time, correction_count(run_.method, run_.k),
                        LastCorrection::as_stated,
                        computed != nullptr && computed->has_converged ? computed : nullptr);
    const Comparison<T> comparison{march_.discretisation(),
                                   variables_,
                                   exact,
                                   time_integral_,
                                   parse_point_rule(run_.method.points),
                                   stop.measured && run_.method.normalise,
                                   stop.measured && run_.method.relative};
    if (stop.measured) return read_all(comparison, stop.time, computed);
    for (const int variable : {2, 3}) {
      const auto error = measure(comparison, "interpolant", variable);
      if (error) time_integral_ += stop.weight * error->value * error->value;
    }
  }

  void read_all(const Comparison<T>& comparison, double time, const ComputedSolution* computed) {
    const Model& model = plan_.model;
    const bool corrects =
        any_norm(run_, [](const Norm& norm) { return norm.needs == Needs::corrections; });
    if (model.axes() == 1) {
      comparison.exact.prepare(
          plan_.variables, corrects && computed == nullptr &&
                               is_available(Needs::corrections, model, plan_.scheme.weights, 0));
    }
    read_errors(comparison, time, computed, "");
    for (const std::string& points : run_.other_points) {
      Comparison<T> at_others = comparison;
      at_others.points = parse_point_rule(points == all_points ? "" : points);
      read_errors(at_others, time, computed, points);
    }
    if (run_.samples_error && time == plan_.final_time() &&
        (computed != nullptr ? computed->has_converged : model.has_exact())) {
      samples_ = sample_error(comparison);
      if (model.axes() == 1 && model.has_exact()) {
        constexpr int intervals = 200;
        std::vector<double> x;
        for (int i = 0; i <= intervals; ++i) {
          x.push_back(model.domain[0].place(1.0 * i / intervals));
        }
        std::ranges::copy(evaluate(model.tape({model.exact[0]}), x, time),
                          std::back_inserter(samples_.exact));
      }
    }
    ++profile_;
  }

  void read_errors(const Comparison<T>& comparison, double time, const ComputedSolution* computed,
                   const std::string& other_points) {
    const Model& model = plan_.model;
    for (const int variable : plan_.variables) {
      const double size = largest_magnitude(comparison.numerical(variable % model.num_unknowns()));
      const double jump = typical_jump(comparison, variable % model.num_unknowns());
      for (const std::string& name : run_.norms) {
        const Norm& norm = norm_of(run_.method, name);
        if ((norm.is_listed_once() && variable != 0) ||
            (!norm.takes_points && !other_points.empty())) {
          continue;
        }
        ErrorEstimate& estimate = estimates_.emplace_back();
        estimate.what = {.time = time,
                         .variable = static_cast<Variable>(variable / model.num_unknowns()),
                         .norm = norm.is_typed ? name : std::string(norm.name),
                         .name = model.name_of(variable),
                         .points = other_points};
        if (!suits(norm, run_)) continue;
        estimate.measurement =
            norm.is_typed ? measures_.at(name).measure(state_, comparison.exact, comparison.points)
                          : measure(comparison, norm.name, variable);
        if (!estimate.measurement) continue;
        const bool is_error = estimate.measurement->is_error;
        add_noise_levels(estimate, *estimate.measurement,
                         norm.is_typed ? largest_magnitude(state_) : size,
                         run_.time_error_only || !is_error ? 0 : jump);
        if (computed != nullptr && norm.name != "jump" && is_error) {
          add_reference_error(estimate, *estimate.measurement, *computed);
        }
      }
    }
  }

  /// No value is derived from a reference that has not converged.
  static void add_reference_error(ErrorEstimate& estimate, const Measurement& measured,
                                  const ComputedSolution& computed) {
    if (computed.has_converged) {
      estimate.reference_error = measured.effect_of(
          [&](int d) { return d < std::ssize(computed.error) ? computed.error[d] : 0; });
      return;
    }
    estimate.what.uncertainty = std::numeric_limits<double>::infinity();
    estimate.measurement.reset();
  }

  /// `size` and `jump` are those of the numerical solution.
  void add_noise_levels(ErrorEstimate& estimate, const Measurement& measured, double size,
                        double jump) const {
    // QD's operations and functions are good to a few units of its last place.
    const double rounding = (std::same_as<T, double> ? 1 : 4) * epsilon<T>;
    const double wavenumber = (run_.k + 1) * (run_.k + 1) / plan_.smallest_width;
    estimate.sensitivity = measured.effect_of([&](int d) { return std::pow(wavenumber, d); });
    const std::vector<double>& shared = profile_->shared_rounding;
    estimate.shared_rounding = rounding / epsilon<double> * measured.effect_of([&](int d) {
      return shared[std::min<std::size_t>(d, shared.size() - 1)];
    });
    // What was rounded when the solution was at its largest may still be there.
    const double largest = std::max(size, estimate.what.time > 0 ? plan_.extent.size : 0);
    estimate.size = largest;
    estimate.rounding_level = rounding * estimate.sensitivity * largest +
                              measured.effect_of([&](int) { return march_.noise(); });
    estimate.iteration_error = estimate.sensitivity * march_.iteration_error();
    estimate.zero_within = measured.is_error ? zero_within(estimate) : zero_of_a_measure(estimate);
    if (size > 0) {
      estimate.implausible_below =
          margin_of_superconvergence * measured.gain * std::min(jump * jump / size, size);
    }
  }

  /// A drift is zero if the scheme conserves it, and else only by symmetry, as a quantity may be.
  [[nodiscard]] double zero_of_a_measure(const ErrorEstimate& estimate) const {
    const MeasuredError& what = estimate.what;
    const double scale = estimate.sensitivity * (estimate.size + 1e-200);
    if (plan_.model.measures.at(what.norm).kind == MeasureKind::quantity) {
      return confirms_degree_2k * scale;
    }
    if (what.time == 0) return confirms_degree_k * scale;
    const auto [known, is_new] = plan_.is_conserved.try_emplace({what.norm, what.time});
    if (is_new && (known == plan_.is_conserved.begin() ||
                   std::prev(known)->first.first != what.norm || std::prev(known)->second)) {
      known->second = conserves(plan_, what.norm, march_.discretisation().points,
                                convert<dd_real>(state_), what.time);
    }
    return scale * (!known->second ? confirms_degree_2k
                    : plan_.dt     ? confirms_invariant_of_steps
                                   : confirms_degree_k);
  }

  [[nodiscard]] double zero_within(const ErrorEstimate& estimate) const {
    const MeasuredError& what = estimate.what;
    const InitialCondition& initial = initial_named(initial_condition(plan_.model, run_.method));
    const bool by_construction =
        what.time == 0 && !plan_.model.is_steady && what.variable == Variable::u &&
        (run_.k > 0 || initial.needs == Needs::nothing || what.norm != "cell_average") &&
        (plan_.model.initial_value.empty() || !plan_.model.has_exact()) &&
        !plan_.scheme.quadrature && !what.name.ends_with("_t") &&
        is_in(what.norm, initial.exact_in);
    const bool exact_in_time = stepper_ == Stepper::implicit || stepper_ == Stepper::fourier ||
                               plan_.is_linear_in_time || what.time == 0;
    const double degree = plan_.reproduced_degree.value_or(std::numeric_limits<double>::infinity());
    const double size = plan_.extent.size + 1e-200;
    if (by_construction || (exact_in_time && degree <= run_.k)) {
      return confirms_degree_k * estimate.sensitivity * size;
    }
    const bool may_be_reproduced = degree <= 2 * run_.k || has_polynomial_green_function(what);
    return exact_in_time && may_be_reproduced ? confirms_degree_2k * size : 0;
  }

  /// The Green's function of c u^(n) = s is a polynomial on each cell, so fluxes and averages can
  /// be exact.
  [[nodiscard]] bool has_polynomial_green_function(const MeasuredError& what) const {
    const Model& model = plan_.model;
    return model.is_steady && model.axes() == 1 && model.has_constant_coefficients &&
           std::ranges::count(model.linear, 0.0) == model.order() && !plan_.scheme.quadrature &&
           model.has_exact() && (what.norm == "flux" || what.norm == "cell_average");
  }

  const Plan& plan_;
  const Run& run_;
  Stepper stepper_;
  Precision precision_;
  March<T> march_;
  LdgOperator<T> variables_;
  Field<T> state_;
  std::map<std::string, TypedMeasure<T>> measures_;
  std::minstd_rand random_;
  std::vector<DerivativeSizes>::const_iterator profile_;
  double time_integral_ = 0;
  std::vector<ErrorEstimate> estimates_;
  ErrorSamples samples_;
  Solution marched_;
  std::vector<std::pair<Stop, Field<T>>> states_;  ///< Kept while a reference may still improve.
};

}  // namespace

Attempt attempt(const Plan& plan, const Effort& effort, Stepper stepper) {
  return in_precision(effort.precision, [&]<Real T>() {
    const auto observer = std::make_shared<Observer<T>>(plan, effort, stepper);
    Attempt first = observer->run();
    if (observer->has_reference()) {
      first.measure_again = [observer] { return observer->measure_again(); };
    }
    return first;
  });
}

}  // namespace convstudy::solver
