// Small operations on lists that the standard library lacks.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <functional>
#include <string>
#include <vector>

namespace convstudy::solver {

template <class Items, class Value, class Projection = std::identity>
bool is_in(const Value& value, const Items& items, Projection projection = {}) {
  return std::ranges::find(items, value, projection) != std::end(items);
}

template <class Item>
void add_once(std::vector<Item>& items, const std::type_identity_t<Item>& item) {
  if (!is_in(item, items)) items.push_back(item);
}

template <class Item>
void sort_distinct(std::vector<Item>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// The place of a value, or the number of items if it is not among them.
template <class Items, class Value, class Projection = std::identity>
int index_of(const Value& value, const Items& items, Projection projection = {}) {
  return static_cast<int>(std::ranges::find(items, value, projection) - std::begin(items));
}

template <class Items, class More = Items>
void append(Items& items, const More& more) {
  items.insert(items.end(), std::begin(more), std::end(more));
}

/// The value of a function for each item.
template <class Items, class Function>
auto mapped(const Items& items, Function function) {
  std::vector<std::decay_t<std::invoke_result_t<Function&, decltype(*std::begin(items))>>> values;
  values.reserve(std::size(items));
  for (const auto& item : items) values.push_back(std::invoke(function, item));
  return values;
}

template <class Items>
std::string joined(const Items& items, std::string_view separator = ", ") {
  return fmt::format("{}", fmt::join(items, separator));
}

}  // namespace convstudy::solver
