// The commands and their options. Parsing, help, the man page and completion all read these tables.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "study/input/keys.hpp"

namespace convstudy::cli {

struct Arguments;

using enum study::CommandBits;

struct Command {
  std::string_view name;  ///< Empty for a study.
  unsigned bit;
  std::string_view usage, summary, examples;
  int fewest_files, most_files;
  int (*run)(const Arguments&);
};

[[nodiscard]] std::span<const Command> commands();

struct Option {
  enum Use {
    setting,    ///< Overrides the study file's key of its name, and changes the results.
    execution,  ///< Overrides a key too, but changes no result.
    argument,   ///< Read by the command, and changes the results.
    output      ///< Read by the command, and changes no result.
  };

  std::string name;
  std::string_view value;  ///< Its placeholder; empty for a flag.
  unsigned commands;
  Use use;
  std::string_view help;
  std::vector<std::string> choices{};
  bool repeatable = false;
  std::string_view topic{};
};

[[nodiscard]] const std::vector<Option>& options();

}  // namespace convstudy::cli
