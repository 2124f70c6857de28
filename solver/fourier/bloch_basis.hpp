#pragma once

#include "solver/fourier/symbol.hpp"

namespace convstudy::solver {

/// The eigenvectors of a uniform scheme on an interval, in double: for each wave of the mesh, those
/// of its symbol. A real field needs only half of the waves.
class BlochBasis {
 public:
  /// By (wave, eigenvector). No entry of a field exceeds the sum of their magnitudes.
  using Amplitudes = std::vector<Complex<double>>;

  explicit BlochBasis(const UniformScheme& scheme);

  [[nodiscard]] const Amplitudes& eigenvalues() const { return eigenvalues_; }
  [[nodiscard]] Amplitudes analyse(const Field<double>& field);
  [[nodiscard]] Field<double> synthesise(const Amplitudes& amplitudes);
  /// Removes what no real field holds: the imaginary part of a wave that is its own conjugate.
  void make_real(Amplitudes& amplitudes);

 private:
  int cells_, modes_;
  std::vector<Complex<double>> roots_;
  Amplitudes eigenvalues_;
  std::vector<ComplexMatrix<double>> vectors_, inverses_;  ///< Each transposed.
  ComplexMatrix<double> spectrum_;                         ///< By (wave or cell, mode).
  AlignedVector<Complex<double>> scratch_;
};

}  // namespace convstudy::solver
