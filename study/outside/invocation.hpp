// One run of a command: its placeholders, its folder, and the files that it depends on.
#pragma once

#include <convstudy/study.hpp>
#include <filesystem>
#include <set>

#include "solver/interface/manufactured.hpp"
#include "study/common/execution.hpp"
#include "study/input/request.hpp"

namespace convstudy::study {

/// What each name stands for in one run.
struct Placeholders : std::map<std::string, std::string> {
  /// For names whose text is made only if it is needed.
  std::function<std::optional<std::string>(std::string_view)> derived;
  std::string language = "text";
  std::set<std::string, std::less<>>
      reals;  ///< The names that are no counts, even if they are whole.
};

/// Other braces pass unchanged, and values are not searched again.
/// @throws std::invalid_argument if an expression is malformed.
[[nodiscard]] std::string filled(std::string_view text, const Placeholders& values);

/// The same, with each value as one operand of the language. A placeholder that stands alone, as an
/// argument, an option's value or a line, or that is part of a file's name, stays as it is.
[[nodiscard]] std::string filled_as_code(std::string_view text, const Placeholders& values);

struct NamesInText {
  std::set<std::string> plain, computed;
};

[[nodiscard]] NamesInText names_in(std::string_view text);

[[nodiscard]] bool is_identifier(std::string_view name);

struct Invocation {
  Placeholders values{};
  std::vector<std::string> words{};
  std::map<std::string, std::string> environment{};
  std::map<std::string, std::string> templates{};  ///< For each file to write, its template's name.
  std::string read{}, field{};
  std::filesystem::path home{};    ///< The study's folder; never empty.
  std::filesystem::path folder{};  ///< Where it runs.
  bool isolated = false;

  /// With the files of `home` by their full paths, if it runs elsewhere.
  [[nodiscard]] std::vector<std::string> words_to_run() const;
  /// As a shell would take it.
  [[nodiscard]] std::string shown() const;
};

[[nodiscard]] bool isolates(const Study& study);

/// @throws std::invalid_argument if a file to write would lie outside the run's folder.
[[nodiscard]] Invocation invocation_of(const Study& study, const Series& series, const Level& level,
                                       const Execution& execution);

/// The study file's folder, unless the command names a file that only the current folder has.
[[nodiscard]] std::filesystem::path command_folder(const Study& study,
                                                   const std::filesystem::path& study_file);

/// Whether each level's field is compared with the one before.
[[nodiscard]] inline bool compares_levels(const Study& study) {
  return !study.field.empty() && !has_exact(study);
}

/// @throws std::invalid_argument if the equation, the solution or the final time is of no use.
void validate_manufactured(const Study& study);

[[nodiscard]] std::vector<std::string> manufactured_warnings(const Study& study,
                                                             const std::vector<Series>& all,
                                                             bool uses_source);

/// The files of a folder that a pattern such as src/*.py names; a folder stands for all in it.
[[nodiscard]] std::vector<std::filesystem::path> files_matching(const std::filesystem::path& folder,
                                                                const std::string& pattern);

}  // namespace convstudy::study
