// An exact solution and its source, for someone else's solver. Any equation in x, y, z and t will
// do.
#pragma once

#include <array>
#include <convstudy/solver.hpp>
#include <memory>
#include <span>

namespace convstudy::solver {

struct Tape;

[[nodiscard]] std::vector<std::string> language_names();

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

  [[nodiscard]] std::string expression(Function function, int unknown,
                                       std::string_view language) const;
  /// Every source as a line, or with the exact solution as functions.
  [[nodiscard]] std::string listing(std::string_view language) const;

  /// Refuses an exact solution that has a name without a value.
  void require_values() const;
  /// An axis that it does not depend on may be null.
  void evaluate(int unknown, const std::array<const double*, 3>& axes, double time,
                std::span<double> values) const;

 private:
  Problem problem_;
  std::vector<std::string> unknowns_, free_names_;
  std::string coordinates_, first_without_value_;
  std::vector<std::shared_ptr<const Tape>> tapes_;
};

}  // namespace convstudy::solver
