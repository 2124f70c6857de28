// The values of options and of a study file's keys, as text.
#pragma once

#include <algorithm>
#include <convstudy/solver.hpp>
#include <convstudy/study.hpp>
#include <cstdint>
#include <limits>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "reports/json/json.hpp"
#include "solver/plain/description.hpp"
#include "study/common/execution.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {

/// A constant expression.
[[nodiscard]] double parse_number(std::string_view text);

[[nodiscard]] int parse_integer(std::string_view text, int low, int high);

/// The trimmed items between commas; none may be empty.
[[nodiscard]] std::vector<std::string_view> parse_list(std::string_view text);

/// "2", "1,2,4" or "1..3", sorted and distinct. With `doubling`, "16..64" is 16, 32 and 64.
[[nodiscard]] std::vector<int> parse_integers(std::string_view text, bool doubling);

/// A list whose items are numbers or FROM..TO:COUNT, distinct and in the order given.
[[nodiscard]] std::vector<double> parse_numbers(std::string_view text);

/// A list of positive numbers in the order given, in which FROM..TO halves or doubles.
[[nodiscard]] std::vector<double> parse_geometric(std::string_view text);

/// Stands for the upwind weight until the problem is known.
inline constexpr double upwind_weight = std::numeric_limits<double>::max();

/// A list of "THETA:LAMBDA", of single numbers that set both, or of names like "central".
[[nodiscard]] std::vector<Flux> parse_fluxes(std::string_view text);

/// The order of "u", "u_x", "u_xx" and so on; nothing for any other name.
[[nodiscard]] std::optional<int> derivative_order(std::string_view name);

[[nodiscard]] Shard parse_shard(std::string_view text);

template <class Enum>
struct Named {
  std::string_view name;
  Enum value;
};

inline constexpr Named<Precision> precision_names[] = {{"auto", Precision::automatic},
                                                       {"double", Precision::binary64},
                                                       {"dd", Precision::double_double},
                                                       {"qd", Precision::quad_double}};
inline constexpr Named<Stepper> stepper_names[] = {{"implicit", Stepper::implicit},
                                                   {"rk3", Stepper::rk3},
                                                   {"fourier", Stepper::fourier},
                                                   {"euler", Stepper::euler},
                                                   {"rk2", Stepper::rk2},
                                                   {"rk4", Stepper::rk4},
                                                   {"lsrk4", Stepper::lsrk4},
                                                   {"backward_euler", Stepper::backward_euler},
                                                   {"crank_nicolson", Stepper::crank_nicolson},
                                                   {"imex1", Stepper::imex1},
                                                   {"imex2", Stepper::imex2},
                                                   {"imex3", Stepper::imex3},
                                                   {"tableau", Stepper::tableau}};

inline constexpr Named<Refinement::Kind> refinement_names[] = {

    {"spacing", Refinement::Kind::spacing},
    {"count", Refinement::Kind::count},
    {"degree", Refinement::Kind::degree},
    {"level", Refinement::Kind::level}};

template <class Rows, class Enum>
std::string name_of(const Rows& rows, Enum value) {
  const auto found = std::ranges::find(rows, value, [](const auto& row) { return row.value; });
  return found == std::end(rows) ? "" : std::string(found->name);
}

// The values of a study file's keys. An option's value is a JSON string.

using reports::dump_json_line;
using reports::Json;
using reports::parse_json;

[[nodiscard]] std::string scalar(const Json& value);
/// The items of a list, or a single value.
[[nodiscard]] std::vector<std::string> scalars(const Json& value);
/// A JSON list means the same as its items between commas.
[[nodiscard]] std::string list(const Json& value);
/// The items of a list, or of a text between commas.
[[nodiscard]] std::vector<std::string> items(const Json& value);
/// The same, but a comma within brackets stays, and an item may be an object.
[[nodiscard]] std::vector<Json> formulas_in(const Json& given);
/// The same for expressions, whose text may stand in square brackets and have quotes.
[[nodiscard]] std::vector<std::string> bracketed_items(const Json& value);
[[nodiscard]] bool flag(const Json& value);
/// `sample` shows in the refusal how to write one.
const Json& object(const Json& value, std::string_view sample);
/// The JSON that an option spells out, or else the value itself.
[[nodiscard]] Json parse_if_json(const Json& value);

/// The same, but not an expression that begins with a bracket.
[[nodiscard]] Json parse_if_json_of_texts(const Json& given);

/// Adds the members of an object, or each "NAME=TEXT" of a list.
void read_named_texts(const Json& value, std::map<std::string, std::string>& texts);

/// The members of an object, or one for each text NAME=VALUE. `sample` shows how to write one.
[[nodiscard]] std::vector<std::pair<std::string, Json>> members(const Json& value,
                                                                std::string_view sample);

/// A number if that spells it the same way, and else text.
[[nodiscard]] Json as_json(const Constant& number);

template <class Value>
Json as_json(const Value& value) {
  return value;
}

template <class Value>
Json as_json(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

template <class Value>
Json as_json(const std::vector<Value>& values) {
  Json list = Json::array();
  for (const Value& value : values) list.push_back(as_json(value));
  return list;
}

// A null leaves a key out of the saved settings.

template <class Value>
Json unless_empty(const Value& value) {
  return value.empty() ? Json() : Json(value);
}

/// Adds an object's members, or the items of a text like "l2=3,h1=2". A value alone is for "*".
void read_texts_by_name(const Json& given, std::map<std::string, std::string>& texts);

/// The same for numbers.
void read_numbers_by_name(const Json& value, std::map<std::string, double>& numbers);

/// The same for positive ones.
void read_sizes_by_name(const Json& value, std::map<std::string, double>& numbers);

/// Whether a name like "l2", "p" or "u.l2" names this column: 2 if by both its parts, 1 if by one,
/// and else 0. The letter case of a norm does not count.
[[nodiscard]] int exactness_of(std::string_view name, const std::string& norm,
                               const std::string& variable);

/// Of the entries that name a column most exactly, or else of that for "*", the least value.
/// `value_of` gives it.
template <class Entries, class ValueOf = std::identity>
std::optional<double> entry_for(const Entries& entries, const std::string& norm,
                                const std::string& variable = "", ValueOf value_of = {}) {
  std::optional<std::pair<int, double>> best;
  for (const auto& [name, value] : entries) {
    const int exactness = exactness_of(name, norm, variable);
    if (exactness == 0 && name != "*") continue;
    const std::pair<int, double> entry(-exactness, value_of(value));
    best = std::min(best.value_or(entry), entry);
  }
  return best ? std::optional(best->second) : std::nullopt;
}

/// The values that are numbers. A command's parameter may be any text.
[[nodiscard]] solver::NamedNumbers numbers_among(
    const std::vector<std::pair<std::string, std::string>>& values);

/// The value of an expected order's expression.
/// @throws std::invalid_argument unless it is positive.
[[nodiscard]] double expected_order(const std::string& text,
                                    const std::map<std::string, double, std::less<>>& names);

/// The value of `order_in` on each of these meshes, which are given by their N from coarse to fine.
/// @throws std::invalid_argument unless the values are positive and fall.
[[nodiscard]] std::vector<double> spacings_by(const std::string& formula,
                                              const std::vector<double>& cells,
                                              solver::NamedNumbers names);

/// The names that are singled out.
[[nodiscard]] std::vector<std::string> names_judged(
    const std::map<std::string, std::string>& expected, const Criteria& criteria);

void apply_criteria(const Criteria& criteria, const std::string& norm, Assessment& column,
                    const std::string& variable = "");

}  // namespace convstudy::study
