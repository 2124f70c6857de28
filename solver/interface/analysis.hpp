// A problem, described in plain data for those who plan and judge its runs.
#pragma once

#include <complex>
#include <convstudy/solver.hpp>
#include <memory>

#include "solver/interface/catalogue.hpp"
#include "solver/interface/waves.hpp"
#include "solver/interface/written_stage.hpp"

namespace convstudy::solver {

class Model;

inline constexpr int max_degree = 12;
inline constexpr int max_cells = 100'000;
/// On a rectangle, N (k + 1) is at most this. That is about four million unknowns.
inline constexpr int max_unknowns_on_a_side = 2048;

/// The weights go by depth, so they pair up only if the axes do.
inline constexpr const char* remedy_for_mixed_derivatives =
    ", and write a mixed derivative symmetrically, like u_yxy";

struct Description {
  int order = 0;
  double length = 0;
  bool periodic = true;
  bool has_exact = false, has_initial_value = false;
  bool has_constant_coefficients = false;
  /// Whether it needs no stage but convection and the plain derivatives of u.
  bool has_plain_stages = false;
  /// Whether both hold, and any convection is a constant times u_x.
  bool is_plain = false;
  bool has_forcing = false;  ///< A term without u.
  /// c_0 ... c_n in u_t + c_0 u + c_1 u_x + ... = s; of the constant terms, if others vary.
  std::vector<double> coefficients{};
  /// Up to second order the weights must follow the wind, and so lie below 1/2 for this one.
  bool has_leftward_wind = false;
  std::vector<int> given_at_left{}, given_at_right{};  ///< Orders of derivatives, ascending.
  bool is_plane = false;
  int stages = 0;

  [[nodiscard]] bool is_mixed() const {
    return given_at_left == std::vector{0, 2} && given_at_right == std::vector{1, 3};
  }
  [[nodiscard]] bool is_clamped() const {
    return given_at_left == std::vector{0, 1} && given_at_right == given_at_left;
  }
};

/// By how much the exact solution fails to solve the equation without a derived source.
struct Residual {
  double absolute = 0, relative = 0;  ///< Both are 0 if it is only rounding.
};

/// It belongs to one thread, but the members for waves may be called from several.
class Analysis {
 public:
  /// @throws std::invalid_argument if the problem is malformed or ill-posed.
  explicit Analysis(const Problem& problem);

  [[nodiscard]] const Description& description() const { return description_; }

  /// @throws std::invalid_argument naming the value, the cause and the remedy.
  void validate(const Run& run) const;
  /// The same, if the solution is not finite or the equation turns ill-posed up to that time.
  void require_regular(double final_time) const;

  /// The method's initial condition, or the one that suits the problem if it names none.
  [[nodiscard]] std::string initial_condition(const Method& method) const;
  /// For each depth.
  [[nodiscard]] std::vector<double> weights(const Run& run) const;
  /// Whether the run has what this norm of this variable needs.
  [[nodiscard]] bool offers(const Norm& norm, const Run& run, int variable) const;
  /// The longest step, if the method has a step rule.
  [[nodiscard]] std::optional<double> longest_step(const Run& run) const;

  /// How fast the scheme's worst mode outgrows the equation; 0 if it is stable.
  [[nodiscard]] double excess_growth(const Run& run) const;
  /// The scheme of a run, with its weights as expressions.
  [[nodiscard]] std::vector<WrittenStage> written_scheme(const Run& run) const;

  [[nodiscard]] Residual residual(double final_time) const;
  /// A jump or a kink of the exact solution that no solution of the equation has, in words.
  [[nodiscard]] std::optional<std::string> stray_jump(double final_time) const;

  /// By how much u or one of the scheme's derivatives differs between the two ends; 0 if by
  /// rounding.
  [[nodiscard]] double periodicity_defect(double final_time) const;

  // Waves, for constant coefficients on a uniform periodic mesh:

  /// The wavenumber 2 pi m / length with the largest amplitude at t = 0. Not for several threads.
  [[nodiscard]] double dominant_wavenumber() const;
  [[nodiscard]] std::complex<double> exact_eigenvalue(double kappa) const;

  /// To six digits or more; nothing if even quad-double cannot tell.
  [[nodiscard]] std::optional<EigenvalueError> eigenvalue_error(const Run& run, double kappa) const;
  /// From every wave of the mesh. Past 128 cells, from the 32 longest and 32 spread over the rest.
  [[nodiscard]] Stability stability(const Run& run) const;

 private:
  std::shared_ptr<const Model> model_;
  Description description_;
};

/// The number l of correction functions.
[[nodiscard]] inline int correction_count(const Method& method, int k) {
  return method.corrections.value_or(k);
}

/// About how many bytes a run needs in this precision.
[[nodiscard]] double estimated_memory(const Description& problem, const Run& run,
                                      Precision precision, bool takes_steps = true);

}  // namespace convstudy::solver
