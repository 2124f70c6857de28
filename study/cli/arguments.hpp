#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "study/cli/options.hpp"
#include "study/input/keys.hpp"

namespace convstudy::cli {

/// A command line, split up and checked against the tables.
struct Arguments {
  struct Given {
    const Option* option;
    std::string value;
  };

  const Command* command = nullptr;
  std::vector<std::string> files{};
  std::vector<Given> given{};  ///< In the table's order.
  bool wants_help = false, wants_version = false;

  /// The value of an option; those of a repeated one are joined by commas.
  [[nodiscard]] std::optional<std::string> value(std::string_view name) const;
  [[nodiscard]] bool has(std::string_view name) const { return value(name).has_value(); }

  /// The options that stand for keys of a study file.
  [[nodiscard]] study::Overrides overrides() const;

  /// A shell command with just what changes the results, so that equal input gives equal files.
  [[nodiscard]] std::string reproduction() const;
};

/// @throws std::invalid_argument with the nearest valid name.
[[nodiscard]] Arguments parse_arguments(std::vector<std::string> words);

}  // namespace convstudy::cli
