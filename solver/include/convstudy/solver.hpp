// The LDG solver, for equations and systems of order 1 to 6 in space.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace convstudy {

/// A number kept as text, such as "2*pi" or "0.1", so that each precision rounds it for itself.
class Constant {
 public:
  Constant(int value = 0);
  Constant(double value);  ///< Stands for the shortest decimal that gives `value`.
  Constant(const char* expression);
  Constant(std::string expression);

  [[nodiscard]] const std::string& text() const { return text_; }
  /// @throws std::invalid_argument unless the text is a finite constant expression.
  [[nodiscard]] double value() const;

 private:
  std::string text_;
};

/// The coefficients in  u_t + c (u^2/2)_x + alpha u_x + beta u_xx + sigma u_xxx + gamma u_xxxx = s.
struct Equation {
  Constant u_u_x{}, u_x{}, u_xx{}, u_xxx{}, u_xxxx{};
};

enum class Boundary {
  periodic,
  mixed,      ///< u and u_xx at the left end, u_x and u_xxx at the right.
  dirichlet,  ///< The lower half of the derivatives at both ends.
  custom,     ///< The problem's own conditions.
  neumann,    ///< The odd derivatives at both ends.
  inflow      ///< At first order, the unknowns wherever a wave enters.
};

/// Which side each flux belongs to at the ends of a fourth-order equation.
enum class Ends {
  automatic,  ///< `paper` for an equation that is given by its coefficients, and else `weights`.
  paper,      ///< u and u_xx belong to the left, whatever the weights and the wind.
  weights     ///< The side that its weight favours; convection is upwind.
};

/// A derivative of an unknown that is given at one end, taken across that end.
struct Condition {
  int derivative = 0;
  std::string data{};     ///< An expression in t; if empty, it comes from the exact solution.
  std::string unknown{};  ///< If empty, the first.
  /// In place of one derivative, an expression such as "u_x + 3*u": a Robin condition.
  std::string combination{};
};

struct Problem {
  Equation equation{};
  Constant left{}, right{};
  Boundary boundary = Boundary::periodic;
  std::string exact{};                  ///< In x and t, "u = sin(x - t*u)", or empty if unknown.
  bool derive_source = true;            ///< If false, s = 0.
  std::string initial_value{};          ///< If empty, `exact` at t = 0.
  std::vector<Constant> breakpoints{};  ///< Where the initial value is not smooth.
  /// In place of `equation`, such as "u_t + 6*u*u_x + u_xxx = 0".
  std::string equation_text{};
  std::vector<Condition> left_conditions{}, right_conditions{};  ///< For `Boundary::custom`.
  std::map<std::string, Constant> parameters{};  ///< Names that the expressions may use.
  /// The two ends in y, for a rectangle of N x N cells; empty for an interval.
  std::vector<Constant> y_ends{};
  std::vector<Condition> bottom_conditions{}, top_conditions{};
  /// A system, in place of `equation_text`. The time derivative in each equation names its unknown.
  std::vector<std::string> equations{};
  std::map<std::string, std::string> where{};  ///< Named expressions, which may use each other.
  /// By unknown, in place of `exact` and `initial_value`. With u_tt, u_t has an initial value too.
  std::map<std::string, std::string> exact_of{}, initial_value_of{};
  Ends ends = Ends::automatic;
  /// With `Boundary::custom`, a named boundary for the axis "x" or "y", in place of its conditions.
  std::map<std::string, Boundary> boundary_along{};
  std::vector<std::string> up_to_constant{};  ///< Unknowns whose error has its mean removed.
};

enum class MeshKind { uniform, smooth, random, formula };

struct MeshShape {
  MeshKind kind = MeshKind::uniform;
  double amplitude = 0;
  std::uint64_t seed = 1;
  /// For `MeshKind::formula`, one or one for each axis: the place of the edge j for s = j/N, or a
  /// preset such as "shishkin:right:2*eps*log(N)".
  std::vector<std::string> formulas{};
};

/// A system has no Godunov flux, and takes that of Lax and Friedrichs in its place.
enum class ConvectionFlux {
  godunov,
  biased,
  lax_friedrichs,
  central,
  upwind,
  global_lax_friedrichs,
  hll
};

enum class Precision { automatic, binary64, double_double, quad_double };

enum class Stepper {
  implicit,  ///< Radau IIA, refined until its error does not show.
  rk3,       ///< SSP-RK3 with the step cfl * h^order, or with `dt`.
  fourier,   ///< Exact in time; for linear periodic problems without source on uniform meshes.
  // These need `dt`:
  euler,
  rk2,  ///< Heun's.
  rk4,
  backward_euler,
  crank_nicolson,
  imex1,  ///< Ascher, Ruuth and Spiteri's. Convection and the source are explicit.
  imex2,
  imex3,
  tableau,  ///< The method's own.
  lsrk4     ///< Carpenter and Kennedy's, with five stages.
};

/// An explicit or diagonally implicit Runge-Kutta method. Entries that a row lacks are 0.
struct Tableau {
  std::vector<std::vector<Constant>> a{};
  std::vector<Constant> b{};
  std::vector<Constant> c{};  ///< If given, the sums of the rows.
};

/// The choices that stay fixed while a mesh is refined, apart from the degree and the weights.
struct Method {
  MeshShape mesh{};
  std::string initial{};             ///< If empty, "correction" where it applies and else "l2".
  std::optional<int> corrections{};  ///< The number of correction functions; by default k.
  ConvectionFlux convection_flux = ConvectionFlux::godunov;
  Precision precision = Precision::automatic;
  Stepper stepper = Stepper::implicit;
  std::optional<double> cfl{};
  /// One for each depth, in place of the default ones; they may use theta and lambda.
  std::vector<std::string> weights{};
  /// The longest step, such as "0.1*h". With it, the time error is part of what is measured.
  std::string dt{};
  Tableau tableau{};
  /// "gauss:N", "lobatto:N", "equispaced:N" or "centre", to measure only there; if empty, the true
  /// norms.
  std::string points{};
  bool normalise = false;  ///< Integrals are divided by the domain's length, before any root.
  std::vector<std::vector<std::string>> weights_by_equation{};  ///< In place of `weights`.
  std::optional<double> flux_speed{};  ///< A fixed s for `ConvectionFlux::lax_friedrichs`.
  /// "gauss:N" or "lobatto:N", for every integral of the scheme; if empty, they are exact.
  std::string quadrature{};
  bool shorten_last_step = false;  ///< All others then have the length `dt`.
  bool relative = false;           ///< Each error is divided by that norm of the exact solution.
  /// Past three, a run works until so many digits of each error are certain, if it can.
  int digits = 3;
  /// Typed fluxes, by the expression under the derivative: {"p", "mean(u_x) + 20/h*jump(u)"}. A key
  /// like "left.p" is for one end.
  std::map<std::string, std::string> hats{};
  std::string scheme{};  ///< A set of hats: "sipg", "iipg", "nipg", "ddg" or "ultraweak". Or "ldg".
  std::string penalty{};  ///< Of such a scheme; if empty, "2*(k+1)^2/h".
  /// In place of `convection_flux`, a formula for the flux of each unknown, or under "*" of all.
  std::map<std::string, std::string> convection_formulas{};
  /// Formulas such as "drift(integral(u^2))", by the names that `Run::norms` may then list.
  std::map<std::string, std::string> measures{};
  /// The part of each unknown's rate that an IMEX stepper takes implicitly; "*" is the only one's.
  std::map<std::string, std::string> implicit{};
  Tableau implicit_tableau{};  ///< With it, `tableau` is the explicit one of an IMEX pair.
};

/// The solution and the scheme's derivatives of it.
enum class Variable { u, p, q, r, u_xxxx, u_xxxxx };

/// One run, and what to measure in it.
struct Run {
  int k = 2;
  int cells = 16;
  double theta = 1, lambda = 1;
  std::vector<double> times{0.1};  ///< Ascending; the last is the final time.
  std::vector<Variable> variables{Variable::u};
  std::vector<std::string> norms{"l2"};
  Method method{};
  /// With `dt`: measures against this mesh's solution without time error.
  bool time_error_only = false;
  bool samples_error = false;  ///< Asks for `Solution::samples`.
  /// Such as "rho" and "m_x". Unless it is empty, it replaces `variables`.
  std::vector<std::string> variable_names{};
  /// More values of `Method::points`. A norm that takes points is then measured with each as well.
  std::vector<std::string> other_points{};
};

struct MeasuredError {
  double time = 0;
  Variable variable = Variable::u;
  std::string norm{};
  /// Absent where the norm is undefined. It is also absent where there is no converged reference
  /// solution, and then the uncertainty is positive.
  std::optional<double> value{};
  double uncertainty =
      0;                  ///< From time stepping, round-off, quadrature and any reference together.
  bool resolved = false;  ///< The uncertainty is at most 1e-4 of the value.
  bool exact = false;     ///< The error is zero, not merely small.
  std::string
      name{};  ///< Of the variable. In a system, `variable` is only its order of derivative.
  std::string points{};  ///< Which of `Run::other_points` it is for, if any.
};

enum class Outcome { ok, blew_up, not_converged, failed };

/// u - u_h at the final time, across a few cells where it is large. On a rectangle, `edges` are the
/// ends in x and in y of a part of it, and `values` lie at the centres of a square grid, by x and
/// y.
struct ErrorSamples {
  std::vector<double> edges{};   ///< Of those cells.
  std::vector<double> values{};  ///< At evenly spaced points from end to end of each cell in turn.
  std::vector<double> radau_points{}, at_radau_points{};
  std::vector<double> exact{};  ///< Its formula, if it has one, at even spaces across an interval.
};

struct Solution {
  Outcome outcome = Outcome::ok;
  /// For any other outcome, the cause and a remedy. For `ok`, why an error is unresolved, if one
  /// is.
  std::string message{};
  Precision precision = Precision::binary64;
  std::int64_t steps = 0;
  std::vector<double> nodes{};  ///< The cells' edges, ascending.
  std::vector<std::vector<double>>
      coefficients{};                   ///< Of u at the final time: [cell][Legendre mode].
  std::vector<MeasuredError> errors{};  ///< By time, then variable, then norm.
  Stepper stepper = Stepper::implicit;  ///< The one that ran, and took `steps`.
  ErrorSamples samples{};
  /// On a rectangle. Cell (i, j) is then number i N + j, and its mode (m, n) number m (k + 1) + n.
  std::vector<double> y_nodes{};
  /// Of each unknown, by name. `coefficients` are those of the first.
  std::map<std::string, std::vector<std::vector<double>>> coefficients_of{};
  double time_reached =
      0;  ///< The last of the run's times that it got to, also if it failed later.
};

/// The numerical solution at the final time. A node belongs to the cell on its right.
/// @throws std::invalid_argument outside the domain, or if the run has failed.
[[nodiscard]] double value_at(const Solution& solution, double x, std::optional<double> y = {});

/// The same for one unknown of a system.
[[nodiscard]] double value_of(const Solution& solution, const std::string& unknown, double x,
                              std::optional<double> y = {});

/// Solves in the cheapest precision and with the fewest steps that resolve every error asked for.
/// Safe to call from several threads. A blow-up is an outcome, not an exception.
/// @throws std::invalid_argument naming the value, the cause and the remedy.
[[nodiscard]] Solution solve(const Problem& problem, const Run& run);

}  // namespace convstudy
