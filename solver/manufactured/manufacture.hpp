// From equations and an exact solution to the source that makes it one.
#pragma once

#include <convstudy/solver.hpp>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "solver/expression/calculus.hpp"
#include "solver/expression/graph.hpp"
#include "solver/expression/parser.hpp"

namespace convstudy::solver {

// Expressions as sums of products, in which like terms have been collected. Derivatives in this
// form are short enough for people to read, which those of Taylor arithmetic are not.

/// The power of each atom: a variable, a function, or a sum that is left in brackets.
using Monomial = std::map<int, double>;
using Expanded = std::map<Monomial, qd_real>;

class Algebra {
 public:
  /// If it `expands`, the chain rule multiplies out inner derivatives. More terms then cancel or
  /// join, but there may be far more of them.
  explicit Algebra(bool expands) : expands_(expands) {}

  /// With each `Op::along` carried out. Any unknown in it must have been defined.
  const Expanded& form_of(int expression);
  void define(int unknown, const Expanded& value) { forms_[unknown] = value; }

  /// The same node for equal polynomials.
  int node_of(const Expanded& sum);

  /// With the factors that all terms share taken out.
  Expanded factored(const Expanded& given);
  /// A function's argument, or what stands in brackets; factored.
  Expanded inside(int atom);
  [[nodiscard]] bool is_function(int atom) const { return graph[atom].op >= Op::exp; }

  Expanded derivative(const Expanded& sum, int variable);
  /// The node of x, y, z or t.
  int coordinate(char letter);

  Calculus graph;

 private:
  Expanded new_form(int index);
  void add_term(Expanded& sum, const Monomial& powers, const qd_real& factor);
  std::pair<Monomial, qd_real> as_term(const Expanded& sum);
  Expanded product(const Expanded& a, const Expanded& b);
  Expanded power(const Expanded& base, const qd_real& exponent);
  Expanded with_tanh(const Expanded& sum);
  const Expanded& derivative_of_atom(int atom, int variable);

  bool expands_;
  std::map<int, Expanded> forms_;
  std::map<std::pair<int, int>, Expanded> derivatives_;
};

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
  Expanded source(int unknown);
  Expanded written_exact(int unknown, bool at_start = false);

  /// The terms of the equations as text, each with about how much the solution changes without it.
  /// That is 0 for a term, or a derivative within one, that the exact solution makes vanish.
  std::vector<std::pair<std::string, double>> weights_of_terms();

  Algebra algebra;

 private:
  void read(const std::vector<std::string>& exact, const std::vector<std::string>& equations);
  [[nodiscard]] std::string print(int expression) const;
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

/// A function of x, y, z, t and the names without a value.
struct Routine {
  std::string name;
  std::vector<std::string> arguments, unused{};
  std::vector<std::pair<std::string, std::string>> steps{};  ///< Each name with its expression.
  std::string value{}, comment{};
};

/// In each pattern, @ stands for the operand and # for an exponent.
struct Language {
  std::string_view name;
  std::string_view times, over, power, call;
  std::string (*number)(double value);
  /// The functions that are not a `call` by their usual name.
  std::vector<std::pair<Op, std::string_view>> patterns;
  /// Null if it has only formulas.
  std::string (*write_module)(const std::vector<Routine>& routines) = nullptr;
};

[[nodiscard]] std::span<const Language> languages();

/// A name that no language reserves, and that differs from those `taken` even without its case.
[[nodiscard]] std::string identifier(std::string_view name, std::vector<std::string>& taken);

/// Broken after operators, with `line_break` between the lines.
[[nodiscard]] std::string wrapped(std::string_view expression, std::string_view line_break);

/// One expression.
/// @throws std::invalid_argument if it is too long for one.
[[nodiscard]] std::string write_formula(Manufacture& problem, const Expanded& value,
                                        const Language& language);

/// What is needed twice becomes a step.
[[nodiscard]] Routine write_routine(Manufacture& problem, const Expanded& value,
                                    const Language& language, std::string name);

/// Such as \nu_{0} for nu_0.
[[nodiscard]] std::string latex_name(std::string_view name);

}  // namespace convstudy::solver
