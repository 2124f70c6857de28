// The LDG solver for  u_t + c (u^2/2)_x + alpha u_x + beta u_xx + sigma u_xxx + gamma u_xxxx = s.
#pragma once

#include <cstdint>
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

/// The coefficient of each term: c, alpha, beta, sigma and gamma.
struct Equation {
  Constant u_u_x{}, u_x{}, u_xx{}, u_xxx{}, u_xxxx{};
};

enum class Boundary { periodic, mixed, dirichlet };

struct Problem {
  Equation equation{};
  Constant left{}, right{};
  Boundary boundary = Boundary::periodic;
  std::string exact{};          ///< An expression in x and t; it also gives the boundary data.
  bool derive_source = true;    ///< If false, s = 0.
  std::string initial_value{};  ///< If empty, `exact` at t = 0.
  std::vector<Constant> breakpoints{};  ///< Where the initial value is not smooth.
};

enum class MeshKind { uniform, smooth, random };

struct MeshShape {
  MeshKind kind = MeshKind::uniform;
  double amplitude = 0;
  std::uint64_t seed = 1;
};

enum class ConvectionFlux { godunov, biased };
enum class Precision { automatic, binary64, double_double, quad_double };

enum class Stepper {
  implicit,  ///< Radau IIA, refined until its error does not show.
  rk3,       ///< SSP-RK3 with the step cfl * h^4.
  fourier    ///< Exact in time; for linear periodic problems without source on uniform meshes.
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
};

/// The solution and the scheme's first, second and third derivatives of it.
enum class Variable { u, p, q, r };

/// One run, and what to measure in it.
struct Run {
  int k = 2;
  int cells = 16;
  double theta = 1, lambda = 1;
  std::vector<double> times{0.1};  ///< Ascending; the last is the final time.
  std::vector<Variable> variables{Variable::u};
  std::vector<std::string> norms{"l2"};
  Method method{};
};

struct MeasuredError {
  double time = 0;
  Variable variable = Variable::u;
  std::string norm{};
  std::optional<double> value{};  ///< Absent where the norm is undefined.
  double uncertainty = 0;         ///< From time stepping, round-off and quadrature together.
  bool resolved = false;          ///< The uncertainty is at most 1e-4 of the value.
  bool exact = false;             ///< The error is zero, not merely small.
};

enum class Outcome { ok, blew_up, not_converged, failed };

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
};

/// Solves in the cheapest precision and with the fewest steps that resolve every error asked for.
/// Safe to call from several threads. A blow-up is an outcome, not an exception.
/// @throws std::invalid_argument naming the value, the cause and the remedy.
[[nodiscard]] Solution solve(const Problem& problem, const Run& run);

}  // namespace convstudy
