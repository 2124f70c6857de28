#include "solver/ldg/ldg_operator.hpp"

#include "solver/core/simd.hpp"
#include "solver/ldg/boundary.hpp"

namespace convstudy::solver {

template <Real T>
LdgOperator<T>::LdgOperator(const Scheme<T>& scheme, int copies)
    : scheme_(scheme), copies_(copies), derivative_(scheme.space.mesh, copies) {
  const Model& model = scheme.model;
  const Space<T>& space = scheme.space;
  for (int d = 0; d < model.order(); ++d) {
    derivatives_[d] = Field<T>(space.k + 1, space.cells() * copies);
  }
  if (model.nonlinear()) {
    convection_.emplace(space, convert<T>(model.convection), scheme.convection_flux, copies);
  }
  if (!model.periodic()) {
    end_evaluator_.emplace(model.derivatives({{0, 0}, {1, 0}, {2, 0}, {3, 0}}), 2);
    end_data_.assign(copies, Table<T>(num_variables, 2));
    end_traces_ = end_data_;
  }
  if (model.has_source) {
    const int points = static_cast<int>(scheme.moments.points().size());
    source_evaluator_.emplace(model.equation_terms(), points);
    equation_terms_ = Table<T>(static_cast<int>(model.equation_terms().outputs.size()), points);
    source_of_copy_ = space.zero_field();
    source_ = derivatives_[0];
  }
}

template <Real T>
void LdgOperator<T>::set_times(std::span<const T> times) {
  const std::array<T, 2> ends{scheme_.space.mesh.nodes.front(), scheme_.space.mesh.nodes.back()};
  for (int s = 0; s < copies_; ++s) {
    if (end_evaluator_) end_evaluator_->evaluate(ends, times[s], end_data_[s]);
    if (source_evaluator_) {
      source_evaluator_->evaluate(scheme_.moments.points(), times[s], equation_terms_);
      set_source(s);
    }
  }
}

template <Real T>
void LdgOperator<T>::set_source(int copy) {
  for (int i = 0; i < equation_terms_.columns(); ++i) {
    equation_terms_(0, i) = scheme_.model.template apply_equation<T>(equation_terms_, i);
  }
  scheme_.moments.project(equation_terms_.row(0), source_of_copy_);
  for (int m = 0; m < source_.rows(); ++m) {
    for (int j = 0; j < source_of_copy_.columns(); ++j) {
      source_(m, j * copies_ + copy) = source_of_copy_(m, j);
    }
  }
}

template <Real T>
void LdgOperator<T>::set_end_fluxes(int variable) {
  const Mesh<T>& mesh = scheme_.space.mesh;
  for (const Side side : {left_side, right_side}) {
    const EndFlux rule = end_flux(scheme_.model.boundary, variable, side);
    const T penalty =
        penalty_factor(rule, side == left_side ? mesh.widths.front() : mesh.widths.back());
    for (int s = 0; s < copies_; ++s) {
      const int node = side == left_side ? s : mesh.cells() * copies_ + s;
      const Table<T>& data = end_data_[s];
      Table<T>& trace = end_traces_[s];
      trace(variable, side) = side == left_side ? traces_.plus[node] : traces_.minus[node];
      T& flux = fluxes_[variable][node];
      flux = rule.prescribed ? data(variable, side) : trace(variable, side);
      if (rule.penalty != 0) {
        flux += penalty * (trace(rule.penalised, side) - data(rule.penalised, side));
      }
    }
  }
}

template <Real T>
void LdgOperator<T>::subtract_term(int variable, Field<T>& rate) const {
  const T coefficient = convert<T>(scheme_.model.linear[variable]);
  if (coefficient == 0.0) return;
  vectorised<T>(
      [coefficient, n = rate.size(), out = rate.row(0), term = derivatives_[variable].row(0)] {
        for_each_independent(n, [=](int i) { out[i] = out[i] - coefficient * term[i]; });
      });
}

template <Real T>
void LdgOperator<T>::apply(const Field<T>& u, Field<T>& rate) {
  if (source_evaluator_) {
    rate = source_;
  } else {
    std::fill(rate.begin(), rate.end(), T(0));
  }
  for (int d = 0, order = scheme_.model.order(); d < order; ++d) {
    const Field<T>& v = d == 0 ? u : derivatives_[d - 1];
    derivative_.take_traces(v, traces_);
    derivative_.blend(traces_, scheme_.space.weights[d], fluxes_[d]);
    if (end_evaluator_) set_end_fluxes(d);
    if (d == 0 && convection_) {
      convection_->subtract(u, traces_, fluxes_[0], derivative_.inverse_widths(), rate);
    }
    derivative_.apply(v, fluxes_[d], derivatives_[d]);
    subtract_term(d, rate);
  }
}

#define INSTANTIATE(T) template class LdgOperator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
