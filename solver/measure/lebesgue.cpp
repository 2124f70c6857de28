#include "solver/core/legendre.hpp"
#include "solver/ldg/space.hpp"
#include "solver/measure/norms.hpp"

namespace convstudy::solver {
namespace {

// The B-spline is k + 1 means over one cell's width, and has the symbol (s / arcsin s)^(k+1) with
// s = sin(omega / 2). The kernel's weights undo that through s^2k, and -4 s^2 is a second
// difference.

/// The same polynomials on the two halves of each cell, with room for `modes`.
template <Real T>
Field<T> on_halves(const Field<T>& v, int modes) {
  const int n = v.rows();
  const auto& [nodes, weights] = gauss_legendre<T>(n);
  const Table<T> own = legendre_table(n - 1, nodes);
  Field<T> halves(modes, 2 * v.columns());
  for (const int half : {0, 1}) {
    std::vector<T> in_cell = nodes;
    for (T& xi : in_cell) xi = (xi + (2.0 * half - 1)) * 0.5;
    const Table<T> of_cell = legendre_table(n - 1, in_cell);
    for (int m = 0; m < n; ++m) {
      for (int l = n - 1; l >= m; --l) {
        T share = 0;
        for (int i = 0; i < n; ++i) share += weights[i] * own(m, i) * of_cell(l, i) * (m + 0.5);
        if (l == m) share = std::ldexp(1, -m);
        for (int j = 0; j < v.columns(); ++j) halves(m, 2 * j + half) += share * v(l, j);
      }
    }
  }
  return halves;
}

/// The mean over a cell's width, which covers a half cell and a part of each neighbour.
/// The integral of L_m from -1 is (L_{m+1} - L_{m-1}) / (2m + 1), or L_1 + L_0 for m = 0.
template <Real T>
Field<T> moving_mean(const Field<T>& v) {
  const int n = v.columns();
  Field<T> mean(v.rows(), n);
  for (int i = 0; i < n; ++i) {
    const int before = (i + n - 1) % n, after = (i + 1) % n;
    for (int m = v.rows() - 2; m >= 0; --m) {
      const T part = (v(m, after) - v(m, before)) / (8.0 * m + 4);
      mean(m + 1, i) += part;
      mean(std::max(m - 1, 0), i) += m == 0 ? part : -part;
    }
    mean(0, i) += (v(0, before) + v(0, i)) * 0.5;
  }
  return mean;
}

/// The coefficients of s^0, s^2, ... s^2k in (arcsin s / s)^(k+1).
template <Real T>
std::vector<T> inverse_symbol(int k) {
  std::vector<T> arcsine{T(1)}, power(k + 1, T(0));
  for (int n = 1; n <= k; ++n) {
    arcsine.push_back(arcsine.back() * std::pow(2 * n - 1, 2) / (2.0 * n * (2 * n + 1)));
  }
  power[0] = 1;
  for (int factor = 0; factor <= k; ++factor) {
    for (int n = k; n > 0; --n) {
      for (int i = 1; i <= n; ++i) power[n] += arcsine[i] * power[n - i];
    }
  }
  return power;
}

/// The values of a field on the cells or on their halves, by (reference point, cell).
template <Real T>
Table<T> values_in_cells(const Field<T>& v, int cells, const std::vector<T>& points) {
  const int parts = v.columns() / cells;
  Table<T> values(static_cast<int>(points.size()), cells);
  for (int i = 0; i < values.rows(); ++i) {
    const int part = parts == 2 && points[i] > 0.0 ? 1 : 0;
    const Table<T> basis = legendre_table<T>(
        v.rows() - 1, {parts == 1 ? points[i] : twice(points[i]) + (1.0 - 2 * part)});
    for (int j = 0; j < cells; ++j) values(i, j) = value_in_cell(v, parts * j + part, basis, 0);
  }
  return values;
}

template <Real T>
std::vector<double> difference(const Table<T>& exact, const T* numerical) {
  std::vector<double> error(exact.size());
  for (int i = 0; i < exact.size(); ++i) error[i] = leading(exact.row(0)[i] - numerical[i]);
  return error;
}

template <Real T>
int parts_of_a_cell(const Comparison<T>& c, const Field<T>& v) {
  return v.rows() > c.on.space.k + 1 ? 2 : 1;
}

/// The mesh with every cell halved.
template <Real T>
Mesh<T> halved(const Mesh<T>& mesh) {
  Mesh<T> halves{{mesh.nodes[0]}, {}, mesh.periodic, mesh.uniform};
  for (int j = 0; j < mesh.cells(); ++j) {
    const T half = mesh.widths[j] * 0.5;
    halves.widths.insert(halves.widths.end(), 2, half);
    halves.nodes.insert(halves.nodes.end(), {mesh.nodes[j] + half, mesh.nodes[j + 1]});
  }
  return halves;
}

/// The error's interpolant at the Gauss points.
template <Real T>
ErrorFunction whole_error(const Comparison<T>& c, int variable, std::optional<int> slope,
                          const Field<T>& v) {
  const int axes = c.on.model.axes();
  std::array<Mesh<T>, 2> halves;
  std::vector<typename Cubature<T>::Axis> of_halves;
  for (int axis = 0; axis < axes && parts_of_a_cell(c, v) == 2; ++axis) {
    halves[axis] = halved(c.on.along(axis).mesh);
    const std::vector<double> cuts = cuts_for(rounded(halves[axis].nodes), c.exact.panels(axis));
    of_halves.push_back(
        {halves[axis], c.on.points + c.on.space.k / 2 + 2, {cuts.begin(), cuts.end()}});
  }
  Cubature<T> on_halves(of_halves, v.rows() - 1),
      &rule = of_halves.empty() ? c.exact.cubature() : on_halves;
  const Grid<T> grid = rule.grid();
  const int points = static_cast<int>(grid[0].reference.size());
  Table<T> values(points, rule.size() / points);
  rule.evaluate(v.row(0), values.row(0));
  const auto subtract_from = [&](const Table<T>& exact) {
    std::transform(exact.begin(), exact.end(), values.begin(), values.begin(), std::minus{});
  };
  if (slope || !of_halves.empty()) {
    subtract_from(c.exact.values(variable, slope, grid));
  } else {
    subtract_from(c.exact.function(variable).at_points);
  }
  // The modes take the place of the values, since fresh memory costs more than the arithmetic.
  ErrorFunction error;
  if constexpr (std::same_as<T, double>) {
    error.modes = std::move(values);
  } else {
    error.modes = convert<double>(values);
  }
  std::array<Mesh<double>, 2> pieces;
  std::vector<Cubature<double>::Axis> of_pieces;
  for (int axis = 0; axis < axes; ++axis) {
    pieces[axis] = {rounded(grid[axis].mesh.nodes),
                    error.widths.emplace_back(rounded(grid[axis].mesh.widths))};
    of_pieces.push_back({pieces[axis], points});
  }
  // Two axes pass through a table between them, and one needs a copy.
  const Table<double> on_interval = axes == 1 ? error.modes : Table<double>();
  Cubature<double>(of_pieces, points - 1)
      .project((axes == 1 ? on_interval : error.modes).row(0), error.modes.row(0));
  return error;
}

/// exact - v at the same reference points along each axis of the cells from `first` on, stored as a
/// field is. `v` is a field on the cells or on their halves.
template <Real T>
std::vector<double> error_at_points(const Comparison<T>& c, int variable, std::optional<int> slope,
                                    const Field<T>& v, const std::vector<T>& points, int first,
                                    int count) {
  const int parts = parts_of_a_cell(c, v), axes = c.on.model.axes();
  const Field<T> numerical =
      along_axes<T>(v, axes, parts * c.on.space.cells(), [&](const Field<T>& line, int /*axis*/) {
        Field<T> stretch(line.rows(), parts * count);
        for (int m = 0; m < line.rows(); ++m) {
          std::copy_n(&line(m, parts * first), stretch.columns(), stretch.row(m));
        }
        return values_in_cells(stretch, count, points);
      });
  std::array<Mesh<T>, 2> parts_shown;
  Grid<T> grid;
  for (int axis = 0; axis < axes; ++axis) {
    const auto &nodes = c.on.along(axis).mesh.nodes, &widths = c.on.along(axis).mesh.widths;
    parts_shown[axis] = {{&nodes[first], &nodes[first] + count + 1},
                         {&widths[first], &widths[first] + count}};
    grid.push_back({parts_shown[axis], points});
  }
  return difference(c.exact.values(variable, slope, grid), numerical.row(0));
}

template <Real T>
Measurement error_in(const Comparison<T>& c, int variable, std::optional<int> slope,
                     const Field<T>& v, Lebesgue kind) {
  if (!c.points) return true_norm(kind, whole_error(c, variable, slope, v));
  const auto [points, of_rule] = c.points->template rule<T>(c.on.space.k);
  std::vector<double> weights{1};
  for (int axis = 0; axis < c.on.model.axes(); ++axis) {
    for (const double outer : std::exchange(weights, {})) {
      for (const T& weight : of_rule) {
        for (const T& width : c.on.along(axis).mesh.widths) {
          weights.push_back(outer * leading(weight) * leading(width) / 2);
        }
      }
    }
  }
  return sampled_norm(kind, error_at_points(c, variable, slope, v, points, 0, c.on.space.cells()),
                      weights);
}

template <Real T>
Measurement gradient_error(const Comparison<T>& c, int variable) {
  const int axes = c.on.model.axes();
  std::vector<double> samples;
  double gain = 0;
  for (int axis = 0; axis < axes; ++axis) {
    const Field<T> slope = along_axes<T>(
        c.numerical(variable), axes, c.on.space.cells(), [&](const Field<T>& line, int along) {
          return along == axis ? slope_in_cells(c.on.along(axis).mesh, line) : line;
        });
    const Measurement part = error_in(c, variable, axis, slope, Lebesgue::two);
    // In turn, so that an attempt with more samples only adds them at the end.
    samples.resize(axes * part.samples.size());
    for (std::size_t i = 0; i < part.samples.size(); ++i) {
      samples[axes * i + axis] = part.samples[i];
    }
    gain = std::hypot(gain, part.gain);
  }
  Measurement norm(Measurement::root_sum_square, std::move(samples));
  norm.gain = gain;
  norm.derivative = 1;
  return norm;
}

constexpr int cells_shown = 4, intervals_in_a_cell = 32;

template <Real T>
void append_errors(const Comparison<T>& c, int cell, const std::vector<T>& reference,
                   std::vector<double>& errors) {
  std::ranges::copy(error_at_points(c, 0, {}, c.numerical(0), reference, cell, 1),
                    std::back_inserter(errors));
}

template <Real T>
ErrorSamples heat_map(const Comparison<T>& c) {
  // With fewer than four pixels for a cell, the picture would show only their beats.
  constexpr int most_cells = 16, pixels = 64;
  const int shown = std::min(c.on.space.cells(), most_cells), each = pixels / shown;
  std::vector<T> centres;
  for (int i = 0; i < each; ++i) centres.emplace_back((2.0 * i + 1) / each - 1);
  const std::vector<double> error = error_at_points(c, 0, {}, c.numerical(0), centres, 0, shown);
  ErrorSamples samples;
  for (const int axis : {0, 1}) {
    for (const int node : {0, shown}) {
      samples.edges.push_back(leading(c.on.along(axis).mesh.nodes[node]));
    }
  }
  const auto place = [&](int pixel) { return pixel % each * shown + pixel / each; };
  for (int i = 0; i < shown * each; ++i) {
    for (int j = 0; j < shown * each; ++j) {
      samples.values.push_back(error[place(i) * each * shown + place(j)]);
    }
  }
  return samples;
}

/// Around the largest jump. The first that is nearly so counts, so that rounding decides no tie.
template <Real T>
int first_cell_shown(const Field<T>& u) {
  std::vector<double> jumps{0};
  for (int j = 1; j < u.columns(); ++j) {
    jumps.push_back(magnitude(left_trace(u, j) - right_trace(u, j - 1)));
  }
  const double nearly = 0.99 * largest_magnitude(jumps);
  const auto node =
      std::ranges::find_if(jumps, [&](double jump) { return jump >= nearly; }) - jumps.begin();
  return std::clamp(static_cast<int>(node) - cells_shown / 2, 0,
                    std::max(u.columns() - cells_shown, 0));
}

}  // namespace

template <Real T>
Field<T> filtered(const Field<T>& v) {
  const int k = v.rows() - 1, n = 2 * v.columns();
  Field<T> term = on_halves(v, 2 * k + 2);
  for (int pass = 0; pass <= k; ++pass) term = moving_mean(term);
  Field<T> next = term, correction(term.rows(), n);
  const Field<T> smoothed = term;
  const std::vector<T> coefficients = inverse_symbol<T>(k);
  for (int power = 1; power <= k; ++power) {
    for (int m = 0; m < term.rows(); ++m) {
      const T* row = term.row(m);
      for (int i = 0; i < n; ++i) {
        next(m, i) = ((row[i] - row[(i + n - 2) % n]) + (row[i] - row[(i + 2) % n])) * 0.25;
      }
    }
    std::swap(term, next);
    add_multiple(correction, coefficients[power], term);
  }
  add_multiple(correction, T(1), smoothed);
  return correction;
}

template <Real T>
Measurement lebesgue_norm(const Comparison<T>& c, int variable, Lebesgue kind, Of what) {
  if (what == Of::slope) return gradient_error(c, variable);
  const Field<T>& v = c.numerical(variable);
  if (what == Of::value) return error_in(c, variable, {}, v, kind);
  const LineMap<T> filter = [](const Field<T>& line, int /*axis*/) { return filtered(line); };
  return error_in(c, variable, {}, along_axes(v, c.on.model.axes(), c.on.space.cells(), filter),
                  kind);
}

template <Real T>
Measurement l2_norm(const Discretisation<T>& on, const Field<T>& v) {
  ErrorFunction function{{}, convert<double>(v)};
  for (int axis = 0; axis < on.model.axes(); ++axis) {
    function.widths.push_back(rounded(on.along(axis).mesh.widths));
  }
  return true_norm(Lebesgue::two, function);
}

template <Real T>
ErrorSamples sample_error(const Comparison<T>& comparison) {
  if (comparison.on.model.axes() > 1) return heat_map(comparison);
  const Space<T>& space = comparison.on.space;
  const bool has_points =
      is_available(Needs::projection, comparison.on.model, comparison.on.scheme.weights, 0);
  std::vector<T> even;
  for (int i = 0; i <= intervals_in_a_cell; ++i) {
    even.emplace_back(2.0 * i / intervals_in_a_cell - 1);
  }
  const int first = first_cell_shown(comparison.numerical(0));
  ErrorSamples samples{{leading(space.mesh.nodes[first])}};
  for (int j = first; j < std::min(first + cells_shown, space.cells()); ++j) {
    const double left = samples.edges.back(),
                 right = samples.edges.emplace_back(leading(space.mesh.nodes[j + 1]));
    append_errors(comparison, j, even, samples.values);
    if (!has_points) continue;
    const std::vector<double> roots =
        generalized_radau_points(space.k, closing_weight(space, 0, j), false);
    for (const double root : roots) {
      samples.radau_points.push_back(std::lerp(left, right, (root + 1) / 2));
    }
    if (!roots.empty()) {
      append_errors(comparison, j, std::vector<T>(roots.begin(), roots.end()),
                    samples.at_radau_points);
    }
  }
  return samples;
}

#define INSTANTIATE(T)                                                         \
  template Field<T> filtered(const Field<T>&);                                 \
  template Measurement lebesgue_norm(const Comparison<T>&, int, Lebesgue, Of); \
  template Measurement l2_norm(const Discretisation<T>&, const Field<T>&);     \
  template ErrorSamples sample_error(const Comparison<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
