#include "solver/shifted/linearisation.hpp"
#include "solver/system/system.hpp"

namespace convstudy::solver {
namespace {

template <Real T>
class Builder {
 public:
  Builder(const Discretisation<T>& discretisation, Part part, const Field<T>& u, const T& t,
          bool exact)
      : model_(discretisation.model),
        scheme_(discretisation.scheme),
        space_(discretisation.space),
        part_(part),
        time_(t),
        operator_(discretisation, 1, part),
        block_of_(model_.stages.variables.size()) {
    operator_.set_times({&t, 1});
    operator_.compute_stages(u);
    result_.k = space_.k;
    result_.top_inverse_mass = space_.top_inverse_mass;
    result_.rates.resize(model_.num_unknowns());
    for (int c = 0; c < model_.num_unknowns(); ++c) block_of_[c] = blocks_++;
    result_.periodic = model_.periodic;
    result_.uniform = space_.mesh.uniform && (!exact || model_.has_constant_coefficients);
    for (const T& width : space_.mesh.widths) result_.widths.push_back(leading(width));
  }

  Linearisation build() && {
    for (int i = 0; i < std::ssize(scheme_.rules); ++i) {
      const Stage& stage = model_.stages.list[i];
      if (operator_.has_stage(i) && stage.kind == FluxKind::weighted) add_stage(i);
      if (operator_.has_stage(i) && stage.starts_a_flux_vector()) add_convection(i);
    }
    // A solve needs some interface field.
    if (result_.fields.empty()) field_of({0});
    for (int c = 0; c < model_.num_unknowns(); ++c) {
      std::vector<Term> terms = model_.stages.rates[c].part(part_).linear;
      std::erase_if(terms,
                    [&](const Term& term) { return model_.stages.variables[term.variable] < 0; });
      add_couplings(terms, std::nullopt, result_.rates[c]);
      add_couplings({}, scheme_.nonlinear_rate(c, part_), result_.rates[c]);
    }
    return std::move(result_);
  }

 private:
  /// Pi (slope v), as a matrix on the modes of v in each cell.
  std::vector<double> multiplication(const T* slope) {
    Cubature<T>& quadrature = operator_.cubature();
    const int modes = space_.k + 1;
    std::vector<double> blocks(static_cast<std::size_t>(space_.cells()) * modes * modes);
    std::vector<T> values(quadrature.size());
    for (int l = 0; l < modes; ++l) {
      Field<T> v = space_.zero_field();
      std::fill(v.row(l), v.row(l + 1), T(1));
      quadrature.evaluate(v.row(0), values.data());
      for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = leading(values[i]) * leading(slope[i]);
      }
      quadrature.project(values.data(), v.row(0));
      for (std::size_t row = 0; row < blocks.size() / modes; ++row) {
        blocks[row * modes + l] =
            leading(v(static_cast<int>(row % modes), static_cast<int>(row / modes)));
      }
    }
    return blocks;
  }

  void add_couplings(const std::vector<Term>& linear, const std::optional<Function>& nonlinear,
                     std::vector<Coupling>& couplings) {
    for (const Term& term : linear) {
      couplings.push_back({block_of_[term.variable], leading(term.coefficient)});
    }
    if (!nonlinear) return;
    Pointwise<T> function(nonlinear->slopes, operator_.cubature().points(), 1);
    function.set_times({&time_, 1});
    const Table<T>& slopes =
        function([&](int variable) { return operator_.values_at_points(variable); });
    const Table<double> rounded = convert<double>(slopes);
    for (int i = 0; i < slopes.rows(); ++i) {
      Coupling& coupling =
          couplings.emplace_back(Coupling{block_of_[nonlinear->value.variables[i]]});
      if (result_.uniform) {
        coupling.constant = middle_of_range({rounded.row(i), rounded.row(i + 1)});
      } else {
        coupling.by_cell = multiplication(slopes.row(i));
      }
    }
  }

  std::vector<Coupling> argument_of_stage(int stage) {
    std::vector<Coupling> argument;
    add_couplings(model_.stages.list[stage].parts.linear, scheme_.rules[stage].nonlinear, argument);
    return argument;
  }

  /// The interface field that has the traces of a polynomial. One is added if there is none.
  int field_of(const Polynomial& polynomial) {
    const auto [found, is_new] = fields_.try_emplace(polynomial, result_.width());
    const int stage = stage_of(model_.stages, polynomial);
    if (is_new) {
      result_.fields.push_back({stage >= 0
                                    ? argument_of_stage(stage)
                                    : std::vector{Coupling{block_of_[polynomial.variable], 1}},
                                polynomial.in_x});
    }
    return found->second;
  }

  std::vector<TraceSlope<T>> slopes_at(int stage, std::optional<Side> end,
                                       const Table<T>* frozen = nullptr) {
    FaceEvaluator<T>* evaluator = operator_.evaluator(stage, end);
    return evaluator != nullptr ? evaluator->slopes(frozen) : std::vector<TraceSlope<T>>();
  }

  /// A slope on the faces where it applies, and 0 on the others.
  TraceCoupling coupling_of(const TraceSlope<T>& slope, std::optional<Side> end) {
    const int cells = space_.cells();
    TraceCoupling coupling{field_of(slope.polynomial), slope.side,
                           std::vector<double>(2 * static_cast<std::size_t>(cells))};
    const std::vector<double> values = rounded(slope.values);
    const double middle = middle_of_range(values);
    for (int entry = 0; entry < 2 * cells; ++entry) {
      const int node = (entry + 1) / 2;
      const bool is_an_end = !model_.periodic && node % cells == 0;
      // The cell on the left of a face uses the flux at its own right end.
      if ((end ? node != *end * cells : is_an_end) || slope.user == static_cast<Side>(entry % 2)) {
        continue;
      }
      coupling.by_cell_and_end[entry] = end || result_.uniform ? middle : values[node];
    }
    return coupling;
  }

  void add_stage(int index) {
    LinearStage stage{argument_of_stage(index),
                      block_of_[model_.stages.result_of(index)] = blocks_++};
    if (const std::optional<qd_real>& weight = scheme_.fluxes[index].weight) {
      stage.field = fields_[argument_of(model_.stages, index)] = result_.width();
      InterfaceField& field =
          result_.fields.emplace_back(InterfaceField{stage.argument, 0, leading(*weight)});
      // A central flux favours no side, so it takes one with which a single cell is well-posed.
      const int depth = model_.stages.list[index].depth, opposite = model_.order() - 1 - depth;
      const bool upwind =
          depth != opposite ? depth < opposite : model_.top_sign * (depth % 2 == 0 ? 1 : -1) > 0;
      field.from_left = field.weight == 0.5 ? upwind : field.weight > 0.5;
    }
    for (const TraceSlope<T>& slope : slopes_at(index, {})) {
      stage.flux.push_back(coupling_of(slope, {}));
    }
    for (const Side side : {left_side, right_side}) {
      EndCondition condition{!scheme_.rules[index].ends[side].weight};
      for (const TraceSlope<T>& slope : slopes_at(index, side)) {
        if (stage.field) {
          condition.on_traces.emplace_back(field_of(slope.polynomial), leading(slope.values[0]));
        } else {
          stage.flux.push_back(coupling_of(slope, side));
        }
      }
      if (stage.field) result_.fields[*stage.field].ends[side] = std::move(condition);
    }
    result_.stages.push_back(std::move(stage));
  }

  void add_convection(int stage) {
    const int m = model_.num_unknowns();
    const std::size_t first = result_.stages.size();
    for (int c = 0; c < m; ++c) result_.stages.push_back({argument_of_stage(stage + c), c});
    FaceEvaluator<T>& inside = *operator_.evaluator(stage, {});
    const bool is_frozen =
        result_.uniform && inside.has_jacobian() && !scheme_.fluxes[stage].has_varying_slopes;
    const Table<double> jacobian =
        is_frozen ? convert<double>(inside.jacobian(left_side)) : Table<double>();
    Table<T> middle(m * m, 1);
    for (int i = 0; i < m * m && is_frozen; ++i) {
      middle(i, 0) = middle_of_range({jacobian.row(i), jacobian.row(i + 1)});
    }
    for (const std::optional<Side> end : {std::optional<Side>(), {left_side}, {right_side}}) {
      for (const TraceSlope<T>& slope : slopes_at(stage, end, is_frozen ? &middle : nullptr)) {
        result_.stages[first + slope.row].flux.push_back(coupling_of(slope, end));
      }
    }
  }

  const Model& model_;
  const Scheme& scheme_;
  const Space<T>& space_;
  Part part_;
  T time_;
  LdgOperator<T> operator_;
  std::vector<int> block_of_;  ///< For each variable.
  int blocks_ = 0;
  std::map<Polynomial, int> fields_;
  Linearisation result_;
};

}  // namespace

template <Real T>
Jacobian interval_jacobian(const Discretisation<T>& discretisation, Part part, const Field<T>& u,
                           const T& t, bool exact) {
  return condensation(Builder<T>(discretisation, part, u, t, exact).build());
}

#define INSTANTIATE(T)                                                                           \
  template Jacobian interval_jacobian(const Discretisation<T>&, Part, const Field<T>&, const T&, \
                                      bool);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
