// Dense arrays on cache lines, and the sums over them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "solver/core/scalar.hpp"

namespace convstudy::solver {

[[nodiscard, gnu::malloc]] void* allocate_aligned(std::size_t bytes);
void free_aligned(void* start, std::size_t bytes);

/// Starts an array on a cache line, so that no vector load straddles two.
template <class Entry>
struct AlignedAllocator {
  using value_type = Entry;

  AlignedAllocator() = default;
  template <class Other>
  AlignedAllocator(const AlignedAllocator<Other>& /*other*/) {}

  Entry* allocate(std::size_t count) {
    return static_cast<Entry*>(allocate_aligned(count * sizeof(Entry)));
  }
  void deallocate(Entry* entries, std::size_t count) {
    free_aligned(entries, count * sizeof(Entry));
  }

  bool operator==(const AlignedAllocator&) const = default;
};

template <class Entry>
using AlignedVector = std::vector<Entry, AlignedAllocator<Entry>>;

template <Real T>
struct Addend {
  const T* values;
  T weight;
};

/// out = start + the sum of weight * values, over `count` entries. `start` may be `out`, or null
/// for zero.
template <Real T>
void weighted_sum(const T* start, std::span<const Addend<T>> addends, T* out, int count);

/// The largest magnitude among `count` values, or NaN if one is.
template <Real T>
[[nodiscard]] double largest_magnitude(const T* values, int count);

/// A dense array stored row by row, zero at first.
template <class Entry>
class Table {
 public:
  Table() = default;
  Table(int rows, int columns)
      : rows_(rows), columns_(columns), entries_(static_cast<std::size_t>(rows) * columns) {}

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] int size() const { return rows_ * columns_; }

  Entry* row(int i) { return entries_.data() + static_cast<std::ptrdiff_t>(i) * columns_; }
  [[nodiscard]] const Entry* row(int i) const {
    return entries_.data() + static_cast<std::ptrdiff_t>(i) * columns_;
  }
  Entry& operator()(int i, int j) { return row(i)[j]; }
  const Entry& operator()(int i, int j) const { return row(i)[j]; }

  auto begin() { return entries_.begin(); }
  auto end() { return entries_.end(); }
  [[nodiscard]] auto begin() const { return entries_.begin(); }
  [[nodiscard]] auto end() const { return entries_.end(); }

 private:
  int rows_ = 0, columns_ = 0;
  AlignedVector<Entry> entries_;
};

template <class Entry>
Table<Entry> transpose(const Table<Entry>& a) {
  Table<Entry> result(a.columns(), a.rows());
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.columns(); ++j) result(j, i) = a(i, j);
  }
  return result;
}

/// Legendre coefficients by (mode, cell). A mode is contiguous, so loops vectorise across cells.
template <Real T>
using Field = Table<T>;

/// y += factor * x, for fields of one shape.
template <Real T>
void add_multiple(Field<T>& y, const T& factor, const Field<T>& x) {
  const Addend<T> addends[] = {{x.row(0), factor}};
  weighted_sum<T>(y.row(0), addends, y.row(0), y.size());
}

/// a - b, for fields of one shape.
template <Real T>
Field<T> operator-(Field<T> a, const Field<T>& b) {
  add_multiple(a, T(-1), b);
  return a;
}

template <Real To, Real From>
Table<To> convert(const Table<From>& table) {
  Table<To> converted(table.rows(), table.columns());
  std::transform(table.begin(), table.end(), converted.begin(),
                 [](const From& value) { return convert<To>(value); });
  return converted;
}

template <Real T>
std::vector<double> rounded(const std::vector<T>& values) {
  std::vector<double> result(values.size());
  std::ranges::transform(values, result.begin(), [](const T& value) { return leading(value); });
  return result;
}

/// The largest magnitude in a range, or NaN if it holds one.
template <class Range>
double largest_magnitude(const Range& values) {
  double largest = 0;
  for (const auto& value : values) largest = larger(largest, magnitude(value));
  return largest;
}

template <Real T>
double largest_magnitude(const Field<T>& field) {
  return largest_magnitude(field.row(0), field.size());
}

}  // namespace convstudy::solver
