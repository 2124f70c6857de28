// Arranges each kind of result as paragraphs, tables and figures.
#pragma once

#include <convstudy/results.hpp>

#include "reports/common/document.hpp"

namespace convstudy::reports {

enum class Medium {
  terminal,  ///< Verdicts under each block; no figures and no appendix.
  page,      ///< The same, with figures and appendices.
  web,       ///< A page that opens with the problem and a grid of verdicts.
  print,     ///< Tables as a journal prints them, with the verdicts apart.
  brief      ///< Narrow tables, with one line under each block.
};

[[nodiscard]] inline bool is_page(Medium medium) {
  return medium == Medium::page || medium == Medium::web;
}

/// For a study in `Medium::brief` it gives only the notes, since brief.cpp chooses what follows.
[[nodiscard]] Document lay_out(const Results& results, Medium medium);

void lay_out_study(const Results& results, Medium medium, Document& document);
void lay_out_paper(const Results& results, Medium medium, Document& document);
void lay_out_growth(const Results& results, Medium medium, Document& document);
void lay_out_flux_map(const Results& results, Medium medium, Document& document);
void lay_out_orders(const Results& results, Medium medium, Document& document);

inline constexpr std::size_t brief_width = 80;

/// A study's first tables, as many as fit a screen, and a summary of the rest. Results of other
/// kinds are whole.
[[nodiscard]] Document brief_document(const Results& results);

/// Whether LaTeX takes this character in a label, whatever packages are loaded.
[[nodiscard]] bool is_in_a_label(char c);

/// What `Style::side_by_side` may be for a series.
[[nodiscard]] std::vector<std::string> groupings_of(const Series& series);

/// @throws std::invalid_argument if the style sets side by side what is not among the choices.
void require_side_by_side(const Style& style, const std::vector<std::string>& choices);

/// A warning for each of `Style::names` that renames no column.
[[nodiscard]] std::vector<std::string> unused_names(const Results& results);

}  // namespace convstudy::reports
