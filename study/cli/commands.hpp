// Each command returns its exit status, and throws std::invalid_argument for bad input.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "study/input/keys.hpp"

namespace convstudy::cli {

// The commands and their options. Parsing, help, the man page and completion all read these tables.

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

// Those that compute, in compute.cpp.
int run_study_command(const Arguments& arguments);
int run_source_command(const Arguments& arguments);
int run_paper_command(const Arguments& arguments);
int run_growth_command(const Arguments& arguments);
int run_fluxmap_command(const Arguments& arguments);

// Those that only read and print, in inspect.cpp.
int run_orders_command(const Arguments& arguments);
int run_diff_command(const Arguments& arguments);
int run_report_command(const Arguments& arguments);
int run_examples_command(const Arguments& arguments);
int run_completion_command(const Arguments& arguments);
int run_man_command(const Arguments& arguments);

[[nodiscard]] std::string help_text(const Command& command);
/// Nothing if there is no such topic.
[[nodiscard]] std::optional<std::string> topic_text(std::string_view topic);
[[nodiscard]] std::string man_page();
[[nodiscard]] std::string completion_script();

}  // namespace convstudy::cli
