// Integrals over a cell, through the map that its own shape functions give.
#include <bit>

#include "solver/core/legendre.hpp"
#include "solver/core/simd.hpp"
#include "solver/elements/cells.hpp"

namespace convstudy::solver {

struct CellIntegrator::Rule {
  std::vector<double> weights;
  /// By (node, point): its shape function, and then the slope of that along each reference axis.
  Table<double> shapes;
  int dimension;
  std::vector<std::pair<std::vector<int>, int>> facets;

  [[nodiscard]] int size() const { return static_cast<int>(weights.size()); }
};

namespace {

/// The volume sqrt(det G) and, if `d` is given, d . G^-1 d, for the metric G of the tangents. Those
/// are rows of n values after the first in x, y and z. A cell may lie in a space of more
/// dimensions.
template <int dimension>
void apply_metric(int n, const std::array<std::vector<double>, 4>& rows, const double* weights,
                  const double* d, double* volumes, double* squares) {
  vectorised([=, x = rows[0].data() + n, y = rows[1].data() + n, z = rows[2].data() + n] {
    for_each_independent(n, [=](int q) {
      const auto g = [=](int r, int s) {
        if (r >= dimension || s >= dimension) return r == s ? 1.0 : 0.0;
        return x[r * n + q] * x[s * n + q] + y[r * n + q] * y[s * n + q] +
               z[r * n + q] * z[s * n + q];
      };
      const double c00 = g(1, 1) * g(2, 2) - g(1, 2) * g(1, 2),
                   c11 = g(0, 0) * g(2, 2) - g(0, 2) * g(0, 2),
                   c22 = g(0, 0) * g(1, 1) - g(0, 1) * g(0, 1),
                   c01 = g(0, 2) * g(1, 2) - g(0, 1) * g(2, 2),
                   c02 = g(0, 1) * g(1, 2) - g(0, 2) * g(1, 1),
                   c12 = g(0, 1) * g(0, 2) - g(0, 0) * g(1, 2);
      const double determinant = std::abs(g(0, 0) * c00 + g(0, 1) * c01 + g(0, 2) * c02);
      const double a = d[q], b = dimension > 1 ? d[n + q] : 0, c = dimension > 2 ? d[2 * n + q] : 0;
      volumes[q] = weights[q] * std::sqrt(determinant);
      squares[q] = (c00 * a * a + c11 * b * b + c22 * c * c +
                    2 * (c01 * a * b + c02 * a * c + c12 * b * c)) /
                   (determinant + 1e-300);
    });
  });
}

constexpr std::array metrics{apply_metric<1>, apply_metric<2>, apply_metric<3>};

}  // namespace

const CellIntegrator::Rule& CellIntegrator::rule_for(std::size_t cell, int points,
                                                     bool is_lobatto) {
  const int type = mesh_.types[cell], nodes = static_cast<int>(mesh_.nodes_of(cell).size());
  std::shared_ptr<const Rule>& known = rules_[{type, nodes, points, int{is_lobatto}}];
  if (known) return *known;
  const ReferenceCell reference(type, nodes, mesh_.is_before_vtk_9);
  const int dimension = static_cast<int>(reference.simplex_of.size());
  // A cube is collapsed onto each simplex (Duffy). In a tetrahedron that adds two degrees in x.
  std::vector<std::pair<std::array<double, 3>, double>> rule{{{}, 1}};
  for (int axis = 0; axis < dimension; ++axis) {
    const int count = points + int{axis == 0 && reference.simplex_of == std::vector{0, 0, 0}};
    const QuadratureRule<double> line =
        is_lobatto ? gauss_lobatto<double>(count) : gauss_legendre<double>(count);
    for (auto [point, weight] : std::exchange(rule, {})) {
      double room = 1;
      for (int before = reference.simplex_of[axis]; before < axis; ++before) room -= point[before];
      for (int i = 0; i < count; ++i) {
        point[axis] = room * (line.nodes[i] + 1) / 2;
        rule.emplace_back(point, weight * room * line.weights[i] / 2);
      }
    }
  }
  const int n = static_cast<int>(rule.size());
  Rule made{{}, {}, dimension, reference.facets()};
  constexpr double complex_step = 1e-100;
  for (int q = 0; q < n; ++q) {
    made.weights.push_back(rule[q].second);
    for (int axis = 0; axis < dimension; ++axis) {
      std::array<std::complex<double>, 3> point;
      std::ranges::copy(rule[q].first, point.begin());
      point[axis].imag(complex_step);
      const std::vector<std::complex<double>> shapes = reference.shapes_at(point);
      if (made.shapes.size() == 0) {
        made.shapes = Table<double>(static_cast<int>(shapes.size()), (dimension + 1) * n);
      }
      for (int node = 0; node < made.shapes.rows(); ++node) {
        made.shapes(node, q) = shapes[node].real();
        made.shapes(node, (axis + 1) * n + q) = shapes[node].imag() / complex_step;
      }
    }
  }
  return *(known = std::make_shared<const Rule>(std::move(made)));
}

void CellIntegrator::interpolate(const Rule& rule, std::size_t cell, const double* values,
                                 int row) {
  // The differences from the first node keep the slopes free of its rounding.
  const std::span<const std::uint32_t> nodes = mesh_.nodes_of(cell);
  const double first = values[nodes[0]];
  thread_local std::vector<Addend<double>> addends;
  addends.clear();
  for (int node = 1; node < rule.shapes.rows(); ++node) {
    if (values[nodes[node]] != first) {
      addends.push_back({rule.shapes.row(node), values[nodes[node]] - first});
    }
  }
  std::vector<double>& out = at_points_[row];
  out.assign(rule.shapes.columns(), 0);
  std::fill_n(out.begin(), rule.size(), first);
  weighted_sum<double>(out.data(), addends, out.data(), rule.shapes.columns());
}

CellIntegrator::Extent CellIntegrator::extent_of_polygon(std::size_t cell, bool is_closed) const {
  using Vector = std::array<double, 3>;
  const std::span<const std::uint32_t> nodes = mesh_.nodes_of(cell);
  const auto at = [&](std::size_t i, int axis) {
    return mesh_.axes[axis % 3][nodes[i]] - mesh_.axes[axis % 3][nodes[0]];
  };
  // A polygon is a fan of triangles, whose areas are signed along its normal.
  std::vector<Vector> parts(nodes.size());
  Vector normal{};
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    for (int a = 0; a < 3; ++a) {
      normal[a] += parts[i][a] =
          is_closed ? (at(i - 1, a + 1) * at(i, a + 2) - at(i - 1, a + 2) * at(i, a + 1)) / 2
                    : at(i, a) - at(i - 1, a);
    }
  }
  Extent extent;
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    const Vector &part = parts[i], &along = is_closed ? normal : part;
    const double size = (part[0] * along[0] + part[1] * along[1] + part[2] * along[2]) /
                        (std::hypot(along[0], along[1], along[2]) + 1e-300);
    extent.volume += size;
    for (int a = 0; a < 3; ++a) {
      extent.centroid[a] += size * (at(i - 1, a) + at(i, a)) / (is_closed ? 3 : 2);
    }
  }
  for (int a = 0; a < 3; ++a) {
    extent.centroid[a] = mesh_.axes[a][nodes[0]] + extent.centroid[a] / (extent.volume + 1e-300);
  }
  return extent;
}

CellIntegrator::Extent CellIntegrator::extent(std::size_t cell) {
  constexpr int polygon = 7, first_lagrange_cell = 68;
  const int type = mesh_.types[cell];
  const CellKind kind = kind_of_cell(type, mesh_.nodes_of(cell).size());
  if (kind.obstacle != nullptr && type < first_lagrange_cell) {
    return extent_of_polygon(cell, type == polygon);
  }
  const Rule& rule = rule_for(cell, std::max(kind.degree, 2), false);
  for (int axis = 0; axis < 3; ++axis) interpolate(rule, cell, mesh_.axes[axis].data(), axis);
  volumes_.resize(rule.size());
  slopes_.resize(std::size_t{4} * rule.size());
  metrics[rule.dimension - 1](rule.size(), at_points_, rule.weights.data(), &slopes_[rule.size()],
                              volumes_.data(), slopes_.data());
  Extent extent;
  for (int q = 0; q < rule.size(); ++q) {
    extent.volume += volumes_[q];
    for (int a = 0; a < 3; ++a) {
      extent.centroid[a] += volumes_[q] * (at_points_[a][q] - at_points_[a][0]);
    }
  }
  for (int a = 0; a < 3; ++a) {
    extent.centroid[a] = at_points_[a][0] + extent.centroid[a] / (extent.volume + 1e-300);
  }
  return extent;
}

CellIntegrator::Errors CellIntegrator::errors(std::size_t cell, const Field& field, int points,
                                              bool is_lobatto) {
  const Rule& rule = rule_for(cell, points, is_lobatto);
  const int n = rule.size();
  for (int axis = 0; axis < 3; ++axis) interpolate(rule, cell, mesh_.axes[axis].data(), axis);
  if (field.is_by_cell) {
    at_points_[3].assign(rule.shapes.columns(), 0);
    std::fill_n(at_points_[3].begin(), n, field.values[cell]);
  } else {
    interpolate(rule, cell, field.values.data(), 3);
  }
  const double *x = at_points_[0].data(), *y = at_points_[1].data(), *z = at_points_[2].data(),
               *exact = field.exact({x, y, z}, n);
  double* const u = at_points_[3].data();
  // The error's slope along each reference axis takes the place of the field's.
  for (int first = n; first < rule.shapes.columns() && field.has_slopes; first += n) {
    vectorised([=] {
      for_each_independent(n, [=](int q) {
        u[first + q] -= exact[n + q] * x[first + q] + exact[2 * n + q] * y[first + q] +
                        exact[3 * n + q] * z[first + q];
      });
    });
  }
  volumes_.resize(n);
  slopes_.resize(n);
  metrics[rule.dimension - 1](n, at_points_, rule.weights.data(), u + n, volumes_.data(),
                              slopes_.data());
  Errors errors;
  for (int q = 0; q < n; ++q) {
    const double error = exact[q] - u[q] - field.offset, volume = volumes_[q];
    errors.volume += volume;
    errors.sum += volume * error;
    errors.l1 += volume * std::abs(error);
    errors.l2 += volume * error * error;
    errors.h1 += volume * slopes_[q];
    errors.largest = std::max(errors.largest, std::abs(error));
  }
  return errors;
}

void CellIntegrator::for_each_facet(
    std::size_t cell, const std::function<void(std::uint64_t, std::span<const int>)>& visit) {
  const std::span<const std::uint32_t> nodes = mesh_.nodes_of(cell);
  for (const auto& [places, corners] : rule_for(cell, 1, false).facets) {
    // By the corners' places, since a discontinuous field repeats its nodes. Float ignores their
    // last digits.
    std::uint64_t key = 0;
    for (int i = 0; i < corners; ++i) {
      std::uint64_t hash = 1;
      for (const std::vector<double>& axis : mesh_.axes) {
        hash = (hash +
                std::bit_cast<std::uint32_t>(static_cast<float>(axis[nodes[places[i]]]) + 0.0F)) *
               0x9E3779B97F4A7C15;
        hash ^= hash >> 29U;
      }
      key += hash;
    }
    visit(key, places);
  }
}

}  // namespace convstudy::solver
