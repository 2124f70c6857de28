#include "solver/fourier/bloch_basis.hpp"

#include "solver/core/dense.hpp"
#include "solver/core/simd.hpp"
#include "solver/fourier/transform.hpp"
#include "solver/plain/stop.hpp"

namespace convstudy::solver {
namespace {

/// out = the sum of x_i times row i
CONVSTUDY_IN_KERNEL void combine_rows(const ComplexMatrix<double>& rows, const Complex<double>* x,
                                      Complex<double>* out) {
  std::fill_n(out, rows.columns(), Complex<double>());
  for (int i = 0; i < rows.rows(); ++i) {
    for_each_independent(rows.columns(),
                         [out, row = rows.row(i), z = x[i]](int j) { out[j] += row[j] * z; });
  }
}

}  // namespace

BlochBasis::BlochBasis(const UniformScheme& scheme)
    : cells_(scheme.cells),
      modes_(scheme.unknowns() * (scheme.k + 1)),
      roots_(unit_roots<double>(cells_)),
      spectrum_(cells_, modes_) {
  Symbols<double> symbols(scheme);
  for (int wave = 0; 2 * wave <= cells_; ++wave) {
    throw_if_stopped();
    const Eigensystem system = eigensystem(symbols.of({wave}));
    eigenvalues_.insert(eigenvalues_.end(), system.values.begin(), system.values.end());
    vectors_.push_back(transpose(system.vectors));
    // A wave stands for its conjugate too.
    const double share = (2 * wave % cells_ == 0 ? 1.0 : 2.0) / cells_;
    for (Complex<double>& z : inverses_.emplace_back(transpose(inverse(system.vectors)))) {
      z = z.scaled(share);
    }
  }
}

BlochBasis::Amplitudes BlochBasis::analyse(const Field<double>& field) {
  Amplitudes amplitudes(eigenvalues_.size());
  for (int j = 0; j < cells_; ++j) {
    for (int m = 0; m < modes_; ++m) spectrum_(j, m) = {field(m, j), 0};
  }
  vectorised([&] {
    fourier_transform(spectrum_.row(0), modes_, roots_, false, scratch_);
    Complex<double>* out = amplitudes.data();
    for (int wave = 0; 2 * wave <= cells_; ++wave, out += modes_) {
      combine_rows(inverses_[wave], spectrum_.row(wave), out);
    }
  });
  return amplitudes;
}

Field<double> BlochBasis::synthesise(const Amplitudes& amplitudes) {
  std::ranges::fill(spectrum_, Complex<double>());
  vectorised([&] {
    const Complex<double>* in = amplitudes.data();
    for (int wave = 0; 2 * wave <= cells_; ++wave, in += modes_) {
      combine_rows(vectors_[wave], in, spectrum_.row(wave));
    }
    fourier_transform(spectrum_.row(0), modes_, roots_, true, scratch_);
  });
  Field<double> field(modes_, cells_);
  for (int j = 0; j < cells_; ++j) {
    for (int m = 0; m < modes_; ++m) field(m, j) = spectrum_(j, m).re;
  }
  return field;
}

void BlochBasis::make_real(Amplitudes& amplitudes) {
  for (const int wave : {0, cells_ / 2}) {
    if (2 * wave % cells_ != 0) continue;
    Complex<double>*own = &amplitudes[static_cast<std::size_t>(wave) * modes_],
    *modes = spectrum_.row(0);
    combine_rows(vectors_[wave], own, modes);
    for (int m = 0; m < modes_; ++m) modes[m] = {modes[m].re * cells_, 0};
    combine_rows(inverses_[wave], modes, own);
  }
}

}  // namespace convstudy::solver
