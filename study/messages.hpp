// Refusing bad input.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <stdexcept>
#include <string_view>

#include "solver/core/names.hpp"

namespace convstudy::study {

using solver::find_named;
using solver::lower_case;
using solver::names_of;
using solver::quote;
using solver::unknown_name;

/// The message names the value, the cause and the remedy.
template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> message, Values&&... values) {
  throw std::invalid_argument(fmt::format(message, std::forward<Values>(values)...));
}

/// Returns read(), or refuses with `place` before the message.
template <class Read>
auto within(std::string_view place, Read read) {
  try {
    return read();
  } catch (const std::invalid_argument& error) {
    refuse("{}: {}", place, error.what());
  }
}

}  // namespace convstudy::study
