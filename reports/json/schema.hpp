// The fields of each record in JSON, listed once for both reading and writing.
//
//   io(key, field)                   a field that is always written
//   io.if_set(key, field)            one that is left out while it is empty
//   io.by_norm(key, items, fields)   items filed as {variable: {norm: ...}}
#pragma once

#include <array>
#include <cmath>
#include <convstudy/results.hpp>
#include <limits>
#include <string_view>

#include "reports/json/json.hpp"

namespace convstudy::reports {

/// The newest. A document has the oldest one whose readers understand it.
inline constexpr int format_version = 4;

/// In the order of `ResultKind`.
inline constexpr std::array<std::string_view, 6> kind_names{"study",   "paper",  "growth",
                                                            "fluxmap", "orders", "diff"};

/// A record, const when it is written.
template <class Given, class Record>
concept Is = std::same_as<std::remove_const_t<Given>, Record>;

inline constexpr auto whole = [](auto& item) -> auto& { return item; };

template <Is<Error> Record>
void fields(auto& io, Record& error) {
  io("value", error.value);
  io("order", error.order);
  io("uncertainty", error.uncertainty);
  io("resolved", error.resolved);
  io.if_set("exact", error.exact);
  io.if_set("no_reference", error.no_reference);
  io.if_set("true_norm", error.true_norm);
  io.if_set("where", error.where);
  io.if_set("without_time_error", error.without_time_error);
  bool not_finite = error.value && !std::isfinite(*error.value);
  io.if_set("not_finite", not_finite);
  if constexpr (!std::is_const_v<Record>) {
    if (not_finite) error.value = std::numeric_limits<double>::quiet_NaN();
  }
}

void fields(auto& io, Is<Picture> auto& picture) {
  io("k", picture.k);
  io("cells", picture.cells);
  io("theta", picture.theta);
  io("lambda", picture.lambda);
  io("domain", picture.domain);
  io("solution", picture.solution);
  io("error", picture.error);
  io.if_set("edges", picture.edges);
  io.if_set("radau_points", picture.radau_points);
  io.if_set("radau_errors", picture.radau_errors);
  io.if_set("variable", picture.variable);
  io.if_set("exact", picture.exact);
}

void fields(auto& io, Is<Level> auto& level) {
  io("cells", level.cells);
  io("h", level.h);
  io.if_set("printed_h", level.printed_h);
  io.if_set("dt", level.dt);
  io.if_set("refined", level.refined);
  io.if_set("label", level.label);
  io.if_set("order_in", level.order_in);
  io.if_set("field_as", level.field_as);
  io.if_set("precision", level.precision);
  io.if_set("stepper", level.stepper);
  io.if_set("steps", level.steps);
  io("status", level.status);
  io.if_set("message", level.message);
  io.if_set("seconds", level.seconds);
  io.if_set("cost", level.cost);
  io.if_set("notices", level.notices);
  io.if_set("inputs", level.inputs);
  io.by_norm("errors", level.errors, whole);
}

void fields(auto& io, Is<SavedRun> auto& run) {
  fields(io, run.level);
  io.if_set("picture", run.picture);
}

void assessment_fields(auto& io, auto& assessment) {
  io("expected", assessment.expected);
  io.if_set("basis", assessment.basis);
  io.if_set("judged_by_fit", assessment.judged_by_fit);
  io("observed", assessment.observed);
  io("fitted", assessment.fitted);
  io.if_set("exponential", assessment.exponential);
  io.if_set("rate", assessment.rate);
  io.if_set("left_out", assessment.left_out);
  io.if_set("at_most", assessment.at_most);
  io.if_set("floor", assessment.floor);
  io.if_set("two_sided", assessment.two_sided);
  io("verdict", assessment.verdict);
  io.if_set("cause", assessment.cause);
}

void fields(auto& io, Is<Orders> auto& orders) {
  assessment_fields(io, orders);
  io.if_set("true_order", orders.true_order);
  io.if_set("quantity", orders.quantity);
  io.if_set("richardson", orders.richardson);
}

void fields(auto& io, Is<Series> auto& series) {
  io.if_set("table", series.table);
  io.if_set("scheme", series.scheme);
  io.if_set("choices", series.choices);
  io("k", series.k);
  io("theta", series.theta);
  io("lambda", series.lambda);
  io.if_set("final_time", series.final_time);
  io.if_set("parameters", series.parameters);
  io.if_set("refines", series.refines);
  io.if_set("refine_as", series.refine_as);
  io.if_set("quantity", series.quantity);
  io.if_set("cost", series.cost);
  io.if_set("order_in", series.order_in);
  io.if_set("time_order", series.time_order);
  io.if_set("step_power", series.step_power);
  io.if_set("is_steady", series.is_steady);
  io.if_set("layer", series.layer);
  io.if_set("notes", series.notes);
  io("levels", series.levels);
  io.by_norm("orders", series.orders, whole);
}

void fields(auto& io, Is<PaperTable> auto& table) {
  io("table", table.table);
  io("problem", table.problem);
  io("finding", table.finding);
}

void fields(auto& io, Is<Concordance> auto& entry) {
  io("table", entry.table);
  io("k", entry.k);
  io("variable", entry.variable);
  io("cells", entry.cells);
  io("norm", entry.norm);
  io("published", entry.published);
  io("computed", entry.computed);
  io("agreement", entry.agreement);
}

void fields(auto& io, Is<Search::Alternative> auto& alternative) {
  io.embedded("inferred", alternative.conventions);
}

void fields(auto& io, Is<Search> auto& search) {
  io("tried", search.tried);
  io.embedded("inferred", search.inferred);
  io("explained", search.explained);
  io("chance_matches", search.chance_matches);
  io("equal_fits", search.equal_fits);
  io("alternatives", search.alternatives);
}

/// A curve's lists are filed by its history.
void fields(auto& io, Is<Curve> auto& curve) {
  io.if_set("kind", curve.kind);
  io("slope", curve.slope);
  io.if_set("exponent", curve.exponent);
  io("final_ratio", curve.final_ratio);
  io("final_rank", curve.final_rank);
  io("growth_ratio", curve.growth_ratio);
  io("growth_rank", curve.growth_rank);
}

void fields(auto& io, Is<History> auto& history) {
  io.if_set("scheme", history.scheme);
  io("k", history.k);
  io("cells", history.cells);
  io("theta", history.theta);
  io("lambda", history.lambda);
  io("precision", history.precision);
  io("status", history.status);
  io.if_set("message", history.message);
  io("growth_rate", history.growth_rate);
  io("times", history.times);
  io.by_norm(
      "errors", history.curves, [](auto& curve) -> auto& { return curve.values; });
  io.by_norm(
      "uncertainties", history.curves, [](auto& curve) -> auto& { return curve.uncertainties; });
  io.by_norm(
      "resolved", history.curves, [](auto& curve) -> auto& { return curve.resolved; });
  io.by_norm("ranking", history.curves, whole);
}

void fields(auto& io, Is<FluxPoint> auto& point) {
  io("theta", point.theta);
  io("lambda", point.lambda);
  io("growth_rate", point.growth_rate);
  io("dissipative", point.dissipative);
  io("dispersive", point.dispersive);
  io("stable", point.stable);
  io("max_cfl", point.max_cfl);
}

void fields(auto& io, Is<FluxAdvice> auto& advice) {
  io("theta", advice.theta);
  io("lambda", advice.lambda);
  io("norm", advice.norm);
  io("final_time", advice.final_time);
  io("error", advice.error);
  io("upwind_error", advice.upwind_error);
  io("on_edge", advice.on_edge);
  io("near_unstable", advice.near_unstable);
  io("remarks", advice.remarks);
}

void fields(auto& io, Is<FluxMap> auto& map) {
  io("k", map.k);
  io("cells", map.cells);
  io("wavenumbers", map.wavenumbers);
  io.if_set("over", map.over);
  io.if_set("is_typed", map.is_typed);
  io.if_set("advice", map.advice);
  io("best", map.best);
  io("classical", map.classical);
  io("points", map.points);
}

void fields(auto& io, Is<Richardson> auto& richardson) {
  io("order", richardson.order);
  io("extrapolated", richardson.extrapolated);
  io("gci", richardson.gci);
  io("oscillatory", richardson.oscillatory);
}

void fields(auto& io, Is<TableColumn> auto& column) {
  io("name", column.name);
  io.if_set("block", column.block);
  io("resolution", column.resolution);
  io("resolutions", column.resolutions);
  io("h", column.h);
  io("values", column.values);
  io("orders", column.orders);
  assessment_fields(io, column);
  io.if_set("richardson", column.richardson);
  io.if_set("limit", column.limit);
}

void fields(auto& io, Is<Change> auto& change) {
  io("change", change.change);
  io("where", change.where);
  io("before", change.before);
  io("after", change.after);
  io("relative", change.relative);
  io.if_set("worse", change.worse);
}

void fields(auto& io, Is<SchemeLine> auto& line) {
  io.if_set("scheme", line.scheme);
  io.if_set("definition", line.definition);
  io.if_set("flux", line.flux);
  io.if_set("at_left", line.at_left);
  io.if_set("at_right", line.at_right);
}

void fields(auto& io, Is<Results> auto& results) {
  io("version", results.version);
  io("kind", results.kind);
  io("name", results.name);
  io("command", results.command);
  io.embedded("settings", results.settings);
  io.if_set("shard_count", results.shard_count);
  io.if_set("shards", results.shards);
  io.if_set("notes", results.notes);
  io("warnings", results.warnings);
  io.if_set("reading", results.reading);
  io.if_set("reading_of_data", results.reading_of_data);
  io.if_set("unused", results.unused);
  io.if_set("scheme", results.scheme);
  io.if_set("definitions", results.definitions);
  io.if_set("unjudged", results.unjudged);
  const ResultKind kind = results.kind;
  if (kind == ResultKind::study || kind == ResultKind::paper) io("series", results.series);
  if (kind == ResultKind::paper) {
    io("tables", results.tables);
    io("concordance", results.concordance);
  } else {
    io.if_set("concordance", results.concordance);
  }
  io.if_set("search", results.search);
  if (kind == ResultKind::fluxmap) fields(io, results.map);
  io.if_set("histories", results.histories);
  io.if_set("baselines", results.baselines);
  if (kind == ResultKind::orders) io("columns", results.columns);
  if (kind == ResultKind::diff) io("changes", results.changes);
  io.if_set("pictures", results.pictures);
}

}  // namespace convstudy::reports
