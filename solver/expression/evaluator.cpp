#include "solver/expression/evaluator.hpp"

#include <algorithm>
#include <utility>

#include "solver/core/simd.hpp"
#include "solver/expression/elementary.hpp"

namespace convstudy::solver {
namespace {

int batch_size(const Tape& tape, int points) {
  const int fits_the_cache = 32'768 / static_cast<int>(tape.nodes.size());
  return std::clamp(std::min(points, fits_the_cache), 1, 64);
}

template <Real T>
void arithmetic(Op op, const T* a, const T* b, T* out, int count) {
  vectorised<T>([=] {
    if (op == Op::add) for_each_independent(count, [=](int i) { out[i] = a[i] + b[i]; });
    if (op == Op::subtract) for_each_independent(count, [=](int i) { out[i] = a[i] - b[i]; });
    if (op == Op::multiply) for_each_independent(count, [=](int i) { out[i] = a[i] * b[i]; });
  });
}

}  // namespace

template <Real T>
Evaluator<T>::Evaluator(const Tape& tape, int expected_points)
    : tape_(tape),
      registers_(static_cast<int>(tape.nodes.size()), batch_size(tape, expected_points)),
      partner_(tape.nodes.size(), -1) {
  std::vector<int> first_of_angle(tape.nodes.size(), -1);
  for (int n = 0; n < registers_.rows(); ++n) {
    const Node& node = tape.nodes[n];
    if (node.op == Op::constant) {
      std::fill(registers_.row(n), registers_.row(n + 1), convert<T>(node.value));
    } else if (node.op == Op::sin || node.op == Op::cos) {
      partner_[n] = std::exchange(first_of_angle[node.a], n);
      if (partner_[n] >= 0) partner_[partner_[n]] = n;
    }
  }
}

template <Real T>
void Evaluator<T>::run_node(int index, int count) {
  const Node& node = tape_.nodes[index];
  T* out = registers_.row(index);
  const T *a = registers_.row(node.a), *b = node.b < 0 ? a : registers_.row(node.b);
  if (node.op == Op::add || node.op == Op::subtract || node.op == Op::multiply) {
    arithmetic(node.op, a, b, out, count);
  } else if (partner_[index] < 0) {
    for (int i = 0; i < count; ++i) out[i] = apply_operation(node.op, a[i], b[i]);
  } else if (partner_[index] > index) {
    T* other = registers_.row(partner_[index]);
    if (node.op == Op::cos) std::swap(out, other);
    for (int i = 0; i < count; ++i) sine_and_cosine(a[i], out[i], other[i]);
  }
}

template <Real T>
void Evaluator<T>::evaluate(std::span<const T> x, const T& t, Table<T>& values) {
  const int batch = registers_.columns(), points = static_cast<int>(x.size());
  for (int n = 0; n < registers_.rows(); ++n) {
    const Node& node = tape_.nodes[n];
    if (node.varies_in_x || node.op == Op::constant) continue;
    if (node.op != Op::t) run_node(n, 1);
    const T value = node.op == Op::t ? t : registers_(n, 0);
    std::fill(registers_.row(n), registers_.row(n + 1), value);
  }
  for (int first = 0; first < points; first += batch) {
    const int count = std::min(batch, points - first);
    for (int n = 0; n < registers_.rows(); ++n) {
      if (tape_.nodes[n].op == Op::x) {
        std::copy_n(&x[first], count, registers_.row(n));
      } else if (tape_.nodes[n].varies_in_x) {
        run_node(n, count);
      }
    }
    for (int o = 0; o < values.rows(); ++o) {
      std::copy_n(registers_.row(tape_.outputs[o]), count, values.row(o) + first);
    }
  }
}

template <Real T>
Table<T> evaluate(const Tape& tape, const std::vector<T>& x, const T& t) {
  Table<T> values(static_cast<int>(tape.outputs.size()), static_cast<int>(x.size()));
  Evaluator<T>(tape, values.columns()).evaluate(x, t, values);
  return values;
}

#define INSTANTIATE(T)         \
  template class Evaluator<T>; \
  template Table<T> evaluate(const Tape&, const std::vector<T>&, const T&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
