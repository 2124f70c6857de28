#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

namespace convstudy::reports {

/// The item for this variable and norm, or null.
template <class Item>
const Item* find_norm(const std::vector<Item>& items, std::string_view variable,
                      std::string_view norm) {
  const auto found = std::ranges::find_if(
      items, [&](const Item& item) { return item.norm == norm && item.variable == variable; });
  return found == items.end() ? nullptr : &*found;
}

}  // namespace convstudy::reports
