// The words for verdicts.
#pragma once

#include <array>
#include <convstudy/results.hpp>
#include <string_view>

namespace convstudy::reports {

struct VerdictWords {
  std::string_view name;   ///< In JSON and CSV.
  std::string_view label;  ///< In tables.
  std::string_view meaning;
};

/// In the order of `Verdict`.
inline constexpr std::array<VerdictWords, 13> verdict_words{{
    {"pass", "pass", "the expected order is reached"},
    {"too_low", "too low", "the order closes in on a limit below the expected one"},
    {"not_settled", "not settled", "the order is still moving; add finer meshes"},
    {"stalled", "stalled", "the error has stopped at a floor; those levels stay out of the fit"},
    {"unresolved", "unresolved", "too few levels, or not the finest, have a value to trust"},
    {"undefined", "undefined", "the norm does not exist for this degree and weight"},
    {"exact", "exact", "the error is zero, or below the floor"},
    {"not_converging", "not converging", "the error does not fall as the mesh is refined"},
    {"failed", "failed", "a run failed, or gave something other than a finite error"},
    {"converging", "converging", "the error falls, and no order was expected"},
    {"erratic", "erratic", "the error jumps, or its order runs away"},
    {"too_high", "too high", "the order has settled above the expected one"},
    {"too_large", "too large", "the finest error is above its ceiling"},
}};

constexpr const VerdictWords& words_for(Verdict verdict) {
  return verdict_words[static_cast<std::size_t>(verdict)];
}

}  // namespace convstudy::reports
