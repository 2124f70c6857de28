#include "solver/ldg/ldg_operator.hpp"

namespace convstudy::solver {
namespace {

std::vector<bool> measured_variables(const Scheme& scheme, const std::vector<Polynomial>& read) {
  const Model& model = scheme.model;
  std::vector<bool> needed(model.stages.variables.size());
  std::fill_n(needed.begin(), model.variable(0, model.axes() > 1 ? 1 : model.order() + 1),
              read.empty());
  for (const Polynomial& polynomial : read) mark_variables(model, polynomial, needed);
  scheme.mark_dependencies(needed);
  return needed;
}

}  // namespace

template <Real T>
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation, int batch_size,
                            std::vector<bool> needed)
    : on_(discretisation),
      size_(on_.model.num_unknowns()),
      batch_size_(batch_size),
      field_size_((on_.space.k + 1) * on_.space.cells() * on_.space.inner * batch_size),
      needed_(std::move(needed)),
      stages_(needed_.size() - size_),
      at_points_(needed_.size()) {
  for (int axis = 0; axis < on_.model.axes(); ++axis) {
    const FaceLayout layout = on_.layout_of_traces(axis, batch_size);
    derivatives_.emplace_back(on_.along(axis).mesh, layout.width, layout.lines,
                              on_.space.top_inverse_mass);
  }
  for (int i = 0; i < std::ssize(stages_); ++i) {
    if (has_stage(i)) prepare_stage(i);
  }
}

template <Real T>
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation,
                            const std::vector<Polynomial>& read)
    : LdgOperator(discretisation, 1, measured_variables(discretisation.scheme, read)) {
  for (const Polynomial& polynomial : read) {
    prepare_argument(stage_of(on_.model.stages, polynomial));
  }
}

template <Real T>
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation, int batch_size, Part part)
    : LdgOperator(discretisation, batch_size, discretisation.scheme.needed_for(part)) {
  rates_.resize(size_);
  for (int c = 0; c < size_; ++c) {
    prepare(rates_[c], on_.model.stages.rates[c].part(part).linear,
            on_.scheme.nonlinear_rate(c, part));
  }
}

template <Real T>
void LdgOperator<T>::prepare(Sum& sum, const std::vector<Term>& linear,
                             const std::optional<Function>& nonlinear) {
  for (const Term& term : linear) {
    sum.linear.emplace_back(term.variable, convert<T>(term.coefficient));
  }
  if (!nonlinear) return;
  if (!cubature_) cubature_.emplace(on_.cubature_of_terms(batch_size_));
  sum.nonlinear.emplace(nonlinear->value, cubature_->points(), batch_size_);
}

template <Real T>
void LdgOperator<T>::prepare_argument(int stage) {
  if (stage < 0 || !stages_[stage].argument.linear.empty() || stages_[stage].argument.nonlinear) {
    return;
  }
  prepare(stages_[stage].argument, on_.model.stages.list[stage].parts.linear,
          on_.scheme.rules[stage].nonlinear);
}

template <Real T>
void LdgOperator<T>::prepare_stage(int stage) {
  const Stage& definition = on_.model.stages.list[stage];
  const FaceFlux& flux = on_.scheme.fluxes[stage];
  const FaceLayout layout = on_.layout_of_traces(definition.axis, batch_size_);
  Work& work = stages_[stage];
  prepare_argument(stage);
  work.own = argument_of(on_.model.stages, stage);
  work.weight = convert<T>(flux.weight.value_or(0.0));
  work.fluxes.assign(on_.scheme.fluxes[stage - definition.row()].values,
                     AlignedVector<T>(layout.size() * layout.nodes));
  work.result = on_.space.zero_field(batch_size_);
  const auto prepare_formula = [&](std::optional<FaceEvaluator<T>>& evaluator,
                                   const FaceFlux& formula) {
    if (formula.rows() == 0) return;
    evaluator.emplace(on_, definition.axis, formula, batch_size_, stage);
    for (const Polynomial& read : formula.traces) {
      prepare_argument(stage_of(on_.model.stages, read));
      known_.try_emplace({read.variable});
    }
  };
  prepare_formula(work.interior, flux);
  for (const Side side : {left_side, right_side}) {
    prepare_formula(work.ends[side], on_.scheme.rules[stage].ends[side]);
  }
}

template <Real T>
void LdgOperator<T>::set_times(std::span<const T> times) {
  const auto update = [&](auto& function) {
    if (function) function->set_times(times);
  };
  for (Sum& rate : rates_) update(rate.nonlinear);
  for (Work& stage : stages_) {
    update(stage.argument.nonlinear);
    update(stage.interior);
    for (auto& end : stage.ends) update(end);
  }
}

template <Real T>
void LdgOperator<T>::compute_stages(const Field<T>& state) {
  state_ = &state;
  if (size_ > 1) on_.split(state, unknowns_);
  is_at_points_.assign(needed_.size(), false);
  ++evaluations_;
  for (int i = 0; i < std::ssize(stages_); ++i) {
    if (!has_stage(i)) continue;
    const int axis = on_.model.stages.list[i].axis;
    Work& stage = stages_[i];
    const bool is_read = known_.contains(stage.own),
               is_plain = stage_of(on_.model.stages, stage.own) < 0;
    if (!is_read && !is_plain) {
      if (scratch_.field.size() == 0) scratch_.field = stage.result;
      evaluate(stage.argument, nullptr, scratch_.field.row(0));
    }
    const Field<T>& argument = is_read || is_plain ? polynomial(stage.own) : scratch_.field;
    const bool has_weight = on_.scheme.fluxes[i].weight.has_value();
    if (has_weight && !is_read) derivatives_[axis].take_traces(argument, scratch_.traces[0]);
    set_flux(i, !has_weight ? nullptr
                : is_read   ? &traces_of(stage.own, axis)
                            : scratch_.traces.data());
    derivatives_[axis].apply(argument, stage.fluxes.back().data(), stage.fluxes[0].data(),
                             stage.result);
  }
}

template <Real T>
const Field<T>& LdgOperator<T>::polynomial(const Polynomial& which) {
  const int stage = stage_of(on_.model.stages, which), axis = int{which.in_x == 0};
  if (stage < 0 && which == Polynomial{which.variable}) return variable(which.variable);
  Known& known = known_[which];
  if (std::exchange(known.of_field, evaluations_) == evaluations_) return known.field;
  if (known.field.size() == 0) known.field = on_.space.zero_field(batch_size_);
  if (which == Polynomial{which.variable}) {
    evaluate(stages_[stage].argument, nullptr, known.field.row(0));
    return known.field;
  }
  // With its own traces as the fluxes, D is the derivative within each cell.
  const Polynomial lower{which.variable, which.in_x - (1 - axis), which.in_y - axis};
  const Traces& own = traces_of(lower, axis);
  derivatives_[axis].apply(polynomial(lower), own.plus.data(), own.minus.data(), known.field);
  return known.field;
}

template <Real T>
void LdgOperator<T>::set_rate(const Field<T>* source, Field<T>& rate) {
  for (std::ptrdiff_t c = 0; c < size_; ++c) {
    evaluate(rates_[c], source != nullptr ? source->row(0) + c * field_size_ : nullptr,
             rate.row(0) + c * field_size_);
  }
}

template <Real T>
const T* LdgOperator<T>::values_at_points(int variable) {
  AlignedVector<T>& values = at_points_[variable];
  if (!is_at_points_[variable]) {
    values.resize(cubature_->size());
    cubature_->evaluate(this->variable(variable).row(0), values.data());
    is_at_points_[variable] = true;
  }
  return values.data();
}

/// out = Pi (the sum) + extra
template <Real T>
void LdgOperator<T>::evaluate(Sum& sum, const T* extra, T* out) {
  addends_.clear();
  for (const auto& [i, weight] : sum.linear) addends_.push_back({variable(i).row(0), weight});
  if (sum.nonlinear) {
    cubature_->project((*sum.nonlinear)([&](int i) { return values_at_points(i); }).row(0), out);
    if (extra != nullptr) addends_.push_back({extra, T(1)});
    extra = out;
  }
  weighted_sum<T>(extra, addends_, out, field_size_);
}

template <Real T>
auto LdgOperator<T>::traces_of(const Polynomial& which, int axis) -> const Traces& {
  Known& known = known_[which];
  if (std::exchange(known.of_traces[axis], evaluations_) != evaluations_) {
    derivatives_[axis].take_traces(polynomial(which), known.traces[axis]);
  }
  return known.traces[axis];
}

/// `own` are the traces of the stage's argument, if its flux has a weighted part.
template <Real T>
void LdgOperator<T>::set_flux(int stage, const Traces* own) {
  const Stage& definition = on_.model.stages.list[stage];
  const int row = definition.row();
  Work& first = stages_[stage - row];
  const auto traces = [&](const Polynomial& which) -> const Traces& {
    return traces_of(which, definition.axis);
  };
  for (auto& end : first.ends) {
    if (end && row == 0) end->compute(traces);
  }
  if (first.interior && row == 0) first.interior->compute(traces, first.ends);

  int output = row;
  for (AlignedVector<T>& flux : stages_[stage].fluxes) {
    if (own != nullptr) {
      Derivative<T>::blend(own->minus.data(), own->plus.data(), first.weight, flux);
    }
    if (first.interior) first.interior->write(output, flux);
    output += on_.scheme.fluxes[stage - row].rows();
    for (const Side side : {left_side, right_side}) {
      // The weighted part at an end is the inner trace.
      if (own != nullptr && on_.scheme.rules[stage].ends[side].weight) {
        on_.layout_of_traces(definition.axis, batch_size_)
            .for_each(side, [&](int entry, int /*i*/) {
              flux[entry] = (side == left_side ? own->plus : own->minus)[entry];
            });
      }
      if (first.ends[side]) first.ends[side]->write(row, flux);
    }
  }
}

#define INSTANTIATE(T) template class LdgOperator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
