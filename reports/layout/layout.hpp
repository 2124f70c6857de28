// Arranges each kind of result as paragraphs, tables and figures.
#pragma once

#include <convstudy/results.hpp>

#include "reports/document.hpp"

namespace convstudy::reports {

enum class Medium {
  terminal,  ///< Verdicts under each block; no figures and no appendix.
  page,      ///< The same, with figures and appendices.
  print      ///< Tables as a journal prints them, with the verdicts apart.
};

[[nodiscard]] Document lay_out(const Results& results, Medium medium);

void lay_out_study(const Results& results, Medium medium, Document& document);
void lay_out_paper(const Results& results, Medium medium, Document& document);
void lay_out_growth(const Results& results, Medium medium, Document& document);
void lay_out_flux_map(const Results& results, Medium medium, Document& document);
void lay_out_orders(const Results& results, Medium medium, Document& document);

}  // namespace convstudy::reports
