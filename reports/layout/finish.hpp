// The last passes over a document, which treat all its tables alike.
#pragma once

#include <convstudy/results.hpp>

#include "reports/document.hpp"

namespace convstudy::reports {

[[nodiscard]] std::vector<Table*> tables_in(Document& document);

/// Gives the tables the user's caption and heads, and aligns powers of ten.
void apply_style(Document& document, const Style& style);

/// Gives each table a file, and each table and figure a label that no other study has.
void name_floats(Document& document, const Results& results);

}  // namespace convstudy::reports
