// The one table of settings. A row is a key of a study file, an option of the same name, a line of
// help, and an entry of the saved settings.
#pragma once

#include "study/input/request.hpp"
#include "study/input/values.hpp"

namespace convstudy::study {

/// A set of commands.
enum CommandBits : unsigned {
  for_study = 1,
  for_paper = 2,
  for_growth = 4,
  for_fluxmap = 8,
  for_orders = 16,
  for_diff = 32,
  for_report = 64,
  for_source = 128,
};

/// How a setting gets into a request, and from there into the saved settings.
struct Access {
  std::function<void(const Json& value, Request& request)> read;
  std::function<Json(Request& request)> write{};  ///< A null, or no function, leaves it out.
  std::vector<std::string> choices{};
};

struct Key {
  enum Scope { any, built_in, outside };
  enum Effect {
    on_each_run,  ///< A saved run is reused only if this is the same.
    on_study,     ///< It chooses the runs, or judges them.
    on_nothing    ///< It changes no result.
  };

  /// As an option.
  struct Usage {
    unsigned commands = 0;
    std::string_view value{};  ///< Its placeholder; empty for a flag.
    std::string_view help{};
    bool repeatable = false;
    bool takes_a_list = false;  ///< Its repeats are read together, as a list.
  };

  std::string_view name;
  Scope scope;
  Effect effect;
  Usage usage;
  Access access;
  std::string_view topic{};  ///< Of the help; that of its group of rows.
};

/// In the order in which they are read.
[[nodiscard]] const std::vector<Key>& keys();

/// Those of them that judge errors, and the further options of `convstudy orders`.
[[nodiscard]] std::vector<Key> verdict_keys();
[[nodiscard]] std::vector<Key> table_keys();

inline constexpr std::string_view style_topic = "tables";

void apply_overrides(Request& request, const Overrides& overrides,
                     const std::vector<Key>& rows = keys());

/// As an object like a study file, with the rows whose effect is `least` or more. The defaults must
/// have been filled in.
[[nodiscard]] Json settings_of(Request request, const std::vector<Key>& rows = keys(),
                               Key::Effect least = Key::on_study);

/// The keys whose values differ, or that only one has.
[[nodiscard]] std::vector<std::string> differing_keys(const Json& a, const Json& b);

/// "final-time" for "final_time".
[[nodiscard]] std::string option_name(std::string_view key);

/// A message with each `key = value` that it advises written as an option.
[[nodiscard]] std::string with_options(std::string message);

}  // namespace convstudy::study
