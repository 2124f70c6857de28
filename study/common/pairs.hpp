// Finds the named values in a line of a solver's log, for a study and for `convstudy orders` alike.
#pragma once

#include <functional>
#include <string_view>

namespace convstudy::study {

struct Pair {
  std::string_view lead;   ///< All that stands between the last value and the mark.
  char mark;               ///< '=' or ':', or a space.
  std::string_view value;  ///< The word after the mark.
  std::string_view rest;   ///< The line, from that word on.
};

/// Calls `take` at each `name = value` or `name: value`. It returns how many characters of `rest`
/// it has used.
void for_each_pair(std::string_view line, const std::function<std::size_t(const Pair&)>& take);

/// The same at each number of a line like "cells 16 error 1e-3".
void for_each_unmarked_pair(std::string_view line, const std::function<void(const Pair&)>& take);

}  // namespace convstudy::study
