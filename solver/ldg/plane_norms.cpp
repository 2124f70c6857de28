#include "solver/ldg/plane_norms.hpp"

#include "solver/ldg/plane.hpp"
#include "solver/ldg/plane_error.hpp"
#include "solver/ldg/siac.hpp"

namespace convstudy::solver {
namespace {

template <Real T>
int exact_node(const Comparison<T>& c) {
  return c.on.model.exact.value_or(Graph::zero);
}

template <Real T>
const Field<T>& exact_modes(const Comparison<T>& c) {
  if (c.plane_modes.size() == 0) {
    c.plane_modes = l2_projection(c.on, exact_node(c), c.exact.panels(), c.exact.time());
  }
  return c.plane_modes;
}

template <Real T>
Table<double> difference(const Table<T>& exact, const T* numerical) {
  Table<double> error(1, exact.size());
  for (int i = 0; i < exact.size(); ++i) error(0, i) = leading(exact.row(0)[i] - numerical[i]);
  return error;
}

/// The error's interpolant at the Gauss points. `v` is a field on the cells or on their halves.
template <Real T>
Surface whole_error(const Comparison<T>& c, int exact, const Field<T>& v, bool on_halves) {
  const std::array halves{halved(c.on.along(0).mesh), halved(c.on.along(1).mesh)};
  const auto axis_of_halves = [&](int axis) {
    const std::vector<double> cuts =
        cuts_for(rounded(halves[axis].nodes), axis == 0 ? c.exact.panels() : c.on.features.along_y);
    return typename Cubature<T>::Axis{
        halves[axis], c.on.points + c.on.space.k / 2 + 1, {cuts.begin(), cuts.end()}};
  };
  Cubature<T> rule = on_halves ? Cubature<T>({axis_of_halves(0), axis_of_halves(1)}, v.rows() - 1)
                               : c.on.cubature(c.exact.panels());
  AlignedVector<T> numerical(rule.size());
  rule.evaluate(v.row(0), numerical.data());
  const Table<double> values =
      difference(on_grid(c.on.model, exact, rule, c.exact.time()), numerical.data());
  std::array<Mesh<double>, 2> pieces;
  for (const int axis : {0, 1}) {
    pieces[axis] = {rounded(rule.along(axis).pieces().nodes),
                    rounded(rule.along(axis).pieces().widths)};
  }
  const int points = static_cast<int>(rule.along(0).reference().size());
  Surface error{{pieces[0].widths, pieces[1].widths}, {points, values.size() / points}};
  Cubature<double>({{pieces[0], points}, {pieces[1], points}}, points - 1)
      .project(values.row(0), error.modes.row(0));
  return error;
}

/// At the same reference points along both axes of the first `shown` cells, stored as a field is.
template <Real T>
Table<double> error_at_points(const Comparison<T>& c, int exact, const Field<T>& v, int parts,
                              const std::vector<T>& points, int shown) {
  const Field<T> numerical =
      along_both<T>(v, parts * c.on.space.cells(), [&](const Field<T>& line, int /*axis*/) {
        Field<T> start(line.rows(), parts * shown);
        for (int m = 0; m < line.rows(); ++m) {
          std::copy_n(line.row(m), start.columns(), start.row(m));
        }
        return values_in_cells(start, shown, points);
      });
  const auto places = [&](int axis) {
    Mesh<T> mesh = c.on.along(axis).mesh;
    mesh.widths.resize(shown);
    return mesh.map_points(points);
  };
  return difference(on_grid(c.on.model, exact, places(0), places(1), c.exact.time()),
                    numerical.row(0));
}

template <Real T>
Measurement error_in(const Comparison<T>& c, Lebesgue kind, int exact, const Field<T>& v,
                     int parts) {
  if (!c.points) return true_norm(kind, whole_error(c, exact, v, parts == 2));
  // Each point of each cell is a piece by itself, as large as its weight.
  const auto [points, weights] = c.points->template rule<T>();
  std::array<std::vector<double>, 2> shares;
  for (const int axis : {0, 1}) {
    for (const T& weight : weights) {
      for (const T& width : c.on.along(axis).mesh.widths) {
        shares[axis].push_back(leading(weight * width) / 2);
      }
    }
  }
  ErrorFunction error{{}, error_at_points(c, exact, v, parts, points, c.on.space.cells())};
  for (const double in_x : shares[0]) {
    for (const double in_y : shares[1]) error.widths.push_back(in_x * in_y);
  }
  return sampled_norm(kind, error, {2});
}

template <Real T>
Measurement gradient_error(const Comparison<T>& c) {
  std::vector<Measurement> parts;
  for (const int axis : {0, 1}) {
    const Field<T> slope =
        along_both<T>(c.numerical(0), c.on.space.cells(), [&](const Field<T>& line, int along) {
          return along == axis ? slope_in_cells(c.on.along(axis).mesh, line) : line;
        });
    parts.push_back(error_in(
        c, Lebesgue::two, c.on.model.graph.partial(exact_node(c), {1 - axis, 0, axis}), slope, 1));
  }
  // In turn, so that an attempt with more samples only adds them at the end.
  std::vector<double> samples;
  for (std::size_t i = 0; i < parts[0].samples.size(); ++i) {
    samples.insert(samples.end(), {parts[0].samples[i], parts[1].samples[i]});
  }
  Measurement norm(Measurement::root_sum_square, std::move(samples));
  norm.gain = std::sqrt(2) * parts[0].gain;
  norm.derivative = 1;
  return norm;
}

}  // namespace

template <Real T>
Measurement plane_error(const Comparison<T>& c, Lebesgue kind, Of what) {
  if (what == Of::slope) return gradient_error(c);
  if (what == Of::value) return error_in(c, kind, exact_node(c), c.numerical(0), 1);
  const Field<T> smooth =
      along_both<T>(c.numerical(0), c.on.space.cells(),
                    [](const Field<T>& line, int /*axis*/) { return filtered(line); });
  return error_in(c, kind, exact_node(c), smooth, 2);
}

template <Real T>
Measurement plane_cell_average_error(const Comparison<T>& c) {
  const Field<T>&exact = exact_modes(c), &u = c.numerical(0);
  const int cells = c.on.space.cells(), inner = c.on.space.inner;
  std::vector<double> samples;
  for (int i = 0; i < cells; ++i) {
    for (int j = 0; j < cells; ++j) {
      samples.push_back(leading(exact(0, i * inner + j) - u(0, i * inner + j)) / cells);
    }
  }
  return {Measurement::root_sum_square, std::move(samples)};
}

template <Real T>
Measurement plane_projection_error(const Comparison<T>& c) {
  const Field<T> projection =
      radau_projection(c.on, exact_node(c), c.exact.panels(), c.exact.time(), exact_modes(c));
  return true_norm(Lebesgue::two,
                   Surface{{rounded(c.on.along(0).mesh.widths), rounded(c.on.along(1).mesh.widths)},
                           convert<double>(projection - c.numerical(0))});
}

template <Real T>
ErrorSamples sample_plane_error(const Comparison<T>& c) {
  // With fewer than four pixels for a cell, the picture would show only their beats.
  constexpr int most_cells = 16, pixels = 64;
  const int cells = c.on.space.cells(), shown = std::min(cells, most_cells), each = pixels / shown;
  std::vector<T> centres;
  for (int i = 0; i < each; ++i) centres.emplace_back((2.0 * i + 1) / each - 1);
  const Table<double> error = error_at_points(c, exact_node(c), c.numerical(0), 1, centres, shown);
  ErrorSamples samples;
  for (const int axis : {0, 1}) {
    for (const int node : {0, shown}) {
      samples.edges.push_back(leading(c.on.along(axis).mesh.nodes[node]));
    }
  }
  const auto place = [&](int pixel) { return pixel % each * shown + pixel / each; };
  for (int i = 0; i < shown * each; ++i) {
    for (int j = 0; j < shown * each; ++j) {
      samples.values.push_back(error(0, place(i) * each * shown + place(j)));
    }
  }
  return samples;
}

#define INSTANTIATE(T)                                                  \
  template Measurement plane_error(const Comparison<T>&, Lebesgue, Of); \
  template Measurement plane_cell_average_error(const Comparison<T>&);  \
  template Measurement plane_projection_error(const Comparison<T>&);    \
  template ErrorSamples sample_plane_error(const Comparison<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
