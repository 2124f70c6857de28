// One sentence on what the numbers suggest. None claims more than they show.
#pragma once

#include <string>

#include "study/orders/flaw.hpp"
#include "study/orders/trend.hpp"

namespace convstudy::study {

/// Double's rounding, with the digits that a solver of fair conditioning loses.
inline constexpr double round_off = 1e-11;

struct Finding {
  Verdict verdict = Verdict::unresolved;
  std::string cause{};
};

/// From the orders alone; empty for a plain pass.
[[nodiscard]] std::string cause_of_trend(Verdict verdict, const Trend& trend,
                                         const Assessment& assessment, const Circumstances& known);

[[nodiscard]] std::string cause_of_flaw(const Flaw& flaw, double expected,
                                        const Circumstances& known);

/// For an error that has stopped falling at this size.
[[nodiscard]] std::string cause_of_standstill(double size, bool has_fallen,
                                              const Circumstances& known);

[[nodiscard]] std::string cause_of_growth(const Circumstances& known);

/// If the errors have the expected order under another h than the one that they were given.
[[nodiscard]] std::optional<std::string> cause_in_spacing(const Samples& resolved,
                                                          const Trend& trend, double expected);

}  // namespace convstudy::study
