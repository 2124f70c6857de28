// From equations and an exact solution to the source that makes it one.
#pragma once

#include <convstudy/solver.hpp>

#include "solver/expression/parser.hpp"
#include "solver/manufactured/algebra.hpp"

namespace convstudy::solver {

class Manufacture {
 public:
  /// Unless it `keeps_pi` as a name, pi joins the other constants.
  /// @throws std::invalid_argument naming the value, the cause and the remedy.
  Manufacture(const Problem& problem, bool keeps_pi, bool expands);

  /// In the order of the equations.
  [[nodiscard]] const std::vector<std::string>& unknowns() const { return scope_.unknowns; }
  /// The names without a value.
  [[nodiscard]] std::vector<std::string> free_names() const;
  [[nodiscard]] std::string name_of(int variable) const;

  /// The equations and the solution in plain arithmetic, unless they were typed so.
  [[nodiscard]] std::vector<std::string> reading() const;

  /// Its node. One that is implicit holds `Op::root`.
  int exact(int unknown);
  /// These refuse an implicit solution, and the first a problem without equations.
  Polynomial source(int unknown);
  Polynomial written_exact(int unknown, bool at_start = false);

  /// The terms of the equations as text, each with about how much the solution changes without it.
  /// That is 0 for a term, or a derivative within one, that the exact solution makes vanish.
  std::vector<std::pair<std::string, double>> weights_of_terms();

  Algebra algebra;

 private:
  void read(const std::vector<std::string>& exact, const std::vector<std::string>& equations);
  [[nodiscard]] std::vector<int> all_nodes() const;
  [[nodiscard]] std::vector<std::string> differentiated_names() const;
  void order_as_equations(std::vector<std::string>& exact);
  void define_unknown(int unknown, int depth);

  Scope scope_;
  std::vector<std::string> symbols_;
  std::size_t own_symbols_;  ///< z and perhaps pi, which come first.
  std::vector<int> exact_, residuals_;
  bool is_implicit_ = false;
};

}  // namespace convstudy::solver
