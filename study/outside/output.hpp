// Finds the numbers that a solver prints, in output of any length.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "study/outside/invocation.hpp"

namespace re2 {

class RE2;
}

namespace convstudy::study {

struct Printed {
  std::string name;
  double value = 0;
  bool is_rounded_zero = false;  ///< Such as 0.000000, whose digits are too few to show an error.
  bool is_repeated = false;      ///< With another value. The last one counts.
  bool is_declared = false;      ///< It stood in an object named "errors".
  bool is_count = false;         ///< A whole number above 0 after a colon, as in "solving: 3".
};

/// Reads `name = value` and `name: value`, several on a line; JSON and Python's dicts, nested and
/// over several lines; a number alone; and the user's patterns.
class OutputReader {
 public:
  /// Each column has a name, and a regular expression with one group or none at all.
  /// @throws std::invalid_argument for an expression that is malformed.
  explicit OutputReader(const std::vector<std::pair<std::string, std::string>>& columns = {});

  void feed(std::string_view text);
  /// Reads what is left at the end of the output.
  void finish();

  [[nodiscard]] const std::vector<Printed>& named() const { return named_; }
  /// The last line of nothing but numbers.
  [[nodiscard]] const std::vector<Printed>& bare() const { return bare_; }
  /// What looked like an error, but could not be read.
  [[nodiscard]] const std::set<std::string>& passed_over() const { return passed_over_; }

 private:
  void end_line();
  void read_line(std::string_view line);
  void read_patterns(std::string_view line);
  void read_pairs(std::string_view line);
  void read_object(std::string_view line);
  void read_bare(std::string_view line);
  bool set(std::string_view name, std::string_view text, bool is_declared = false);
  void pass_over(std::string_view what);

  std::vector<std::pair<std::string, std::shared_ptr<re2::RE2>>> patterns_;
  std::set<std::string, std::less<>> wanted_;
  std::string line_;
  std::deque<std::string> unmarked_;  ///< The last lines like "cells 8 error 0.0156".
  std::vector<std::string> path_;     ///< The keys of the objects that are open.
  std::string key_;
  int lists_ = 0;
  std::vector<Printed> named_, bare_;
  std::set<std::string> passed_over_;
};

}  // namespace convstudy::study

namespace convstudy::study {

/// Sets the errors and the cost of a level, and says in its notices what was left out.
/// Returns what is missing, if the run cannot count.
[[nodiscard]] std::string record_outputs(const Study& study, const Placeholders& values,
                                         const OutputReader& reader, Level& level);

/// The same for a function, whose names are errors unless `columns` or `cost` says otherwise.
[[nodiscard]] std::string record_outputs(const Study& study, const NamedErrors& errors,
                                         Level& level);

}  // namespace convstudy::study
