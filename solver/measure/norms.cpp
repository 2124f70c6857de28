#include "solver/measure/norms.hpp"

#include "solver/ldg/space.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

using Result = std::optional<Measurement>;

/// The root mean square of error(j) over the cells.
template <class ErrorOfCell>
Measurement root_mean_square(int cells, ErrorOfCell error) {
  std::vector<double> samples(cells);
  const double scale = 1 / std::sqrt(cells);
  for (int j = 0; j < cells; ++j) samples[j] = leading(error(j)) * scale;
  return {Measurement::root_sum_square, std::move(samples)};
}

template <Real T, Lebesgue kind, Of what>
Result lebesgue_error(const Comparison<T>& c, int variable) {
  return lebesgue_norm(c, variable, kind, what);
}

template <Real T>
Result flux_error(const Comparison<T>& c, int variable) {
  const Table<T>& exact = c.exact.function(variable).at_nodes;
  const AlignedVector<T>& flux = c.applied.flux(variable);
  return root_mean_square(c.on.space.cells(), [&](int j) {
    return c.zero ? exact(0, j + 1) : exact(0, j + 1) - flux[j + 1];
  });
}

template <Real T>
Result cell_average_error(const Comparison<T>& c, int variable) {
  const Field<T>&exact = c.exact.function(variable).modes, &v = c.numerical(variable);
  const int inner = c.on.space.inner, in_y = std::max(inner / v.rows(), 1);
  return root_mean_square(c.on.space.cells() * in_y, [&](int cell) {
    const int column = cell / in_y * inner + cell % in_y;
    return exact(0, column) - v(0, column);
  });
}

/// Appends the errors at the Radau points of cells first..last-1, which share one closing weight.
template <Real T>
void add_radau_errors(const Comparison<T>& c, int variable, bool derivative, int first, int last,
                      std::vector<double>& samples) {
  const Space<T>& space = c.on.space;
  const std::vector<double> roots =
      generalized_radau_points(space.k, closing_weight(space, variable, first), derivative);
  if (roots.empty()) return;
  const std::vector<T> reference(roots.begin(), roots.end());
  const auto &nodes = space.mesh.nodes, &widths = space.mesh.widths;
  const Mesh<T> part{{nodes.begin() + first, nodes.begin() + last},
                     {widths.begin() + first, widths.begin() + last}};
  const Table<T> exact =
      c.exact.values(variable, derivative ? std::optional(0) : std::nullopt, {{part, reference}});
  const Table<T> basis = legendre_table(space.k, reference, derivative);
  for (int i = 0, point = 0; i < basis.columns(); ++i) {
    for (int j = first; j < last; ++j, ++point) {
      const T value = value_in_cell(c.numerical(variable), j, basis, i);
      samples.push_back(leading(exact(0, point) - (derivative ? twice(value) / widths[j] : value)));
    }
  }
}

template <Real T, bool derivative>
Result radau_error(const Comparison<T>& c, int variable) {
  const Space<T>& space = c.on.space;
  const int cells = space.cells();
  std::vector<double> samples;
  // Without periodicity one end cell has points of its own.
  const int end_cells = space.mesh.periodic || cells == 1 ? 0 : 1;
  const int first = space.from_left[variable] ? 0 : end_cells;
  add_radau_errors(c, variable, derivative, first, first + cells - end_cells, samples);
  if (samples.empty()) return std::nullopt;
  if (end_cells == 1) {
    const int end = space.from_left[variable] ? cells - 1 : 0;
    add_radau_errors(c, variable, derivative, end, end + 1, samples);
  }
  Measurement norm(Measurement::maximum, std::move(samples));
  norm.derivative = int{derivative};
  return norm;
}

template <Real T>
Result projection_error(const Comparison<T>& c, int variable) {
  return l2_norm(c.on, c.exact.projection(variable) - c.numerical(variable));
}

template <Real T>
Result interpolant_error(const Comparison<T>& c, int variable) {
  return l2_norm(c.on, c.exact.interpolant(variable) - c.numerical(variable));
}

/// Theorem 4.1: |u_I - u_h| + |p_I - p_h| + the square root of the time integral.
template <Real T>
Result supercloseness(const Comparison<T>& c, int /*variable*/) {
  if (c.on.model.order() != 4) return std::nullopt;
  Measurement norm = l2_norm(c.on, c.exact.interpolant(0) - c.numerical(0));
  const Measurement of_p = l2_norm(c.on, c.exact.interpolant(1) - c.numerical(1));
  norm.samples.insert(norm.samples.end(), of_p.samples.begin(), of_p.samples.end());
  norm.samples.push_back(std::sqrt(c.time_integral));
  norm.value += of_p.value + norm.samples.back();
  norm.derivative = 3;
  return norm;
}

template <Real T>
Result jump_seminorm(const Comparison<T>& c, int variable) {
  const Field<T>& v = c.numerical(variable);
  const int cells = v.columns();
  std::vector<double> jumps;
  for (int j = c.on.space.mesh.periodic ? 0 : 1; j < cells; ++j) {
    jumps.push_back(leading(left_trace(v, j) - right_trace(v, (j + cells - 1) % cells)));
  }
  if (jumps.empty()) return std::nullopt;
  Measurement norm(Measurement::root_sum_square, std::move(jumps));
  norm.gain = std::sqrt(cells);
  return norm;
}

double corrected_order(int k, int l) { return k + l + 1; }

double filtered_order(int k, int /*l*/) { return 2 * k + 1; }

template <int halves>
double k_plus_halves(int k, int /*l*/) {
  return k + halves / 2.0;
}

template <Real T>
struct Definition : Norm {
  Result (*measure)(const Comparison<T>&, int variable);
};

// clang-format off
template <Real T>
constexpr Definition<T> definitions[] = {
    // name, definition, needs, order, by default, at Radau points, of the whole run, root, takes points,
    // on a rectangle
    {{"flux", "the root mean square of the numerical flux's error at the nodes",
      Needs::nothing, corrected_order, true}, flux_error<T>},
    {{"cell_average", "the root mean square of the error's cell averages",
      Needs::nothing, corrected_order, true, false, false, 0, false, true}, cell_average_error<T>},
    {{"radau", "the largest error at the generalized Radau points",
      Needs::projection, k_plus_halves<4>, true, true}, radau_error<T, false>},
    {{"radau_derivative", "the largest error of the slope at the derivative's Radau points",
      Needs::projection, k_plus_halves<2>, true, true}, radau_error<T, true>},
    {{"projection", "the L2 distance from the Gauss-Radau projection",
      Needs::projection, k_plus_halves<4>, true, false, false, 2, false, true}, projection_error<T>},
    {{"interpolant", "the L2 distance from the corrected interpolant",
      Needs::corrections, corrected_order, true, false, false, 2}, interpolant_error<T>},
    {{"supercloseness", "the L2 distances of u and p from their interpolants, plus that of q and r over time",
      Needs::corrections, corrected_order, false, false, true, 2}, supercloseness<T>},
    {{"l2", "the L2 norm of the error",
      Needs::nothing, k_plus_halves<2>, true, false, false, 2, true, true}, lebesgue_error<T, Lebesgue::two, Of::value>},
    {{"linf", "the largest error",
      Needs::nothing, k_plus_halves<2>, false, false, false, 0, true, true}, lebesgue_error<T, Lebesgue::infinity, Of::value>},
    {{"jump", "the root of the sum of the squared jumps",
      Needs::nothing, k_plus_halves<1>}, jump_seminorm<T>},
    {{"l1", "the L1 norm of the error",
      Needs::nothing, k_plus_halves<2>, false, false, false, 1, true, true}, lebesgue_error<T, Lebesgue::one, Of::value>},
    {{"h1", "the L2 norm of the error's slope, cell by cell",
      Needs::nothing, k_plus_halves<0>, false, false, false, 2, true, true}, lebesgue_error<T, Lebesgue::two, Of::slope>},
    {{"siac", "the L2 norm of the error after SIAC filtering",
      Needs::filter, filtered_order, false, false, false, 2, true, true}, lebesgue_error<T, Lebesgue::two, Of::filtered>},
    {{"siac_linf", "the largest error after SIAC filtering",
      Needs::filter, filtered_order, false, false, false, 0, true, true}, lebesgue_error<T, Lebesgue::infinity, Of::filtered>},
};
// clang-format on

}  // namespace

const std::vector<Norm>& norms() {
  static const std::vector<Norm> all(std::begin(definitions<double>),
                                     std::end(definitions<double>));
  return all;
}

const Norm& norm_of(const Method& method, const std::string& name) {
  static constexpr Norm typed{.name = "",
                              .definition = "",
                              .needs = Needs::nothing,
                              .order = filtered_order,
                              .takes_points = true,
                              .on_a_rectangle = true,
                              .is_typed = true};
  if (method.measures.contains(name)) return typed;
  if (method.measures.empty() || is_in(usual_name(name), norms(), &Norm::name)) {
    return norm_named(name);
  }
  std::vector<std::string> names = names_of(norms());
  for (const auto& entry : method.measures) names.push_back(entry.first);
  refuse("{}", unknown_name("norm", name, names));
}

bool is_available(Needs needs, const Model& model, const Weights& weights, int variable) {
  if (needs == Needs::filter) return model.periodic;
  if (needs == Needs::corrections &&
      (model.axes() > 1 || model.num_unknowns() > 1 || model.is_steady)) {
    return false;
  }
  if (needs != Needs::corrections) {
    return needs == Needs::nothing || weights.has_projection(variable, model.periodic);
  }
  for (int d = 0; d < model.order(); ++d) {
    if (!weights.has_projection(d, model.periodic)) return false;
  }
  return model.has_exact() && model.linear.back() != 0.0;
}

template <Real T>
std::optional<Measurement> measure(const Comparison<T>& comparison, std::string_view norm,
                                   int variable) {
  const Definition<T>& definition = find_named(definitions<T>, "norm", norm);
  if (!is_available(definition.needs, comparison.on.model, comparison.on.scheme.weights,
                    variable)) {
    return std::nullopt;
  }
  const Mesh<T>& mesh = comparison.on.space.mesh;
  if (definition.needs == Needs::filter && !mesh.uniform) return std::nullopt;
  Result result = definition.measure(comparison, variable);
  if (!result) return result;
  const Model& model = comparison.on.model;
  result->derivative += variable / model.num_unknowns();
  if (comparison.relative) {
    const Field<T> zero = comparison.on.space.zero_field();
    Comparison<T> with_zero = comparison;
    with_zero.zero = &zero;
    const Result whole = definition.measure(with_zero, variable);
    if (!whole || !(whole->value > 0)) return std::nullopt;
    result->scale(1 / whole->value);
  } else if (comparison.normalise && definition.root > 0) {
    for (const DomainAxis& span : model.domain) {
      result->scale(std::pow(span.length(), -1.0 / definition.root));
    }
  }
  return result;
}

template <Real T>
double typical_jump(const Comparison<T>& comparison, int unknown) {
  const Discretisation<T>& on = comparison.on;
  double sum = 0;
  for (int axis = 0; axis < on.model.axes(); ++axis) {
    const FaceLayout layout = on.layout_of_traces(axis, 1);
    typename Derivative<T>::Traces traces;
    Derivative<T>::find_traces(comparison.applied.variable(unknown), layout.width, layout.lines,
                               traces);
    const auto& [minus, plus] = traces;
    for (int i = 0; i < std::ssize(plus); ++i) {
      const int node = i / layout.width % layout.nodes;
      if (node < on.space.cells() && (node > 0 || on.model.domain[axis].periodic)) {
        sum += std::pow(leading(plus[i] - minus[i]), 2);
      }
    }
  }
  return std::sqrt(sum / std::pow(on.space.cells(), on.model.axes()));
}

#define INSTANTIATE(T)                                                  \
  template Result measure(const Comparison<T>&, std::string_view, int); \
  template double typical_jump(const Comparison<T>&, int);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
