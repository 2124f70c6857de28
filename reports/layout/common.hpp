// Cells, labels and lists that several layouts use.
#pragma once

#include <algorithm>
#include <convstudy/results.hpp>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "reports/document.hpp"
#include "reports/layout/numbers.hpp"
#include "reports/lookup.hpp"

namespace convstudy::reports {

/// The items that share a key, in the order in which the keys first appear.
template <class Item, class KeyOf>
std::vector<std::vector<const Item*>> group_by(const std::vector<const Item*>& items,
                                               KeyOf key_of) {
  std::vector<std::vector<const Item*>> groups;
  std::map<decltype(key_of(*items[0])), std::size_t> places;
  for (const Item* item : items) {
    const std::size_t place = places.try_emplace(key_of(*item), groups.size()).first->second;
    if (place == groups.size()) groups.emplace_back();
    groups[place].push_back(item);
  }
  return groups;
}

template <class Item>
std::vector<const Item*> pointers_to(const std::vector<Item>& items) {
  std::vector<const Item*> pointers;
  pointers.reserve(items.size());
  for (const Item& item : items) pointers.push_back(&item);
  return pointers;
}

/// As many columns of errors as fit a page: five together, or more in fours.
template <class Item>
std::vector<std::vector<Item>> across_a_page(const std::vector<Item>& columns) {
  std::vector<std::vector<Item>> groups;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (i == 0 || (columns.size() > 5 && i % 4 == 0)) groups.emplace_back();
    groups.back().push_back(columns[i]);
  }
  return groups;
}

[[nodiscard]] bool is_on_plane(const Results& results);

void add_paragraph(Document& document, Text text);

/// The texts with commas between them, and `last` before the last.
[[nodiscard]] Text listed(const std::vector<Text>& texts, const char* last = ", ");

/// The words of a text, each after a hyphen, as any file system and LaTeX take them.
[[nodiscard]] std::string name_part(std::string_view text);

/// Adds a figure unless the document has too many already. Its file is named for its kind and for
/// the words of `content`. The first of a kind also keeps the kind's bare name.
void add_figure(Document& document, Figure figure, std::string_view content = {});

/// "name = value", where `symbol` is the name in LaTeX's mathematics.
[[nodiscard]] Text setting(std::string_view name, std::string_view symbol, double value);

/// "theta = 0.8, lambda = 1.2"
[[nodiscard]] Text weights(double theta, double lambda);
/// The same, without a weight that played no part.
[[nodiscard]] Text weights_used(const Results& results, double theta, double lambda);

[[nodiscard]] inline bool is_unused(const Results& results, std::string_view setting) {
  return std::ranges::count(results.unused, setting) > 0;
}

/// "k = 2, N = 16"
[[nodiscard]] Text degree_and_mesh(int k, int cells);

/// A column's head: the norm's name, and in LaTeX the paper's symbol for it.
[[nodiscard]] Text norm_head(std::string_view variable, std::string_view norm);

/// The head that the style gives a column in place of this one, or null.
[[nodiscard]] const std::string* new_head(const Style& style, std::string_view head);

/// Puts first among the footnotes how these norms are defined.
void add_definitions(Table& table, const Results& results, const std::vector<std::string>& norms,
                     std::string_view variable);

/// A column's head for an axis, which also names the variable.
[[nodiscard]] Text norm_label(std::string_view variable, std::string_view norm);

}  // namespace convstudy::reports
