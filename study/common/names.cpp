#include "study/common/names.hpp"

#include <re2/re2.h>
#include <algorithm>
#include <string>
#include <vector>

#include "solver/plain/names.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

/// `list` has a space before and after each word.
bool has_word(std::string_view list, std::string_view word) {
  return contains(list, " " + std::string(word) + " ");
}

/// Runs of letters, in lower case, without a unit in brackets at the end.
std::vector<std::string> words_of(std::string_view name) {
  std::string text = solver::lower_case(name.substr(0, 200));
  for (const std::string_view delta : {"Δ", "δ", "delta"}) replace_all(text, delta, "d");
  replace_all(text, "τ", "tau");
  replace_all(text, "θ", "theta");
  replace_all(text, "λ", "lambda");
  const std::size_t unit = std::min(text.rfind(" ("), text.rfind('['));
  if (unit != std::string::npos && unit > 0 &&
      (text.size() - unit <= 6 || (text[unit] == '[' && !contains(text, "err")))) {
    text.erase(unit);
  }
  std::vector<std::string> words(1);
  for (const char c : text) {
    if (is_letter(c)) {
      words.back() += c;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

struct Vocabulary {
  Meaning meaning;
  std::string_view whole;  ///< The name's letters, run together, are one of these.
  std::string_view word;   ///< One of the name's words is one of these.
};

// The first that fits decides.
constexpr Vocabulary vocabularies[] = {
    {Meaning::order, " o ord oc co cr roc ooc ooa conv pobs ",
     " order orders rate rates eoc eocs noc slope ratio ordre ordnung orden ordine taux "
     "reduction "},
    {Meaning::error, " e l h li ", " error errors err erreur fehler errore norm linf linfty "},
    {Meaning::spacing, " h dx dy dz ds dr hx hy hz hk maxh hh ", " spacing dx hmax hmin diameter "},
    {Meaning::unknowns, " nu ndof ndofs ndf df degreesoffreedom ",
     " dof dofs unknowns ndof ndofs "},
    {Meaning::cells,
     " n nx ny nz ne nc nel nelem nelems nelements ncell ncells numcells npts npoints np nxn nxny ",
     " cells elements elems points nodes vertices triangles zones intervals zellen "},
    {Meaning::mesh, " mesh grid size gridsize resolution res step ", " "},
    {Meaning::time_step, " dt ht tau timestep timestepsize ", " dt "},
    {Meaning::steps, " nt nsteps steps timesteps ", " "},
    {Meaning::index, " i idx index id no nr row run case ref refs lev lvl unnamed ",
     " cycle level levels refinement refinements "},
    {Meaning::parameter,
     " k p deg poly polydeg t theta lambda cfl eps epsilon re alpha beta gamma dim finaltime ",
     " degree method scheme "},
    {Meaning::cost, " it its s ms ",
     " time cpu wall walltime runtime seconds sec secs elapsed memory mem mb iterations iter iters "
     "niter nit timestamp zeit temps tiempo date hours minutes flops gflops mflops speedup "
     "throughput assemble assembly setup solve evaluations nfev evals "},
};

}  // namespace

Meaning meaning_of(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  if (words.empty()) return name == "#" ? Meaning::index : Meaning::unknown;
  std::string letters;
  for (const std::string& word : words) letters += word;
  if (letters == "h" && trim(name).starts_with("1/")) return Meaning::cells;
  // E0 is more often an initial energy than an error.
  if (letters == "e" && trim(name, "$} ").ends_with('0')) return Meaning::unknown;
  static const re2::RE2 width("[a-z]*(mesh|cell|elem(ent)?|step)(size|width)s?h?");
  if (re2::RE2::FullMatch(letters, width)) return Meaning::spacing;
  // h is the spacing, but H1 is a norm.
  if (letters == "h" && std::ranges::none_of(name, is_digit)) return Meaning::spacing;
  // As in a log's "error for N".
  if (words.size() > 1 && has_word(" h n ", words.back()) &&
      has_word(" for with at ", words[words.size() - 2])) {
    return words.back() == "h" ? Meaning::spacing : Meaning::cells;
  }
  for (const Vocabulary& vocabulary : vocabularies) {
    const auto is_listed = [&](const std::string& word) { return has_word(vocabulary.word, word); };
    if (has_word(vocabulary.whole, letters) || std::ranges::any_of(words, is_listed)) {
      return vocabulary.meaning;
    }
  }
  // Such as "mesh size h" and "grid_n", but not "u_h".
  if (words.size() > 1 && has_word(" h n ", words.back()) && !is_digit(name.back()) &&
      (words[0].size() > 3 || name[name.size() - 2] == ' ')) {
    return words.back() == "h" ? Meaning::spacing : Meaning::cells;
  }
  return contains(letters, "err") ? Meaning::error : Meaning::unknown;
}

bool names_a_field(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  return !words.empty() && has_word(" u v w p q t e rho phi psi ", words[0]);
}

bool is_degree_name(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  return !words.empty() && (words.back() == "degree" ||
                            (words.size() == 1 && has_word(" k p deg poly polydeg ", words[0])));
}

bool is_points_name(std::string_view name) {
  const std::string text = solver::lower_case(name);
  return contains(text, "points") || contains(text, "pts") || contains(text, "nodes") ||
         contains(text, "vertices");
}

bool starts_footer(std::string_view text) {
  const std::vector<std::string> words = words_of(text);
  return !words.empty() && has_word(
                               " mean average avg total totals sum order orders rate rates fit "
                               "fitted slope overall expected observed "
                               "verdict eoc theory theoretical predicted estimated convergence "
                               "least median min max count summary ",
                               words[0]);
}

}  // namespace convstudy::study
