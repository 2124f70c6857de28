// An exact solution and its source, for someone else's solver. Any equation in x, y, z and t will
// do.
#pragma once

#include <array>
#include <convstudy/solver.hpp>
#include <memory>
#include "solver/plain/elements.hpp"

namespace convstudy::solver {

[[nodiscard]] std::vector<std::string> language_names();

/// A literal of double precision.
[[nodiscard]] std::string real_literal(double value, std::string_view language);

/// Its members throw std::invalid_argument with the value, the cause and the remedy. Several
/// threads may use one.
class Manufactured {
 public:
  enum Function { source, exact, initial };

  explicit Manufactured(Problem problem);

  /// In the order of the equations.
  [[nodiscard]] const std::vector<std::string>& unknowns() const { return unknowns_; }
  /// The names without a value, which a printed function takes after t.
  [[nodiscard]] const std::vector<std::string>& free_names() const { return free_names_; }
  /// Which of x, y, z and t the exact solution depends on.
  [[nodiscard]] const std::string& coordinates() const { return coordinates_; }

  /// The equations and the solution as they were read, if they are in shorthand such as LaTeX.
  [[nodiscard]] std::vector<std::string> reading() const;
  /// Of the terms that the exact solution makes zero, and of those that are lost in such an error.
  [[nodiscard]] std::vector<std::string> warnings(double smallest_error = 0) const;

  /// With a coordinate `along`, the derivative in that.
  [[nodiscard]] std::string expression(Function function, int unknown, std::string_view language,
                                       char along = 0) const;
  /// Of a system: which equation each source belongs to, as a sentence.
  [[nodiscard]] std::vector<std::string> pairings() const;
  /// Every source as a line, or with the exact solution as functions.
  [[nodiscard]] std::string listing(std::string_view language) const;

  /// Refuses an exact solution that has a name without a value.
  void require_values() const;
  /// Each call of the result makes an evaluator of the exact solution, for one thread.
  [[nodiscard]] std::function<ExactValues()> evaluators(int unknown, double time,
                                                        bool has_slopes) const;

 private:
  Problem problem_;
  std::vector<std::string> unknowns_, free_names_;
  std::string coordinates_, first_without_value_;
};

}  // namespace convstudy::solver
