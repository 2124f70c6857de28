#include "solver/ldg/convection.hpp"

#include "solver/core/legendre.hpp"
#include "solver/core/simd.hpp"

namespace convstudy::solver {

template <Real T>
Convection<T>::Convection(const Space<T>& space, const T& c, ConvectionFlux flux, int copies)
    : space_(space),
      c_(c),
      flux_(flux),
      copies_(copies),
      products_(space.k + 1),
      squares_((space.cells() + 1) * copies),
      bracket_(space.cells() * copies) {
  const auto& rule = gauss_legendre<T>((3 * space.k + 1) / 2);
  const Table<T> basis = legendre_table(space.k, rule.nodes);
  const Table<T> slopes = legendre_table(space.k, rule.nodes, true);
  for (int m = 1; m <= space.k; ++m) {
    for (int a = 0; a <= space.k; ++a) {
      // L_a L_b has no mode below b - a, and L_m' has the parity of m - 1.
      for (int b = a + (m - 1) % 2; b <= space.k && b - a < m; b += 2) {
        T integral = 0;
        for (int i = 0; i < basis.columns(); ++i) {
          integral += rule.weights[i] * basis(a, i) * basis(b, i) * slopes(m, i);
        }
        products_[m].push_back({a, b, a == b ? integral : twice(integral)});
      }
    }
  }
}

template <Real T>
void Convection<T>::set_squares_at_nodes(const typename Derivative<T>::Traces& traces,
                                         const AlignedVector<T>& u_flux) {
  const int n = static_cast<int>(squares_.size());
  const T *minus = traces.minus.data(), *plus = traces.plus.data();
  T* squares = squares_.data();
  if (flux_ == ConvectionFlux::biased) {
    vectorised<T>([=, theta = space_.weights[0]] {
      for_each_independent(n, [=](int i) {
        squares[i] = plus[i] * plus[i] + theta * ((minus[i] - plus[i]) * (minus[i] + plus[i]));
      });
    });
  } else {
    // Godunov: the faster of the two states that move toward the node, or else the sonic value 0.
    const bool convex = c_ > 0.0;
    for (int i = 0; i < n; ++i) {
      const T speed = std::max({convex ? minus[i] : -minus[i], convex ? -plus[i] : plus[i], T(0)});
      squares[i] = speed * speed;
    }
  }
  if (space_.mesh.periodic) return;
  for (int s = 0; s < copies_; ++s) {
    for (const int end : {s, n - copies_ + s}) squares[end] = u_flux[end] * u_flux[end];
  }
}

template <Real T>
void Convection<T>::subtract(const Field<T>& u, const typename Derivative<T>::Traces& traces,
                             const AlignedVector<T>& u_flux, const AlignedVector<T>& inverse_widths,
                             Field<T>& rate) {
  set_squares_at_nodes(traces, u_flux);
  const int n = u.columns();
  const T *left = squares_.data(), *right = left + copies_, *inverse_width = inverse_widths.data();
  T* bracket = bracket_.data();
  // (c/2) (2m + 1)/h [flux_{j+1/2} - (-1)^m flux_{j-1/2} - integral of u^2 L_m']
  vectorised<T>([&, n, left, right, inverse_width, bracket] {
    for (int m = 0; m < u.rows(); ++m) {
      const double sign = m % 2 == 0 ? -1 : 1;
      for_each_independent(n, [=](int i) { bracket[i] = right[i] + sign * left[i]; });
      for (const Product& term : products_[m]) {
        for_each_independent(n, [=, a = u.row(term.a), b = u.row(term.b)](int i) {
          bracket[i] = bracket[i] - term.weight * a[i] * b[i];
        });
      }
      for_each_independent(n, [=, out = rate.row(m), scale = c_ * (m + 0.5)](int i) {
        out[i] = out[i] - scale * inverse_width[i] * bracket[i];
      });
    }
  });
}

#define INSTANTIATE(T) template class Convection<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
