#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "solver/core/aligned.hpp"
#include "solver/core/sums.hpp"

namespace convstudy::solver {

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
