#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "reports/common/document.hpp"
#include "reports/common/records.hpp"
#include "reports/writers/writers.hpp"

namespace convstudy::reports {
namespace {

class Csv {
 public:
  /// Adds fields to the current row.
  template <class... Fields>
  Csv& add(const Fields&... fields) {
    ((append(fields), text_ += ','), ...);
    return *this;
  }

  void end_row() { text_.back() = '\n'; }
  std::string take() { return std::move(text_); }

 private:
  void append(std::string_view words) { text_ += escape_csv(words); }
  void append(const char* words) { text_ += words; }
  void append(bool flag) { text_ += flag ? "true" : "false"; }
  void append(int number) { text_ += std::to_string(number); }
  void append(Verdict verdict) { text_ += words_for(verdict).name; }
  void append(double number) {
    if (std::isfinite(number)) fmt::format_to(std::back_inserter(text_), "{}", number);
  }
  template <class Value>
  void append(const std::optional<Value>& value) {
    if (value) append(*value);
  }

  std::string text_;
};

std::string note_on(const Level& level, const Error& error) {
  if (level.status != "ok") return level.message;
  if (error.no_reference) return "unresolved: the reference solution does not converge";
  if (!error.value) return "undefined";
  if (!std::isfinite(*error.value)) return "not finite";
  if (error.exact) return "exact";
  if (!level.field_as.empty() && !error.resolved) return "unresolved: " + level.message;
  if (level.field_as == "points" && error.norm.starts_with('l')) return "nodal";
  return error.resolved ? "" : "unresolved: the uncertainty exceeds 1e-4 of the value";
}

void add_concordance(Csv& csv, const Results& results, const Series& series, const Level& level,
                     const Error& error) {
  const auto entry = std::ranges::find_if(results.concordance, [&](const Concordance& other) {
    return other.table == series.table && other.k == series.k && other.cells == level.cells &&
           other.variable == error.variable && other.norm == error.norm;
  });
  if (entry == results.concordance.end()) {
    csv.add("", "");
  } else {
    csv.add(entry->published, entry->agreement);
  }
}

void add_series(Csv& csv, const Results& results) {
  const bool paper = results.kind == ResultKind::paper;
  // Columns that few studies have come last, so that the others keep their places.
  const auto any_level = [&](std::optional<double> Level::*field) {
    return std::ranges::any_of(results.series, [&](const Series& series) {
      return !series.levels.empty() && series.levels[0].*field;
    });
  };
  const bool has_dt = any_level(&Level::dt), has_refined = !has_dt && any_level(&Level::refined),
             has_cost = any_level(&Level::cost);
  std::vector<std::string> heads{"k",        "theta",     "lambda",  "cells",    "h",
                                 "variable", "norm",      "error",   "order",    "uncertainty",
                                 "resolved", "precision", "status",  "expected", "basis",
                                 "observed", "fitted",    "verdict", "note"};
  if (paper) heads.insert(heads.end(), {"published", "agreement"});
  if (has_dt || has_refined) heads.emplace_back(has_dt ? "dt" : "refined");
  if (has_cost) heads.emplace_back("cost");
  if (!results.series.empty()) {
    std::ptrdiff_t place = 3;  // after lambda
    for (const auto& [name, value] : variations_of(results.series.front())) {
      const std::string head = std::ranges::count(heads, name) > 0 ? "parameter." + name : name;
      heads.insert(heads.begin() + place++, head);
    }
  }
  if (paper) csv.add("table");
  for (const std::string& head : heads) csv.add(head);
  csv.end_row();
  for (const Series& series : results.series) {
    for (const Level& level : series.levels) {
      std::vector<Error> errors = level.errors;
      if (errors.empty()) errors.emplace_back();  // a failed run has a row too
      for (const Error& error : errors) {
        if (paper) csv.add(series.table);
        csv.add(series.k, series.theta, series.lambda);
        for (const auto& parameter : variations_of(series)) csv.add(parameter.second);
        csv.add(level.cells, level.h, error.variable, error.norm, error.value, error.order,
                error.uncertainty, error.resolved, level.precision, level.status);
        const Orders* found = find_norm(series.orders, error.variable, error.norm);
        const Assessment orders =
            found != nullptr ? Assessment(*found) : Assessment{.verdict = Verdict::failed};
        csv.add(orders.expected, orders.basis, orders.observed,
                orders.exponential ? orders.rate : orders.fitted, orders.verdict,
                note_on(level, error));
        if (paper) add_concordance(csv, results, series, level, error);
        if (has_dt) csv.add(level.dt);
        if (has_refined && level.label.empty()) csv.add(level.refined);
        if (!level.label.empty()) csv.add(level.label);
        if (has_cost) csv.add(level.cost);
        csv.end_row();
      }
    }
  }
}

void add_histories(Csv& csv, const Results& results) {
  const bool has_schemes = !results.histories.empty() && !results.histories[0].scheme.empty();
  if (has_schemes) csv.add("scheme");
  csv.add("k", "cells", "theta", "lambda", "growth_rate", "status", "variable", "norm", "time",
          "error", "uncertainty", "resolved")
      .end_row();
  for (const History& history : results.histories) {
    const auto start_row = [&]() -> Csv& {
      if (has_schemes) csv.add(history.scheme);
      return csv.add(history.k, history.cells, history.theta, history.lambda, history.growth_rate,
                     history.status);
    };
    if (history.curves.empty()) start_row().add("", "", "", "", "", false).end_row();
    for (const Curve& curve : history.curves) {
      for (std::size_t i = 0; i < history.times.size(); ++i) {
        start_row()
            .add(curve.variable, curve.norm, history.times[i], curve.values[i],
                 curve.uncertainties[i], static_cast<bool>(curve.resolved[i]))
            .end_row();
      }
    }
  }
}

void add_points(Csv& csv, const Results& results) {
  const std::vector<std::string>& over = results.map.over;
  csv.add(over.empty() ? "theta" : over[0]);
  if (over.size() != 1) csv.add(over.empty() ? "lambda" : over[1]);
  csv.add("growth_rate", "dissipative", "dispersive", "stable", "max_cfl").end_row();
  for (const FluxPoint& point : results.map.points) {
    csv.add(point.theta);
    if (over.size() != 1) csv.add(point.lambda);
    csv.add(point.growth_rate, point.dissipative, point.dispersive, point.stable, point.max_cfl)
        .end_row();
  }
}

void add_columns(Csv& csv, const Results& results) {
  csv.add("block", "column", "h", "value", "order", "expected", "observed", "fitted", "verdict",
          "richardson_order", "extrapolated", "gci")
      .end_row();
  for (const TableColumn& column : results.columns) {
    const Richardson richardson = column.richardson.value_or(Richardson{});
    for (std::size_t i = 0; i < column.h.size(); ++i) {
      csv.add(column.block, column.name, column.h[i], column.values[i], column.orders[i],
              column.expected, column.observed, column.fitted, column.verdict, richardson.order,
              richardson.extrapolated, richardson.gci)
          .end_row();
    }
  }
}

void add_changes(Csv& csv, const Results& results) {
  csv.add("change", "where", "before", "after", "relative").end_row();
  for (const Change& change : results.changes) {
    csv.add(change.change, change.where, change.before, change.after, change.relative).end_row();
  }
}

}  // namespace

std::string write_csv(const Results& results) {
  // In the order of ResultKind.
  constexpr std::array adders{add_series, add_series,  add_histories,
                              add_points, add_columns, add_changes};
  Csv csv;
  adders[static_cast<std::size_t>(results.kind)](csv, results);
  return csv.take();
}

}  // namespace convstudy::reports
