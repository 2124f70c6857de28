// Explicit and diagonally implicit Runge-Kutta methods: their tableaus, and their steps.
#include <numeric>
#include <set>
#include <utility>

#include "solver/core/simd.hpp"
#include "solver/expression/parser.hpp"
#include "solver/plain/description.hpp"
#include "solver/plain/names.hpp"
#include "solver/plain/process.hpp"
#include "solver/time/integrator.hpp"
#include "solver/time/radau.hpp"

namespace convstudy::solver {
namespace {

/// A tableau that is copied from print meets its conditions to about this.
constexpr double printed_digits = 1e-8;

constexpr std::size_t most_stages = 32;

qd_real entry(const Constant& number) {
  return within(
      "in the tableau", [&] { return parse_constant(number.text()); }, ", ");
}

void require_shape(const Tableau& given) {
  const std::size_t stages = given.b.size();
  if (stages == 0 || stages > most_stages) {
    refuse(R"(the tableau has {} weights "b"; give one for each stage, from 1 to the limit of {})",
           stages, most_stages);
  }
  if (given.a.size() != stages || (!given.c.empty() && given.c.size() != stages)) {
    refuse(
        R"(the tableau has {} weights "b", but {}; give one for each stage. An explicit method's first row is [])",
        stages,
        given.a.size() != stages ? fmt::format(R"({} rows of "a")", given.a.size())
                                 : fmt::format(R"({} nodes "c")", given.c.size()));
  }
}

std::vector<qd_real> lower_row(const Tableau& given, std::size_t i) {
  if (given.a[i].size() > given.b.size()) {
    refuse("row {} of the tableau has {} entries, for {} stages; shorten it", i + 1,
           given.a[i].size(), given.b.size());
  }
  std::vector<qd_real> row(i + 1, qd_real(0.0));
  for (std::size_t j = 0; j < given.a[i].size(); ++j) {
    const qd_real value = entry(given.a[i][j]);
    if (j > i && value != 0.0) {
      refuse(
          "the tableau is fully implicit, since row {} has {:g} above the diagonal; give an "
          "explicit or diagonally implicit one",
          i + 1, leading(value));
    }
    if (j <= i) row[j] = value;
  }
  if (row[i] < 0.0) {
    refuse(
        "row {} of the tableau has {:g} on the diagonal, so its stage would solve the equation "
        "backward in time; use 0 or more",
        i + 1, leading(row[i]));
  }
  return row;
}

Butcher checked(const Tableau& given) {
  require_shape(given);
  Butcher method;
  for (std::size_t i = 0; i < given.b.size(); ++i) {
    method.a.push_back(lower_row(given, i));
    method.b.push_back(entry(given.b[i]));
    const qd_real sum = method.node(static_cast<int>(i));
    if (!given.c.empty() && magnitude(entry(given.c[i]) - sum) > printed_digits) {
      refuse(
          R"(node {} of the tableau is {:g}, but its row adds up to {:g}; correct it, or leave out "c")",
          i + 1, leading(entry(given.c[i])), leading(sum));
    }
  }
  if (order_of({method}) == 0) {
    refuse(
        R"(the weights "b" of the tableau do not add up to 1 within {:g}, so it does not converge; correct them, or write fractions like "1/6")",
        printed_digits);
  }
  return method;
}

std::vector<Butcher> checked_pair(const Method& method) {
  std::vector pair{within("\"explicit\"", [&] { return checked(method.tableau); }),
                   within("\"implicit\"", [&] { return checked(method.implicit_tableau); })};
  if (!pair[0].is_explicit()) {
    refuse("the explicit tableau has an entry on its diagonal; make that 0");
  }
  if (pair[0].stages() != pair[1].stages()) {
    refuse(
        "the explicit tableau has {} stages, and the implicit one {}; pad the shorter with zeros",
        pair[0].stages(), pair[1].stages());
  }
  return pair;
}

/// Ascher, Ruuth and Spiteri (1997). In each of their tableaus the weights are the last row.
std::vector<Butcher> imex(const std::vector<std::vector<Constant>>& explicit_rows,
                          const std::vector<std::vector<Constant>>& implicit_rows) {
  std::vector<Butcher> pair;
  for (const auto* rows : {&explicit_rows, &implicit_rows}) {
    std::vector<Constant> weights = rows->back();
    weights.resize(rows->size());
    pair.push_back(checked({*rows, weights}));
  }
  return pair;
}

/// Carpenter and Kennedy (1994). Each stage does  r = A r + dt f(u),  u = u + B r.
Butcher low_storage_rk4() {
  constexpr const char* a[] = {"0", "-567301805773/1357537059087", "-2404267990393/2016746695238",
                               "-3550918686646/2091501179385", "-1275806237668/842570457699"};
  constexpr const char* b[] = {"1432997174477/9575080441755", "5161836677717/13612068292357",
                               "1720146321549/2090206949498", "3134564353537/4481467310338",
                               "2277821191437/14882151754819"};
  Butcher method;
  std::vector<qd_real> r;  // like u, as multiples of the slopes so far
  for (std::size_t i = 0; i < std::size(a); ++i) {
    method.b.emplace_back(0.0);
    method.a.push_back(method.b);
    for (qd_real& share : r) share *= entry(a[i]);
    r.emplace_back(1.0);
    for (std::size_t j = 0; j <= i; ++j) method.b[j] += entry(b[i]) * r[j];
  }
  return method;
}

/// Looking for a blow-up costs as much as a stage, so it is done only every so many steps.
constexpr int steps_between_checks = 32;
/// A stage that does not converge may update its Jacobian this often, as Newton's method does.
constexpr int max_jacobians = 8;

template <Real T>
class RungeKuttaIntegrator final : public Integrator<T> {
 public:
  RungeKuttaIntegrator(std::vector<Summand<T>> summands, const Field<T>& like, double bound)
      : summands_(std::move(summands)),
        bound_(bound),
        stages_(summands_[0].tableau.stages()),
        slopes_(summands_.size(), std::vector<Field<T>>(stages_)),
        stage_(like.rows(), like.columns()),
        trial_(stage_),
        rate_(stage_),
        lost_(stage_),
        refinement_(epsilon<T>, {}, summands_.back().system->has_constant_jacobian()) {}

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override {
    set_step((to - from) / static_cast<double>(steps));
    for (std::int64_t done = 0; done < steps; ++done) {
      const bool solved = step(u, from + static_cast<double>(done) * dt_);
      const bool check = done % steps_between_checks == 0 || done + 1 == steps || !solved;
      throw_if_stopped();
      if (check && !(largest_magnitude(u) <= bound_)) return Outcome::blew_up;
      if (!solved) return Outcome::not_converged;
    }
    return Outcome::ok;
  }

 private:
  void set_step(const T& dt) {
    dt_ = dt;
    solvers_.clear();
    offsets_.clear();
    diagonal_.clear();
    addends_.assign(stages_ + 1, {});
    for (int i = 0; i <= stages_; ++i) {
      for (std::size_t s = 0; s < summands_.size(); ++s) {
        const Butcher& tableau = summands_[s].tableau;
        for (int j = 0; j < i; ++j) {
          const qd_real& weight = i < stages_ ? tableau.a[i][j] : tableau.b[j];
          if (weight == 0.0) continue;
          if (slopes_[s][j].size() == 0) slopes_[s][j] = stage_;
          addends_[i].push_back(
              {slopes_[s][j].row(0), dt * convert<T>(weight) * summands_[s].sign});
        }
      }
      if (i == stages_) break;
      for (const Summand<T>& summand : summands_) {
        offsets_.push_back(dt * convert<T>(summand.tableau.node(i)));
      }
      diagonal_.push_back(dt * convert<T>(summands_.back().tableau.a[i][i]));
    }
  }

  bool step(Field<T>& u, const T& t) {
    for (int i = 0; i < stages_; ++i) {
      const auto time_of = [&](std::size_t s) { return t + offsets_[i * summands_.size() + s]; };
      combine(addends_[i], u, stage_);
      std::size_t explicit_count = summands_.size();
      if (diagonal_[i] != 0.0) {
        Field<T>& slope = slopes_[--explicit_count][i];
        if (slope.size() == 0) slope = rate_;
        if (!solve_stage(diagonal_[i], time_of(explicit_count), slope)) return false;
      }
      for (std::size_t s = 0; s < explicit_count; ++s) {
        if (slopes_[s][i].size() == 0) continue;
        const T time = time_of(s);
        summands_[s].system->set_times({&time, 1});
        summands_[s].system->apply(stage_, slopes_[s][i]);
      }
    }
    // Compensated summation, since millions of tiny increments would be lost to rounding.
    combine(addends_[stages_], lost_, stage_);
    vectorised([n = u.size(), value = u.row(0), increment = stage_.row(0), lost = lost_.row(0)] {
      for_each_independent(n, [=](int i) {
        const T sum = value[i] + increment[i];
        lost[i] = increment[i] - (sum - value[i]);
        value[i] = sum;
      });
    });
    return true;
  }

  /// out = start + the addends
  void combine(const std::vector<Addend<T>>& addends, const Field<T>& start, Field<T>& out) const {
    weighted_sum<T>(start.row(0), addends, out.row(0), out.size());
  }

  /// Solves Z = weight F(stage + Z), adds Z to the stage, and sets its slope to Z / weight.
  bool solve_stage(const T& weight, const T& t, Field<T>& slope) {
    System<T>& system = *summands_.back().system;
    system.set_times({&t, 1});
    const T shift = 1.0 / weight;
    // The last step's slope is the first guess.
    Field<T>& z = slope;
    for (T& entry : z) entry *= weight;
    for (int jacobians = 0;; ++jacobians) {
      std::unique_ptr<ShiftedSolve>& solver = solvers_[leading(shift)];
      if (!solver) {
        combine({{z.row(0), T(1)}}, stage_, trial_);
        system.linearise(trial_, t, exact_jacobian_);
        solver = system.factor(broadcast(leading(shift)));
        refinement_.reset(exact_jacobian_);
      }
      const bool converged = refine_stage(*solver, shift, z);
      if (!converged && (jacobians == max_jacobians || system.has_constant_jacobian())) {
        return false;
      }
      if (!converged && (jacobians == 0 || !(largest_magnitude(z) <= bound_))) {
        std::ranges::fill(z, T(0));
      }
      if (!converged || refinement_.was_slow()) {
        exact_jacobian_ = true;
        solvers_.clear();
      }
      if (converged) break;
    }
    add_multiple(stage_, T(1), z);
    for (T& entry : slope) entry *= shift;
    return true;
  }

  bool refine_stage(ShiftedSolve& solver, const T& shift, Field<T>& z) {
    double size = largest_magnitude(stage_);
    refinement_.start_step();
    for (;;) {
      combine({{z.row(0), T(1)}}, stage_, trial_);
      summands_.back().system->apply(trial_, rate_);
      add_multiple(rate_, -shift, z);
      const double change = add_correction(solver.solve_real(convert<double>(rate_)), z);
      if (refinement_.is_first_pass()) size = std::max(size, largest_magnitude(z));
      const IterativeRefinement::Progress progress = refinement_.judge(change, size);
      if (progress != IterativeRefinement::go_on) return progress == IterativeRefinement::converged;
    }
  }

  std::vector<Summand<T>> summands_;
  double bound_;
  int stages_;
  T dt_ = 0;
  std::vector<T> offsets_, diagonal_;            ///< dt c_i by summand, and dt a_ii.
  std::vector<std::vector<Addend<T>>> addends_;  ///< For each stage, and then for the step.
  std::vector<std::vector<Field<T>>> slopes_;    ///< By summand and stage; empty if never read.
  Field<T> stage_, trial_, rate_, lost_;
  IterativeRefinement refinement_;
  bool exact_jacobian_ = false;
  std::map<double, std::unique_ptr<ShiftedSolve>> solvers_;  ///< By their shift.
};

}  // namespace

qd_real Butcher::node(int stage) const {
  return std::accumulate(a[stage].begin(), a[stage].end(), qd_real(0.0));
}

bool Butcher::is_explicit() const {
  return std::ranges::all_of(a, [](const std::vector<qd_real>& row) { return row.back() == 0.0; });
}

int order_of(const std::vector<Butcher>& tableaus) {
  constexpr int highest = 10;
  // A rooted tree asks that b . phi = 1 / density, with any tableau at each of its nodes. Each tree
  // is a smaller one with one more branch.
  using Tree = std::pair<double, std::vector<double>>;
  if (tableaus.empty()) return 0;
  const int stages = tableaus[0].stages();
  const auto dot = [](const std::vector<qd_real>& row, const std::vector<double>& phi) {
    double sum = 0;
    for (std::size_t j = 0; j < row.size(); ++j) sum += leading(row[j]) * phi[j];
    return sum;
  };
  std::vector<std::set<Tree>> trees{{}, {{1, std::vector<double>(stages, 1)}}};
  for (int n = 1; n <= highest; ++n) {
    trees.resize(n + 1);
    for (const Butcher& tableau : tableaus) {
      for (int size = 1; size < n; ++size) {
        for (const auto& [of_branch, branch] : trees[n - size]) {
          for (auto [density, phi] : trees[size]) {
            for (int i = 0; i < stages; ++i) phi[i] *= dot(tableau.a[i], branch);
            trees[n].emplace(density * of_branch * n / size, std::move(phi));
          }
        }
      }
    }
    for (const Butcher& tableau : tableaus) {
      for (const auto& [density, phi] : trees[n]) {
        if (!(std::abs(dot(tableau.b, phi) * density - 1) <= printed_digits * n * n)) return n - 1;
      }
    }
  }
  return highest;
}

StabilityRegion::StabilityRegion(const Butcher& method) : coefficients_{1} {
  // The coefficient of z^n is b . A^(n-1) 1.
  std::vector<double> power(method.stages(), 1);
  for (int n = 0; n < method.stages(); ++n) {
    double sum = 0;
    for (int i = method.stages() - 1; i >= 0; --i) {
      sum += leading(method.b[i]) * std::exchange(power[i], 0);
      for (int j = 0; j < i; ++j) power[i] += leading(method.a[i][j]) * power[j];
    }
    coefficients_.insert(coefficients_.begin(), sum);
  }
}

double StabilityRegion::squared_gain(const Complex<double>& z) const {
  Complex<double> gain;
  for (const double coefficient : coefficients_) gain = gain * z + Complex<double>(coefficient, 0);
  return gain.re * gain.re + gain.im * gain.im;
}

double StabilityRegion::largest_step(const std::vector<Complex<double>>& eigenvalues) const {
  // No polynomial of degree s stays below 1 beyond 2 s^2.
  const double radius = 2.0 * std::pow(coefficients_.size(), 2);
  constexpr int halvings = 40;
  double limit = std::numeric_limits<double>::infinity();
  for (Complex<double> value : eigenvalues) {
    value.re = std::min(value.re, 0.0);
    const auto is_stable = [&](double dt) { return squared_gain(value.scaled(dt)) <= 1 + 1e-14; };
    if ((value.re == 0 && value.im == 0) || (std::isfinite(limit) && is_stable(limit))) continue;
    double low = 0, high = std::min(limit, radius / magnitude(value));
    for (int pass = 0; pass < halvings; ++pass) {
      const double middle = (low + high) / 2;
      (is_stable(middle) ? low : high) = middle;
    }
    limit = low;
  }
  return limit;
}

const Butcher& ssp_rk3() {
  static const qd_real sixth = qd_real(1.0) / 6.0;
  static const Butcher method{{{0.0}, {1.0, 0.0}, {0.25, 0.25, 0.0}}, {sixth, sixth, 4.0 * sixth}};
  return method;
}

std::vector<Butcher> tableaus_of(const Method& method) {
  constexpr const char *gamma = "1 - sqrt(1/2)", *rest = "sqrt(1/2)";
  switch (method.stepper) {
    case Stepper::euler:
      return {checked({{{0}}, {1}})};
    case Stepper::rk2:
      return {checked({{{0}, {1}}, {"1/2", "1/2"}})};
    case Stepper::rk3:
      return {ssp_rk3()};
    case Stepper::rk4:
      return {checked({{{0}, {"1/2"}, {0, "1/2"}, {0, 0, 1}}, {"1/6", "1/3", "1/3", "1/6"}})};
    case Stepper::backward_euler:
      return {checked({{{1}}, {1}})};
    case Stepper::crank_nicolson:
      return {checked({{{0}, {"1/2", "1/2"}}, {"1/2", "1/2"}})};
    case Stepper::imex1:
      return imex({{0}, {1}}, {{0}, {0, 1}});
    case Stepper::imex2:
      return imex({{0}, {gamma}, {"-sqrt(1/2)", "1 + sqrt(1/2)"}},
                  {{0}, {0, gamma}, {0, rest, gamma}});
    case Stepper::imex3:
      return imex(
          {{0}, {"1/2"}, {"11/18", "1/18"}, {"5/6", "-5/6", "1/2"}, {"1/4", "7/4", "3/4", "-7/4"}},
          {{0},
           {0, "1/2"},
           {0, "1/6", "1/2"},
           {0, "-1/2", "1/2", "1/2"},
           {0, "3/2", "-3/2", "1/2", "1/2"}});
    case Stepper::lsrk4:
      return {low_storage_rk4()};
    case Stepper::tableau:
      return method.implicit_tableau.b.empty() && method.implicit_tableau.a.empty()
                 ? std::vector{checked(method.tableau)}
                 : checked_pair(method);
    default:
      return {};
  }
}

int order_in_time(const Method& method) { return order_of(tableaus_of(method)); }

double longest_step(const std::string& rule, double h, int k, NamedNumbers names) {
  names["h"] = h;
  names["k"] = k;
  const double dt = parse_field("dt", [&] { return evaluate_constant(rule, names); });
  if (!(dt > 0)) {
    refuse("dt {} is {:g} for h = {:g} and k = {}; give a positive step", quote(rule), dt, h, k);
  }
  return dt;
}

double count_steps(double interval, double longest) {
  // 1 / 0.1 is ten steps, however it is rounded.
  constexpr double rounding = 1e-12;
  return std::ceil(interval / longest * (1 - rounding));
}

template <Real T>
std::unique_ptr<Integrator<T>> runge_kutta(std::vector<Summand<T>> summands, const Field<T>& like,
                                           double bound) {
  return std::make_unique<RungeKuttaIntegrator<T>>(std::move(summands), like, bound);
}

#define INSTANTIATE(T)                                                                          \
  template std::unique_ptr<Integrator<T>> runge_kutta(std::vector<Summand<T>>, const Field<T>&, \
                                                      double);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
