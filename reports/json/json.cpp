#include "reports/json/json.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <convstudy/reports.hpp>
#include <iterator>
#include <set>
#include <stdexcept>
#include <vector>

#include "reports/common/records.hpp"
#include "reports/json/schema.hpp"

namespace convstudy::reports {
namespace {

constexpr std::size_t max_depth = 200;
/// An ordered object is searched key by key.
constexpr std::size_t max_keys = 10'000;

/// Reads through a document before any tree is built.
class Inspector final : public Json::json_sax_t {
 public:
  explicit Inspector(std::string_view text) : text_(text) {}

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_object(std::size_t size) override { return start_array(size); }
  bool end_object() override { return end_array(); }

  bool start_array(std::size_t /*size*/) override {
    keys_.emplace_back();
    if (keys_.size() <= max_depth) return true;
    throw std::invalid_argument("the JSON is nested past the limit of 200 levels; flatten it");
  }

  bool end_array() override {
    keys_.pop_back();
    return true;
  }

  bool key(string_t& name) override {
    if (!keys_.back().insert(name).second) {
      throw std::invalid_argument(
          fmt::format("the key {} is given twice; keep one", dump_json_line(name.substr(0, 80))));
    }
    if (keys_.back().size() <= max_keys) return true;
    throw std::invalid_argument("a JSON object has more than the limit of 10,000 keys");
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const Json::exception& error) override {
    const std::string_view before = text_.substr(0, position);
    const auto line = 1 + std::count(before.begin(), before.end() - (before.empty() ? 0 : 1), '\n');
    if (position > text_.size()) {
      throw std::invalid_argument(
          fmt::format("the JSON ends unfinished at line {}: it is empty or truncated, or lacks a "
                      "closing bracket",
                      line));
    }
    std::string_view cause = error.what();
    const std::size_t dash = cause.find(" - ");
    cause.remove_prefix(dash == std::string_view::npos ? cause.find("] ") + 2 : dash + 3);
    throw std::invalid_argument(
        fmt::format("invalid JSON at line {}, column {}: {}. Check the commas and the straight "
                    "double quotes there",
                    line, position - (before.rfind('\n', position - 2) + 1), cause.substr(0, 200)));
  }

 private:
  std::string_view text_;
  std::vector<std::set<std::string>> keys_;
};

void append_string(std::string& out, const std::string& text) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (std::ranges::all_of(text, is_plain)) {
    out.append(1, '"').append(text) += '"';
  } else {
    out += Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
  }
}

void append_scalar(std::string& out, const Json& json) {
  if (json.is_string()) {
    append_string(out, json.get_ref<const std::string&>());
  } else if (json.is_boolean()) {
    out += json.get<bool>() ? "true" : "false";
  } else if (json.is_number_integer()) {
    out += json.dump();
  } else if (json.is_number_float() && std::isfinite(json.get<double>())) {
    // -0 would be read back as 0.
    fmt::format_to(std::back_inserter(out), "{}", json.get<double>() + 0.0);
  } else {
    out += "null";
  }
}

/// `indent` is negative for a single line.
void append(std::string& out, const Json& json, int indent) {
  if (!json.is_structured()) return append_scalar(out, json);
  const auto needs_a_line = [](const Json& member) {
    if (member.is_string()) return member.get_ref<const std::string&>().size() > 60;
    return member.is_object() || (member.is_array() && !member.empty());
  };
  const bool broken = indent >= 0 && std::any_of(json.begin(), json.end(), needs_a_line);
  out += json.is_object() ? '{' : '[';
  for (auto member = json.begin(); member != json.end(); ++member) {
    if (member != json.begin()) out += broken ? "," : ", ";
    if (broken) out.append(1, '\n').append(indent + 2, ' ');
    if (json.is_object()) {
      append_string(out, member.key());
      out += ": ";
    }
    append(out, *member, broken ? indent + 2 : -1);
  }
  if (broken) out.append(1, '\n').append(indent, ' ');
  out += json.is_object() ? '}' : ']';
}

class Writer {
 public:
  explicit Writer(Json& object) : object_(object) {}

  void operator()(const char* key, const auto& field) { object_[key] = encode(field); }

  template <class Field>
  void if_set(const char* key, const Field& field) {
    if constexpr (requires { field.empty(); }) {
      if (!field.empty()) (*this)(key, field);
    } else if (field) {
      (*this)(key, field);
    }
  }

  void embedded(const char* key, const std::string& text) { object_[key] = parse_json(text); }

  void by_norm(const char* key, const auto& items, auto part) {
    Json filed = Json::object();
    for (const auto& item : items) filed[item.variable][item.norm] = encode(part(item));
    object_[key] = std::move(filed);
  }

  template <class Value>
  static Json encode(const Value& value) {
    if constexpr (std::is_arithmetic_v<Value> || std::same_as<Value, std::string>) {
      return value;
    } else {
      Json object = Json::object();
      object.get_ref<Json::object_t&>().reserve(16);  // growing would copy the members
      Writer writer(object);
      fields(writer, value);
      return object;
    }
  }

 private:
  static Json encode(Verdict verdict) { return words_for(verdict).name; }
  static Json encode(ResultKind kind) { return kind_names[static_cast<std::size_t>(kind)]; }

  template <class Value>
  static Json encode(const std::optional<Value>& value) {
    return value ? encode(*value) : Json();
  }

  template <class Value>
  static Json encode(const std::vector<Value>& values) {
    Json list = Json::array();
    for (const Value& value : values) list.push_back(encode(value));
    return list;
  }

  static Json encode(const std::vector<std::pair<std::string, std::string>>& pairs) {
    Json object = Json::object();
    for (const auto& [name, value] : pairs) object[name] = value;
    return object;
  }

  Json& object_;
};

/// Format 2 lacks three verdicts, and would judge a merged column without its criteria.
bool needs_third_format(const Assessment& column) {
  return column.verdict > Verdict::converging || column.at_most || column.floor || column.two_sided;
}

/// Format 1 takes every level for a mesh, every value for an error that falls like a power, and
/// every missing value for an undefined norm. Up to format 3, every scheme is LDG, and orders are
/// in h.
int oldest_format(const Results& results) {
  const auto is_labelled = [](const auto& item) { return !item.scheme.empty(); };
  const Json settings = parse_json(results.settings);
  const auto is_given = [&](const char* key) { return settings.contains(key); };
  if (results.map.is_typed ||
      std::ranges::any_of(
          std::array{"measures", "order_in", "uniform_in", "field_as", "arrays", "up_to_constant"},
          is_given) ||
      std::ranges::any_of(results.series, is_labelled) ||
      std::ranges::any_of(results.histories, is_labelled)) {
    return 4;
  }
  if (results.kind == ResultKind::study && !results.concordance.empty()) return 3;
  if (std::ranges::any_of(results.columns, needs_third_format)) return 3;
  for (const Series& series : results.series) {
    if (std::ranges::any_of(series.orders, needs_third_format)) return 3;
  }
  for (const Series& series : results.series) {
    if (!series.refines.empty() || series.quantity) return 2;
    for (const Level& level : series.levels) {
      if (std::ranges::any_of(level.errors, &Error::no_reference)) return 2;
    }
  }
  return std::ranges::any_of(results.columns, &TableColumn::exponential) ||
                 !results.unjudged.empty()
             ? 2
             : 1;
}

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

Json parse_json(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) {
    throw std::invalid_argument("the JSON holds a zero byte, so it is damaged or is not text");
  }
  Inspector inspector(text);
  Json::sax_parse(text.begin(), text.end(), &inspector, Json::input_format_t::json, true, true);
  return Json::parse(text.begin(), text.end(), nullptr, true, true);
}

std::string dump_json(const Json& json) {
  std::string out;
  append(out, json, 0);
  return out += '\n';
}

std::string dump_json_line(const Json& json) {
  std::string out;
  append(out, json, -1);
  return out;
}

std::string write_json(const Results& results) {
  Json document = Json::object();
  document.get_ref<Json::object_t&>().reserve(32);
  Writer writer(document);
  writer("format_version", oldest_format(results));
  fields(writer, results);
  return dump_json(document);
}

std::string write_run(const SavedRun& run) { return dump_json_line(Writer::encode(run)); }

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
