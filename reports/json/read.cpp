#include <fmt/format.h>

#include <algorithm>
#include <convstudy/reports.hpp>
#include <stdexcept>

#include "reports/json/json.hpp"
#include "reports/json/records.hpp"
#include "reports/json/schema.hpp"
#include "reports/verdicts.hpp"

namespace convstudy::reports {
namespace {

[[noreturn]] void damaged(std::string_view cause) {
  throw std::invalid_argument(
      fmt::format("the results are damaged: {}; restore the file, or run the study again", cause));
}

class Reader {
 public:
  explicit Reader(const Json& object) : object_(object) {}

  void operator()(const char* key, auto& field) const { decode(at(key), key, field); }

  void if_set(const char* key, auto& field) const {
    if (object_.contains(key)) (*this)(key, field);
  }

  void embedded(const char* key, std::string& text) const {
    require(at(key).is_object(), key, "an object");
    text = dump_json_line(at(key));
  }

  template <class Item>
  void by_norm(const char* key, std::vector<Item>& items, auto part) const {
    require(at(key).is_object(), key, "an object");
    for (const auto& variable : at(key).items()) {
      require(variable.value().is_object(), key, "filed by variable and norm");
      for (const auto& norm : variable.value().items()) {
        auto item = std::ranges::find_if(items, [&](const Item& other) {
          return other.variable == variable.key() && other.norm == norm.key();
        });
        if (item == items.end()) item = items.emplace(item);
        item->variable = variable.key();
        item->norm = norm.key();
        decode(norm.value(), key, part(*item));
      }
    }
  }

  template <class Value>
  static void decode(const Json& json, const char* key, Value& value) {
    if constexpr (std::same_as<Value, bool>) {
      require(json.is_boolean(), key, "true or false");
      value = json.get<bool>();
    } else if constexpr (std::integral<Value>) {
      constexpr auto largest = static_cast<double>(std::numeric_limits<Value>::max());
      require(json.is_number_integer() && std::abs(json.get<double>()) < largest, key,
              "a whole number");
      value = json.get<Value>();
    } else if constexpr (std::same_as<Value, double>) {
      require(json.is_number() || json.is_null(), key, "a number");
      value = json.is_null() ? std::numeric_limits<double>::quiet_NaN() : json.get<double>();
    } else if constexpr (std::same_as<Value, std::string>) {
      require(json.is_string(), key, "text");
      value = json.get<std::string>();
    } else {
      require(json.is_object(), key, "an object");
      const Reader reader(json);
      fields(reader, value);
    }
  }

 private:
  static void require(bool condition, const char* key, const char* what) {
    if (!condition) damaged(fmt::format("\"{}\" is not {}", key, what));
  }

  [[nodiscard]] const Json& at(const char* key) const {
    const auto found = object_.find(key);
    if (found == object_.end()) damaged(fmt::format("\"{}\" is missing", key));
    return *found;
  }

  template <class Enum>
  static Enum named(const Json& json, const char* key, const auto& rows, auto name_of) {
    std::string name;
    decode(json, key, name);
    const auto found = std::ranges::find(rows, name, name_of);
    require(found != rows.end(), key, "one that this release knows");
    return static_cast<Enum>(found - rows.begin());
  }

  static void decode(const Json& json, const char* key, Verdict& verdict) {
    verdict = named<Verdict>(json, key, verdict_words, &VerdictWords::name);
  }

  static void decode(const Json& json, const char* key, ResultKind& kind) {
    kind = named<ResultKind>(json, key, kind_names, std::identity{});
  }

  template <class Value>
  static void decode(const Json& json, const char* key, std::optional<Value>& value) {
    if (json.is_null()) return;
    Value present{};
    decode(json, key, present);
    value = std::move(present);
  }

  template <class Value>
  static void decode(const Json& json, const char* key, std::vector<Value>& values) {
    require(json.is_array(), key, "a list");
    for (const Json& entry : json) {
      Value value{};
      decode(entry, key, value);
      values.push_back(std::move(value));
    }
  }

  static void decode(const Json& json, const char* key,
                     std::vector<std::pair<std::string, std::string>>& pairs) {
    require(json.is_object(), key, "an object");
    for (const auto& member : json.items()) {
      decode(member.value(), key, pairs.emplace_back(member.key(), "").second);
    }
  }

  const Json& object_;
};

void require_known_format(const Json& document) {
  if (!document.is_object() || !document.contains("format_version")) {
    throw std::invalid_argument(
        "it has no \"format_version\", so it does not hold saved results; give a results.json");
  }
  int version = 0;
  Reader{document}("format_version", version);
  if (version > format_version) {
    throw std::invalid_argument(fmt::format(
        "its format_version {} is newer than this release reads ({}); upgrade convstudy", version,
        format_version));
  }
  if (version < 1) damaged(fmt::format("there is no format_version {}", version));
}

/// The writers index lists side by side.
void require_equal_lengths(const Results& results) {
  for (const auto* histories : {&results.histories, &results.baselines}) {
    for (const History& history : *histories) {
      for (const Curve& curve : history.curves) {
        const std::size_t n = history.times.size();
        if (n == 0 || curve.values.size() != n || curve.uncertainties.size() != n ||
            curve.resolved.size() != n) {
          damaged("a history does not have one error for each time");
        }
      }
    }
  }
  for (const TableColumn& column : results.columns) {
    const std::size_t n = column.h.size();
    if (column.values.size() != n || column.orders.size() != n || column.resolutions.size() != n) {
      damaged("a column does not have one value for each h");
    }
  }
  if (results.shard_count < 0 || results.shard_count > 100'000) {
    damaged("\"shard_count\" is out of range");
  }
}

}  // namespace

SavedRun read_run(std::string_view line) {
  SavedRun run;
  Reader::decode(parse_json(line), "level", run);
  return run;
}

}  // namespace convstudy::reports

convstudy::Results convstudy::read_results(std::string_view json) {
  const reports::Json document = reports::parse_json(json);
  reports::require_known_format(document);
  Results results;
  reports::Reader::decode(document, "results", results);
  reports::require_equal_lengths(results);
  return results;
}
