// Measures that users type: functions of integrals over the domain, and of sums over the edges.
#pragma once

#include "solver/measure/norms.hpp"

namespace convstudy::solver {

/// One of the measures of a run's method.
template <Real T>
class TypedMeasure {
 public:
  TypedMeasure(const Discretisation<T>& discretisation, const Run& run, const std::string& name);

  /// Sets the state from which a drift is taken.
  void start_at(const Field<T>& u, ExactState<T>& exact, const std::optional<PointRule>& points);
  [[nodiscard]] Measurement measure(const Field<T>& u, ExactState<T>& exact,
                                    const std::optional<PointRule>& points);

 private:
  /// An integral, or the part of a sum that is over the edges across one axis.
  struct Term {
    int total;
    std::optional<int> axis;
    std::vector<int> leaves{};
    Tape density{};  ///< With its slope in each leaf; from the leaves, x and y.
  };
  struct Totals {
    std::vector<T> values;
    /// Of each total: its share from each cell or edge, and its gain by order of derivative.
    std::vector<std::vector<double>> shares{}, gains{};
  };

  Totals totals_of(const Field<T>& u, ExactState<T>& exact, const std::optional<PointRule>& points);
  void add_term(const Term& term, ExactState<T>& exact, Cubature<T>& rule, Totals& totals);
  Table<T> values_of(int leaf, std::optional<int> axis, ExactState<T>& exact, Cubature<T>& rule);
  Table<T> exact_values(const Polynomial& polynomial, ExactState<T>& exact, Cubature<T>& rule);

  const Discretisation<T>& on_;
  const Model& model_;
  MeasureKind kind_;
  Calculus graph_;
  std::vector<Term> terms_;
  Tape
      outer_;  ///< With its slope in each total; from the totals, those at the start, and its time.
  std::vector<T> at_start_;
  std::optional<LdgOperator<T>> variables_;
};

}  // namespace convstudy::solver
