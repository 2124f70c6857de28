// Formulas that users type in the variables of a scheme: its fluxes, and its measures.
#pragma once

#include "solver/equation/model.hpp"

namespace convstudy::solver {

/// A piecewise polynomial of the scheme, differentiated so often within each cell. Past the
/// variables, `variable` counts the projected argument of each stage.
struct Polynomial {
  int variable = 0, in_x = 0, in_y = 0;

  auto operator<=>(const Polynomial&) const = default;
};

/// In the graph of such a formula, a node `Op::u` is a polynomial.
[[nodiscard]] inline Polynomial polynomial_in(const Node& node) {
  const auto [variable, orders] = derivative_in(node);
  return {variable, orders.x, orders.y};
}

/// The projected argument of a stage, which is often a variable itself.
[[nodiscard]] Polynomial argument_of(const Stages& stages, int stage);
/// The stage whose argument a polynomial is; negative for a variable.
[[nodiscard]] inline int stage_of(const Stages& stages, const Polynomial& polynomial) {
  return polynomial.variable - static_cast<int>(stages.variables.size());
}
/// Marks the variables that it is made from.
void mark_variables(const Model& model, const Polynomial& polynomial, std::vector<bool>& marked);
/// What it approximates, in the derivatives of the unknowns. This adds to the model's graph.
[[nodiscard]] int approximated_by(const Model& model, const Polynomial& polynomial);

/// How many derivatives of an unknown it holds.
[[nodiscard]] int depth_of(const Model& model, const Polynomial& polynomial);
/// Its data at one end, if they are given as a function of place and time.
[[nodiscard]] std::optional<int> data_beyond(const Model& model, const Polynomial& polynomial,
                                             int axis, Side side);
/// @throws std::invalid_argument if this measure of the run is malformed.
[[nodiscard]] MeasureTraits inspect_measure(const Model& model, const Run& run,
                                            const std::string& name);

/// With jump(g) and mean(g) in place of [[g]], {{g}} and their spellings in LaTeX and Unicode.
[[nodiscard]] std::string with_named_brackets(std::string text);

/// Reads formulas into a graph of their own. In the result, every trace is that of one polynomial
/// or of h, and `Form::exact` marks each polynomial that is taken from the exact solution.
class FormulaReader {
 public:
  FormulaReader(const Model& model, const Run& run, Calculus& graph);
  FormulaReader(const FormulaReader&) = delete;
  FormulaReader& operator=(const FormulaReader&) = delete;

  /// `own` names yield to the user's. Without `takes_users_names` there are no others but h, n, k.
  /// @throws std::invalid_argument with a caret under the character at fault.
  int formula(const std::string& text, Scope::Kind kind, const std::map<std::string, int>& own = {},
              bool takes_users_names = true);
  /// An expression as the equation has them, so that u_x is the variable p. Nothing if the scheme
  /// lacks one of its derivatives.
  std::optional<int> expression(const std::string& text);

  /// A stage's argument, as a function of the variables.
  int argument(int stage);
  /// With each variable replaced by the derivative, within the cell, that it stands for.
  int within_cells(int expression);
  /// The constant c with a = c b, if there is one.
  std::optional<qd_real> ratio(int a, int b);
  [[nodiscard]] std::string print(int expression) const;
  /// The user's names, and those of a run, that the formulas have used.
  [[nodiscard]] const std::set<std::string>& names() const { return scope_.notes->names; }

 private:
  void bind_named_variable(const std::string& name, Scope& scope);
  std::optional<int> in_variables(int expression);
  int resolved(int expression);
  int trace(int expression, Form side);
  int divided(int f, int g);

  const Model& model_;
  Calculus& graph_;
  Scope scope_, of_formulas_;
};

}  // namespace convstudy::solver
