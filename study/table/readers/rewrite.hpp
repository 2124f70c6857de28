// Layouts that are first rewritten as plainer text. Line numbers are kept where they can be.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace convstudy::study {

// Each of these gives lines of cells between tabs, or nothing if the text is not of its kind.

[[nodiscard]] std::optional<std::string> rewrite_latex(std::string_view text);
[[nodiscard]] std::optional<std::string> rewrite_html(std::string_view text);
/// Such as "h = [0.1, 0.05]", with a list for each column.
[[nodiscard]] std::optional<std::string> rewrite_lists(std::string_view text);
/// An object of columns or of meshes, or a list of records, also as pandas writes them.
[[nodiscard]] std::optional<std::string> rewrite_json(std::string_view given);
/// reStructuredText's list-table.
[[nodiscard]] std::optional<std::string> rewrite_list_table(std::string_view text);

/// What the cells of a Jupyter notebook have printed; nothing if the text is no notebook.
[[nodiscard]] std::optional<std::string> outputs_of_notebook(std::string_view text);

/// Of an HTML page without a table, keeps the text of its `pre` elements.
void keep_preformatted(std::string& text);

/// Writes out the characters that a line of JSON gives by their codes.
void undo_json_escapes(std::string& text);

/// Undoes colours, box drawing, superscripts, MATLAB's common factor, Tecplot's header, line breaks
/// in quotes, and meshes like (10, 20).
void simplify(std::string& text);

/// A header, and a row for each mesh of `key: value` or `key = value` lines; nothing if no key
/// comes twice. `resolution` names the key that counts the meshes, if the user has named it.
[[nodiscard]] std::optional<std::string> rewrite_log(std::string_view text,
                                                     std::string_view resolution);

struct Worksheet {
  std::string name, text;  ///< Its cells between tabs, with a line for each row.
  std::vector<std::string>
      others{};  ///< If none was asked for, the other sheets that hold numbers.
  std::vector<std::string> notices{};  ///< What is hidden, and was skipped.
};

[[nodiscard]] bool is_workbook(const std::string& bytes);

/// The sheet of an .xlsx file with this name or number, or else the first visible one that holds
/// numbers.
/// @throws std::invalid_argument if the file is damaged, or unpacks past the limit of a table.
[[nodiscard]] Worksheet read_sheet(const std::string& bytes, const std::string& wanted);

}  // namespace convstudy::study
