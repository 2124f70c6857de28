// Results as text, JSON, LaTeX, CSV, Markdown and HTML.
#pragma once

#include <convstudy/results.hpp>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace convstudy {

/// `format` is "brief", "text", "json", "latex", "csv", "markdown" or "html".
/// @throws std::invalid_argument for any other.
[[nodiscard]] std::string render(const Results& results, std::string_view format);

/// Writes results.json, tables.tex, report.html, the plots and so on, each atomically.
/// Creates the folder if need be, and returns the files' names.
/// @throws std::runtime_error naming the file and the cause.
std::vector<std::string> write_files(const Results& results, const std::filesystem::path& folder);

struct SavedFiles {
  std::vector<std::string> names;
  /// A file that is in the way, and is not one that an earlier call left there, is renamed and not
  /// replaced. Each of these sentences tells of one.
  std::vector<std::string> notices;
};

/// The same as `write_files`, with its notices.
SavedFiles save_files(const Results& results, const std::filesystem::path& path);

/// Reads the JSON that this or any earlier release rendered.
/// @throws std::invalid_argument if it is damaged or of a newer format.
[[nodiscard]] Results read_results(std::string_view json);

/// The name that JSON gives a verdict, such as "too_low".
[[nodiscard]] std::string_view verdict_name(Verdict verdict);

}  // namespace convstudy
