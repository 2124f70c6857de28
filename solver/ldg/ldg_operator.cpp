#include "solver/ldg/ldg_operator.hpp"

namespace convstudy::solver {
namespace {

std::vector<bool> measured_variables(const Model& model) {
  std::vector<bool> needed(model.stages.variables.size());
  std::fill_n(needed.begin(), model.variable(0, model.axes() > 1 ? 1 : model.order() + 1), true);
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
      traces_(on_.model.axes() * needed_.size() + 1),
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
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation)
    : LdgOperator(discretisation, 1, measured_variables(discretisation.model)) {}

template <Real T>
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation, int batch_size, Part part)
    : LdgOperator(discretisation, batch_size, discretisation.scheme.needed_for(part)) {
  const std::optional<Function> none;
  rates_.resize(size_);
  for (int c = 0; c < size_; ++c) {
    prepare(rates_[c], on_.model.stages.rates[c].part(part).linear,
            part == Part::transport ? none : on_.scheme.nonlinear_rates[c]);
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
void LdgOperator<T>::prepare_stage(int stage) {
  const Stage& definition = on_.model.stages.list[stage];
  const StageRule& rule = on_.scheme.rules[stage];
  Work& work = stages_[stage];
  prepare(work.argument, definition.parts.linear, rule.nonlinear);
  const FaceFlux& flux = on_.scheme.fluxes[stage];
  const FaceLayout layout = on_.layout_of_traces(definition.axis, batch_size_);
  work.weight = convert<T>(flux.weight.value_or(0.0));
  work.flux.resize(layout.size() * layout.nodes);
  work.result = on_.space.zero_field(batch_size_);
  if (flux.rows() > 0) work.interior.emplace(on_, stage, flux, batch_size_);
  for (const Side side : {left_side, right_side}) {
    if (rule.ends[side].rows() > 0) {
      work.ends[side].emplace(on_, stage, rule.ends[side], batch_size_);
    }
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
  has_traces_.assign(traces_.size(), false);
  for (int i = 0; i < std::ssize(stages_); ++i) {
    if (!has_stage(i)) continue;
    const Stage& definition = on_.model.stages.list[i];
    Work& stage = stages_[i];
    const Sum& g = stage.argument;
    const int plain =
        !g.nonlinear && g.linear.size() == 1 && g.linear[0].second == 1.0 ? g.linear[0].first : -1;
    if (plain < 0) {
      if (argument_.size() == 0) argument_ = stage.result;
      evaluate(stage.argument, nullptr, argument_.row(0));
    }
    const Field<T>& argument = plain < 0 ? argument_ : variable(plain);
    Derivative<T>& derivative = derivatives_[definition.axis];
    const bool has_weight = on_.scheme.fluxes[i].weight.has_value();
    // The traces of a variable are kept where other fluxes may read them too.
    const bool is_shared = plain >= 0 && (plain < size_ || !on_.model.periodic);
    if (has_weight && !is_shared) derivative.take_traces(argument, traces_.back());
    set_flux(i, !has_weight ? nullptr
                : is_shared ? &traces_of(plain, definition.axis)
                            : &traces_.back());
    derivative.apply(argument, stage.flux.data(), stage.result);
  }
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
auto LdgOperator<T>::traces_of(int variable, int axis) -> const Traces& {
  const std::size_t place = axis * needed_.size() + variable;
  if (!has_traces_[place]) derivatives_[axis].take_traces(this->variable(variable), traces_[place]);
  has_traces_[place] = true;
  return traces_[place];
}

/// `own` are the traces of the stage's argument, if its flux has a weighted part.
template <Real T>
void LdgOperator<T>::set_flux(int stage, const Traces* own) {
  const Stage& definition = on_.model.stages.list[stage];
  const int row = definition.row();
  Work& first = stages_[stage - row];
  AlignedVector<T>& flux = stages_[stage].flux;
  const auto traces = [&](int variable) -> const Traces& {
    return traces_of(variable, definition.axis);
  };
  for (auto& end : first.ends) {
    if (end && row == 0) end->compute(traces);
  }
  if (first.interior && row == 0) first.interior->compute(traces, first.ends);

  if (own != nullptr) Derivative<T>::blend(own->minus.data(), own->plus.data(), first.weight, flux);
  if (first.interior) first.interior->write(row, flux);
  for (const Side side : {left_side, right_side}) {
    // The weighted part at an end is the inner trace.
    if (own != nullptr && on_.scheme.rules[stage].ends[side].weight) {
      on_.layout_of_traces(definition.axis, batch_size_).for_each(side, [&](int entry, int /*i*/) {
        flux[entry] = (side == left_side ? own->plus : own->minus)[entry];
      });
    }
    if (first.ends[side]) first.ends[side]->write(row, flux);
  }
}

#define INSTANTIATE(T) template class LdgOperator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
