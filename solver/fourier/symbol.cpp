#include "solver/fourier/symbol.hpp"

#include "solver/core/legendre.hpp"
#include "solver/equation/flux.hpp"
#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

double value_at(const Model& model, int function, const Place& place) {
  const Tape tape = make_tape(
      model.graph,
      {model.substitute_solution(function, place.t == 0 ? model.start() : model.solution())});
  return evaluate_at(tape, Points<double>({place.x}, {place.y}), place.t)(0, 0);
}

std::vector<Term> frozen_terms(const Model& model, const Combination& function,
                               std::optional<Place> place) {
  std::vector<Term> terms = function.linear;
  if (!place || function.nonlinear == Graph::zero) return terms;
  for (int i = 0; i < std::ssize(model.stages.variables); ++i) {
    const int slope = model.graph.slope(function.nonlinear, model.stages.variables[i]);
    if (slope == Graph::zero) continue;
    const double value = value_at(model, slope, *place);
    if (std::isfinite(value)) terms.push_back({i, value});
  }
  return terms;
}

using Operator = UniformScheme::Operator;

/// The slopes of a formula at one face. value(input) gives each input but the widths and the waves.
template <class Value>
std::vector<TraceSlope<qd_real>> slopes_on_uniform_mesh(const FaceFlux& flux,
                                                        const Table<qd_real>& jacobian,
                                                        const qd_real& width, Value value) {
  std::vector<qd_real> values;
  std::vector<const qd_real*> inputs;
  for (const FaceInput& input : flux.inputs) {
    values.push_back(input.kind == FaceInput::width ? width : value(input));
  }
  for (const qd_real& entry : values) inputs.push_back(&entry);
  return linearise<qd_real>(flux, 1, inputs, {&jacobian, &jacobian});
}

/// Adds a slope times a trace to the flux of a stage.
void add_trace(UniformScheme::Stage& stage, const TraceSlope<qd_real>& slope,
               const std::vector<Term>& polynomial) {
  Operator terms{.has_volume_term = false};
  for (const Side end : {left_side, right_side}) {
    if (slope.user != end) terms.weights[end] = slope.side == left_side ? 1.0 : 0.0;
  }
  const Partial within{slope.polynomial.in_x, 0, slope.polynomial.in_y};
  auto part = std::ranges::find_if(stage.parts, [&](const auto& known) {
    return known.terms == terms && known.within_cells == within;
  });
  if (part == stage.parts.end()) part = stage.parts.insert(part, {{}, terms, within});
  for (const Term& term : polynomial) {
    part->argument.push_back({term.variable, term.coefficient * slope.values[0]});
  }
}

/// The rates, from the unknowns. add(sum, coefficient, v) adds a term, and derive(g, terms, axis)
/// applies an operator.
template <class Value, class Add, class Derive>
std::vector<Value> run_stages(const UniformScheme& scheme, std::vector<Value> variables,
                              const Value& zero, Add add, Derive derive) {
  variables.reserve(scheme.stages.size() + variables.size());
  const auto combine = [&](const std::vector<Term>& terms) {
    Value sum = zero;
    for (const Term& term : terms) add(sum, term.coefficient, variables[term.variable]);
    return sum;
  };
  for (const UniformScheme::Stage& stage : scheme.stages) {
    Value sum = zero;
    for (const auto& [argument, terms, within] : stage.parts) {
      Value part = combine(argument);
      for (int i = 0; i < within.x + within.y; ++i) {
        part = derive(std::move(part), Operator{{0.0, 1.0}}, int{i >= within.x});
      }
      add(sum, 1.0, derive(std::move(part), terms, stage.axis));
    }
    variables.push_back(std::move(sum));
  }

  std::vector<Value> rates;
  for (const std::vector<Term>& rate : scheme.rates) rates.push_back(combine(rate));
  return rates;
}

/// The symbol of an operator along an axis, times v. Each line of modes along that axis is a cell
/// whose neighbours are its multiples.
template <Real T>
ComplexMatrix<T> differentiate(const UniformScheme& scheme, ComplexMatrix<T> v,
                               const Operator& terms, int axis, const Complex<T>& shift) {
  const int n = scheme.k + 1, stride = v.columns() * (axis == 0 ? scheme.modes_in_y() : 1);
  const T inverse_width =
      double(scheme.cells) / convert<T>(axis == 0 ? scheme.length : scheme.height.value_or(1.0));
  std::array<Complex<T>, max_degree + 1> modes;
  for (int line = 0; line < v.size() / n; ++line) {
    Complex<T>*const first = v.row(0) + line / stride * stride * n + line % stride, minus, plus;
    for (int m = n - 1; m >= 0; --m) {
      minus += modes[m] = first[m * stride];
      plus = modes[m] - plus;
    }
    plus = plus * shift;
    const auto flux = [&](const std::optional<qd_real>& w) {
      return w ? plus + (minus - plus).scaled(convert<T>(*w)) : Complex<T>();
    };
    for_each_bracket(
        n, flux(terms.weights[left_side]) * shift.conjugate(), flux(terms.weights[right_side]),
        [&](int m) { return terms.has_volume_term ? modes[m] : Complex<T>(); },
        [&](int m, const Complex<T>& bracket) {
          first[m * stride] =
              bracket.scaled(inverse_width * (m + 1 < n ? 2.0 * m + 1 : scheme.top_inverse_mass));
        });
  }
  return v;
}

}  // namespace

UniformScheme frozen_scheme(const Model& model, const std::vector<FaceFlux>& fluxes,
                            const std::optional<PointRule>& quadrature, int k, int cells, Part part,
                            const Freezer& freeze) {
  const Stages& stages = model.stages;
  UniformScheme scheme{std::vector<UniformScheme::Stage>(fluxes.size()),
                       {},
                       model.domain[0].high - model.domain[0].low,
                       k,
                       cells};
  if (model.axes() > 1) scheme.height = model.domain[1].high - model.domain[1].low;
  scheme.top_inverse_mass = top_inverse_mass(quadrature, k);
  std::vector<bool> needed(stages.variables.size());
  for (int c = 0; c < model.num_unknowns(); ++c) {
    for (const Term& term :
         scheme.rates.emplace_back(freeze.terms(stages.rates[c].part(part), c))) {
      needed[term.variable] = true;
    }
  }
  const auto terms_of = [&](const Polynomial& polynomial) {
    const int stage = stage_of(stages, polynomial);
    std::vector<Term> terms = stage < 0
                                  ? std::vector<Term>{{polynomial.variable, 1.0}}
                                  : freeze.terms(stages.list[stage].parts, stages.result_of(stage));
    for (const Term& term : terms) needed[term.variable] = true;
    return terms;
  };
  for (int i = static_cast<int>(fluxes.size()); i-- > 0;) {
    if (!needed[stages.result_of(i)]) continue;
    const DomainAxis& span = model.domain[scheme.stages[i].axis = stages.list[i].axis];
    const FaceFlux& flux = fluxes[i];
    scheme.stages[i].parts.push_back(
        {terms_of(argument_of(stages, i)), {{flux.weight, flux.weight}}});
    const int m = flux.rows();
    if (m == 0 || (flux.has_varying_slopes && !freeze.slopes)) continue;
    Table<qd_real> jacobian(m * m, 1);
    for (int row = 0; row < m && stages.list[i].kind != FluxKind::weighted; ++row) {
      for (const Term& term : scheme.stages[i + row].parts[0].argument) {
        jacobian(row * m + term.variable, 0) += term.coefficient;
      }
    }
    for (const TraceSlope<qd_real>& slope :
         flux.has_varying_slopes
             ? freeze.slopes(i, jacobian)
             : slopes_on_uniform_mesh(flux, jacobian, (span.high - span.low) / double(cells),
                                      [](const FaceInput&) { return qd_real(0.0); })) {
      if (magnitude(slope.values[0]) > 0) {
        add_trace(scheme.stages[i + slope.row], slope, terms_of(slope.polynomial));
      }
    }
  }
  return scheme;
}

UniformScheme uniform_scheme(const Model& model, const Run& run) {
  return frozen_scheme(
      model, interior_fluxes(model, choose_weights(model, run)),
      parse_point_rule(run.method.quadrature), run.k, run.cells, Part::all,
      {[](const Combination& function, int /*variable*/) { return function.linear; }});
}

UniformScheme uniform_scheme(const Scheme& scheme, int k, int cells, std::optional<Place> place) {
  const Model& model = scheme.model;
  Freezer freezer{[&](const Combination& function, int /*variable*/) {
    return frozen_terms(model, function, place);
  }};
  if (place) {
    freezer.slopes = [&, at = *place](int stage, const Table<qd_real>& jacobian) {
      const FaceFlux& flux = scheme.fluxes[stage];
      return slopes_on_uniform_mesh(
          flux, jacobian, model.domain[model.stages.list[stage].axis].length() / cells,
          [&](const FaceInput& input) -> qd_real {
            if (input.kind == FaceInput::data) {
              return value_at(model, flux.data[input.index].node, at);
            }
            return input.kind == FaceInput::trace
                       ? value_at(model, approximated_by(model, flux.traces[input.index]), at)
                       : 0;
          });
    };
  }
  return frozen_scheme(model, scheme.fluxes, scheme.quadrature, k, cells, Part::all, freezer);
}

template <Real T>
Complex<T> unit_root(double numerator, int denominator) {
  Complex<T> root;
  sine_and_cosine(twice(pi<T>()) * numerator / double(denominator), root.im, root.re);
  return root;
}

template <Real T>
ComplexMatrix<T> apply_symbol(const UniformScheme& scheme, const Shifts<T>& shifts,
                              ComplexMatrix<T> columns) {
  using Matrix = ComplexMatrix<T>;
  const Matrix zero(columns.rows() / scheme.unknowns(), columns.columns());
  std::vector<Matrix> parts(scheme.unknowns(), zero);
  for (int c = 0; c < scheme.unknowns(); ++c) {
    std::copy_n(columns.row(c * zero.rows()), zero.size(), parts[c].begin());
  }
  parts = run_stages(
      scheme, std::move(parts), zero,
      [](Matrix& sum, const qd_real& factor, const Matrix& v) {
        const Addend<T> term[] = {{&v(0, 0).re, convert<T>(factor)}};
        weighted_sum<T>(&sum(0, 0).re, term, &sum(0, 0).re, 2 * sum.size());
      },
      [&](Matrix g, const Operator& terms, int axis) {
        return differentiate(scheme, std::move(g), terms, axis, shifts[axis]);
      });
  for (int c = 0; c < scheme.unknowns(); ++c) {
    std::ranges::copy(parts[c], columns.row(c * zero.rows()));
  }
  return columns;
}

template <Real T>
ComplexMatrix<T> exact_symbol(const UniformScheme& scheme, const T& kappa, double mu) {
  const int m = scheme.unknowns();
  ComplexMatrix<T> matrix(m, m);
  for (int column = 0; column < m; ++column) {
    std::vector<Complex<T>> unit(m);
    unit[column].re = 1;
    const std::vector<Complex<T>> rates = run_stages(
        scheme, std::move(unit), Complex<T>(),
        [](Complex<T>& sum, const qd_real& factor, const Complex<T>& v) {
          sum += v.scaled(convert<T>(factor));
        },
        [&](const Complex<T>& g, const Operator& terms, int axis) {
          return terms.has_volume_term ? g * Complex<T>(T(0), axis == 0 ? kappa : T(mu))
                                       : Complex<T>();
        });
    for (int row = 0; row < m; ++row) matrix(row, column) = rates[row];
  }
  return matrix;
}

double size_of_terms(const UniformScheme& scheme, double kappa, double mu) {
  return std::ranges::max(run_stages(
      scheme, std::vector(scheme.unknowns(), 1.0), 0.0,
      [](double& sum, const qd_real& factor, double v) { sum += magnitude(factor) * v; },
      [&](double g, const Operator& terms, int axis) {
        return terms.has_volume_term ? g * std::abs(axis == 0 ? kappa : mu) : 0;
      }));
}

#define INSTANTIATE(T)                                                            \
  template Complex<T> unit_root<T>(double, int);                                  \
  template ComplexMatrix<T> exact_symbol(const UniformScheme&, const T&, double); \
  template ComplexMatrix<T> apply_symbol(const UniformScheme&, const Shifts<T>&, ComplexMatrix<T>);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
