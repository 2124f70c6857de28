#include "reports/json/json.hpp"
#include "reports/json/records.hpp"
#include "reports/json/schema.hpp"
#include "reports/verdicts.hpp"

namespace convstudy::reports {
namespace {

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
/// every missing value for an undefined norm.
int oldest_format(const Results& results) {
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

}  // namespace

std::string write_json(const Results& results) {
  Json document = Json::object();
  document.get_ref<Json::object_t&>().reserve(32);
  Writer writer(document);
  writer("format_version", oldest_format(results));
  fields(writer, results);
  return dump_json(document);
}

std::string write_run(const SavedRun& run) { return dump_json_line(Writer::encode(run)); }

}  // namespace convstudy::reports
