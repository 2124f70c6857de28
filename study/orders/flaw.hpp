// A model of a wrong solver's error:  +-error = C h^p (1 + b h) + D h^q,  with q below p.
#pragma once

#include "study/orders/sample.hpp"

namespace convstudy::study {

struct Flaw {
  double order = 0;        ///< q; 0 for a constant offset.
  double coefficient = 0;  ///< |D|
  double share = 0;        ///< Of the two terms' sizes on the finest mesh.
  bool opposes = false;    ///< Whether it cancels the leading term.
  bool is_order_known = false;
  int levels = 0, terms = 0;  ///< Of the fit.
};

/// The flaw that explains the finest four or more of these resolved errors, if one does and if it
/// is large enough to matter.
[[nodiscard]] std::optional<Flaw> find_flaw(const Samples& samples, double expected);

}  // namespace convstudy::study
