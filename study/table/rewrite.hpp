// Layouts that are first rewritten as lines of cells between tabs. Line numbers are kept.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace convstudy::study {

/// The rows of LaTeX tabulars as plain text, or nothing if the text has none.
[[nodiscard]] std::optional<std::string> rewrite_latex(std::string_view text);

struct Log {
  std::string header, rows;
};

/// A row for each mesh of `key: value` or `key = value` lines, or nothing if no key comes twice.
/// `resolution` names the key that counts the meshes, if the user has named it.
[[nodiscard]] std::optional<Log> rewrite_log(std::string_view text, std::string_view resolution);

}  // namespace convstudy::study
