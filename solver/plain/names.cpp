#include "solver/plain/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <numeric>
#include <utility>

namespace convstudy::solver {
namespace {

/// Levenshtein's distance, where swapping two neighbours is one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1), above = row, before = row;
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 0; i < a.size(); ++i) {
    before = std::exchange(above, row);
    ++row[0];
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j - 1] + (a[i] == b[j - 1] ? 0 : 1), above[j] + 1, row[j - 1] + 1});
      const bool swapped = i > 0 && j > 1 && a[i] == b[j - 2] && a[i - 1] == b[j - 1];
      if (swapped) row[j] = std::min(row[j], before[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string quote(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 120);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return fmt::format("'{}{}'", shown, length < text.size() ? "..." : "");
}

std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates) {
  const std::string typed = lower_case(name.substr(0, 64));
  const auto cost = [&](const std::string& candidate) {
    const bool abbreviated = typed.size() > 2 && candidate.starts_with(typed);
    return abbreviated ? 1 : 2 * edit_distance(typed, lower_case(candidate));
  };
  const auto best = std::ranges::min_element(candidates, {}, cost);
  // A typo spoils about a third of a name.
  const bool is_near =
      best != candidates.end() &&
      (cost(*best) <= 1 || cost(*best) <= 2 * ((std::max(typed.size(), best->size()) + 1) / 3));
  return is_near ? *best : "";
}

std::string usual_name(std::string_view name) {
  constexpr std::pair<std::string_view, std::string_view> others[] = {
      {" rusanov llf lf local_lax_friedrichs ", "lax_friedrichs"},
      {" glf ", "global_lax_friedrichs"},
      {" centered centred ", "central"},
      {" roe ", "upwind"},
      {" ip ipdg sip ", "sipg"},
      {" uwdg ultra_weak ", "ultraweak"},
      {" hat ", "hats"},
      {" measure ", "measures"},
      {" forward_euler ", "euler"},
      {" implicit_euler ", "backward_euler"},
      {" cn trapezoidal ", "crank_nicolson"},
      {" ssprk2 ssprk22 ssp_rk2 tvdrk2 tvd_rk2 heun ", "rk2"},
      {" ssprk3 ssprk33 ssp_rk3 tvdrk3 tvd_rk3 ", "rk3"},
      {" lserk lserk4 lsrk54 ", "lsrk4"},
      {" max maximum inf sup l_inf linfty l_infty linfinity ", "linf"},
      {" l_1 ", "l1"},
      {" l_2 ", "l2"},
      {" gauss_radau radau ", "ggr"},
      {" gll lgl gauss_lobatto ", "lobatto"},
      {" clamped ", "dirichlet"},
      {" t ", "final_time"},
      {" normalize ", "normalise"}};
  std::string word = lower_case(name);
  std::ranges::replace(word, '-', '_');
  for (const auto& [names, ours] : others) {
    if (word.find(' ') == std::string::npos &&
        names.find(' ' + word + ' ') != std::string_view::npos) {
      return std::string(ours);
    }
  }
  return word;
}

std::optional<std::string> not_built(std::string_view name) {
  constexpr std::pair<std::string_view, std::string_view> missing[] = {
      {" robin ",
       "write a Robin condition as the expression that an end gives, like {\"left\": [\"u\"], "
       "\"right\": [\"u_x + 3*u\"]}"},
      {" limiter limiters tvb minmod weno ",
       "limiters are not built; study a smooth solution, or your own solver"},
      {" triangle triangles triangular unstructured ",
       "triangles are not built; use a rectangle, or study your own solver"},
      {" hdg c22 hybridizable ",
       "HDG and fluxes with C22 need a solve for each flux, and are not built; use LDG or `scheme "
       "= sipg`, or study your own solver"},
      {" bdf bdf2 bdf3 adams ab2 ab3 leapfrog multistep ",
       "multistep methods are not built; use a Runge-Kutta method, or study your own solver"}};
  for (const auto& [names, message] : missing) {
    if (names.find(' ' + lower_case(name) + ' ') != std::string_view::npos) {
      return std::string(message);
    }
  }
  return std::nullopt;
}

std::string unknown_name(std::string_view kind, std::string_view name,
                         const std::vector<std::string>& candidates) {
  if (const auto message = kind == "column" ? std::nullopt : not_built(name)) return *message;
  const std::string nearest = nearest_name(name, candidates);
  std::string message =
      fmt::format("unknown {} {}{}", kind, quote(name),
                  nearest.empty() ? "." : "; did you mean " + quote(nearest) + "?");
  if (!candidates.empty() && candidates.size() <= (nearest.empty() ? 100 : 12)) {
    message += fmt::format(" The choices are: {}", fmt::join(candidates, ", "));
  }
  return message;
}

}  // namespace convstudy::solver
