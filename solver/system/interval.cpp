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
      if (operator_.has_stage(i) && stage.kind == FluxKind::weighted) add_field(i);
      if (operator_.has_stage(i) && stage.starts_a_flux_vector()) add_convection(i);
    }
    // A solve needs some interface field.
    if (result_.fields.empty()) field_of(0);
    for (int c = 0; c < model_.num_unknowns(); ++c) {
      std::vector<Term> terms = model_.stages.rates[c].part(part_).linear;
      std::erase_if(terms,
                    [&](const Term& term) { return model_.stages.variables[term.variable] < 0; });
      add_couplings(terms, std::nullopt, result_.rates[c]);
      if (part_ != Part::transport) add_couplings({}, scheme_.nonlinear_rates[c], result_.rates[c]);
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

  /// The interface field that has the traces of a variable. One is added if no stage differentiates
  /// it.
  int field_of(int variable) {
    const auto found = std::ranges::find_if(result_.fields, [&](const InterfaceField& field) {
      const std::vector<Coupling>& g = field.argument;
      return g.size() == 1 && g[0].block == block_of_[variable] && g[0].constant == 1;
    });
    const int place = static_cast<int>(found - result_.fields.begin());
    if (place == result_.width()) result_.fields.push_back({{{block_of_[variable], 1}}});
    return place;
  }

  std::vector<TraceSlope<T>> slopes_at(int stage, std::optional<Side> end, const Table<T>* frozen) {
    FaceEvaluator<T>* evaluator = operator_.evaluator(stage, end);
    return evaluator != nullptr ? evaluator->slopes(frozen) : std::vector<TraceSlope<T>>();
  }

  /// A slope on the faces where it applies, and 0 on the others.
  TraceCoupling coupling_of(const TraceSlope<T>& slope, std::optional<Side> end) {
    const int cells = space_.cells(), skipped = int{!model_.periodic};
    TraceCoupling coupling{field_of(slope.variable), slope.side, std::vector<double>(cells + 1)};
    if (end) coupling.by_node[*end * cells] = leading(slope.values[0]);
    for (int j = skipped; j <= cells - skipped && !end; ++j) {
      coupling.by_node[j] = leading(slope.values[slope.values.size() > 1 ? j : 0]);
    }
    return coupling;
  }

  void add_field(int stage) {
    const Stage& definition = model_.stages.list[stage];
    InterfaceField field{{}, leading(scheme_.fluxes[stage].weight.value_or(0.5))};
    add_couplings(definition.parts.linear, scheme_.rules[stage].nonlinear, field.argument);
    // A central flux favours no side, so it takes one with which a single cell is well-posed.
    const int depth = definition.depth, opposite = model_.order() - 1 - depth;
    const bool upwind =
        depth != opposite ? depth < opposite : model_.top_sign * (depth % 2 == 0 ? 1 : -1) > 0;
    field.from_left = field.weight == 0.5 ? upwind : field.weight > 0.5;
    block_of_[model_.stages.result_of(stage)] = field.block = blocks_++;
    for (const TraceSlope<T>& slope : slopes_at(stage, {}, nullptr)) {
      field.flux.push_back(coupling_of(slope, {}));
    }
    for (const Side side : {left_side, right_side}) {
      field.ends[side].prescribed = !scheme_.rules[stage].ends[side].weight;
      for (const TraceSlope<T>& slope : slopes_at(stage, side, nullptr)) {
        field.ends[side].on_traces.emplace_back(field_of(slope.variable), leading(slope.values[0]));
      }
    }
    result_.fields.push_back(std::move(field));
  }

  void add_convection(int stage) {
    const int m = model_.num_unknowns();
    result_.speeds.resize(m);
    result_.convective_fluxes.resize(m);
    for (int c = 0; c < m; ++c) {
      add_couplings(model_.stages.list[stage + c].parts.linear, scheme_.rules[stage + c].nonlinear,
                    result_.speeds[c]);
    }
    const Table<double> jacobian =
        convert<double>(operator_.evaluator(stage, {})->jacobian(left_side));
    Table<T> middle(m * m, 1);
    for (int i = 0; i < m * m; ++i) {
      middle(i, 0) = middle_of_range({jacobian.row(i), jacobian.row(i + 1)});
    }
    for (const std::optional<Side> end : {std::optional<Side>(), {left_side}, {right_side}}) {
      for (const TraceSlope<T>& slope :
           slopes_at(stage, end, result_.uniform ? &middle : nullptr)) {
        result_.convective_fluxes[slope.row].push_back(coupling_of(slope, end));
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
