#include "solver/shifted/linearisation.hpp"

#include "solver/core/dense.hpp"
#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

/// Matrices that differ by less than this share differ by the rounding of their probes.
constexpr double same_matrix = 1e-13;

/// A = from diag(values) to
struct Diagonalisation {
  std::vector<double> values;
  Table<double> to, from;
};

Diagonalisation diagonalise(Table<double> a, const std::vector<double>& masses) {
  const int n = a.rows();
  std::vector<double> roots = masses;
  for (double& mass : roots) mass = std::sqrt(mass);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) a(i, j) *= roots[i] / roots[j];
  }
  Diagonalisation found{diagonalise_symmetric(a), a, transpose(a)};
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      found.to(i, j) *= roots[j];
      found.from(i, j) /= roots[i];
    }
  }
  return found;
}

/// That along y is transposed, since it acts from the right.
using Axes = std::array<Diagonalisation, 2>;

class KroneckerSolve final : public ShiftedSolve {
 public:
  KroneckerSolve(std::shared_ptr<const Axes> axes, const LaneComplex& shift)
      : shift_(shift), axes_(std::move(axes)) {}

  void solve(LaneMatrix& values) override {
    const auto& [x, y] = *axes_;
    const int n = x.to.rows(), modes = values.columns(), cells = n / modes, parts = 2;
    for (int lane = 0; lane < num_lanes; ++lane) {
      throw_if_stopped();
      const auto part_of = [&](int i, int j, int part) -> Lanes& {
        LaneComplex& z = values(i % cells * n + j, i / cells);
        return part == 0 ? z.re : z.im;
      };
      std::array z{Table<double>(n, n), Table<double>(n, n)};
      for (int part = 0; part < parts; ++part) {
        for (int i = 0; i < n; ++i) {
          for (int j = 0; j < n; ++j) z[part](i, j) = part_of(i, j, part)[lane];
        }
        z[part] = matrix_product(matrix_product(x.to, z[part]), y.to);
      }
      for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) {
          const Complex<double> quotient =
              Complex<double>(z[0](i, j), z[1](i, j)) /
              Complex<double>(shift_.re[lane] - x.values[i] - y.values[j], shift_.im[lane]);
          z[0](i, j) = quotient.re;
          z[1](i, j) = quotient.im;
        }
      }
      for (int part = 0; part < parts; ++part) {
        z[part] = matrix_product(matrix_product(x.from, z[part]), y.from);
        for (int i = 0; i < n; ++i) {
          for (int j = 0; j < n; ++j) part_of(i, j, part)[lane] = z[part](i, j);
        }
      }
    }
  }

  Table<double> solve_real(Table<double> f) override {
    throw_if_stopped();
    const auto& [x, y] = *axes_;
    const int n = x.to.rows();
    Table<double> z(n, n);
    std::ranges::copy(f, z.begin());
    z = matrix_product(matrix_product(x.to, z), y.to);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) z(i, j) /= shift_.re[0] - x.values[i] - y.values[j];
    }
    std::ranges::copy(matrix_product(matrix_product(x.from, z), y.from), f.begin());
    return f;
  }

 private:
  LaneComplex shift_;
  std::shared_ptr<const Axes> axes_;
};

}  // namespace

Table<double> matrix_product(const Table<double>& a, const Table<double>& b) {
  Table<double> product(a.rows(), b.columns());
  // A block of the product stays in the registers, and a strip of b in the cache.
  constexpr int height = 4, width = 8;
  const int inner = a.columns();
  Table<double> strip(inner, width);
  for (int left = 0; left < b.columns(); left += width) {
    const int wide = std::min(width, b.columns() - left);
    for (int l = 0; l < inner; ++l) std::copy_n(b.row(l) + left, wide, strip.row(l));
    vectorised_with_vec8([&]<class Vec8>() {
      for (int top = 0; top < a.rows(); top += height) {
        std::array<Vec8, height> sums{};
        std::array<const double*, height> rows{};
        for (int i = 0; i < height; ++i) rows[i] = a.row(std::min(top + i, a.rows() - 1));
        for (int l = 0; l < inner; ++l) {
#pragma GCC unroll 4
          for (int i = 0; i < height; ++i) {
            Vec8 term;
            term.load(strip.row(l));
            term.multiply(rows[i][l]);
            sums[i].add(term);
          }
        }
#pragma GCC unroll 4
        for (int i = 0; i < height; ++i) {
          std::array<double, width> row{};
          sums[i].store(row.data());
          if (top + i < a.rows()) std::copy_n(row.begin(), wide, product.row(top + i) + left);
        }
      }
    });
  }
  return product;
}

Jacobian kronecker_sum(const std::array<Table<double>, 2>& along,
                       const std::array<std::vector<double>, 2>& masses) {
  const Diagonalisation x = diagonalise(along[0], masses[0]);
  // On a square the two often differ only by a multiple of the identity.
  Table<double> rest = along[1] - along[0];
  const double offset = rest(0, 0);
  for (int i = 0; i < rest.rows(); ++i) rest(i, i) -= offset;
  const bool is_alike = largest_magnitude(rest) <= same_matrix * largest_magnitude(along[0]);
  Diagonalisation y = is_alike ? x : diagonalise(along[1], masses[1]);

  for (double& value : y.values) value += is_alike ? offset : 0;
  const auto axes =
      std::make_shared<const Axes>(Axes{x, {y.values, transpose(y.to), transpose(y.from)}});
  return Jacobian{"kronecker", [axes](const LaneComplex& shift) {
                    return std::make_unique<KroneckerSolve>(axes, shift);
                  }};
}

}  // namespace convstudy::solver
