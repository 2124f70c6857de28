#include "study/sweep/prepare.hpp"

#include "solver/plain/description.hpp"
#include "study/common/text.hpp"
#include "study/input/request.hpp"

namespace convstudy::study {
namespace {

std::string definition_of(const solver::Norm& norm, const Method& method) {
  std::string text(norm.definition);
  if (const std::string points = solver::describe_points(method.points);
      norm.takes_points && !points.empty()) {
    text += fmt::format(", {} {} of each cell", norm.root > 0 ? "by the rule of" : "at", points);
  }
  if (method.normalise && norm.root > 0) text += ", with the integral divided by the domain's size";
  if (method.relative) text += ", relative to that of the solution";
  return text;
}

std::string conditions_of(const Study& study) {
  const Method& method = study.method;
  const std::string stepper =
      fmt::format("{} (order {})",
                  method.stepper == Stepper::tableau ? "the given tableau"
                                                     : name_of(stepper_names, method.stepper),
                  solver::order_in_time(method));
  if (!study.dt.empty()) {
    return fmt::format(
        "The errors are those of {}, against this mesh's solution without time error.", stepper);
  }
  std::string text;
  if (!method.dt.empty()) {
    text = fmt::format("The errors include those of {} with dt {} {}{}.", stepper,
                       method.shorten_last_step ? "=" : "at most", method.dt,
                       method.shorten_last_step ? " and a shorter last step" : "");
  }
  if (!method.quadrature.empty()) {
    text += fmt::format("{}The scheme's integrals use {} of each cell.", text.empty() ? "" : " ",
                        solver::describe_points(method.quadrature));
  }
  if (!study.problem.y_ends.empty()) {
    text += text.empty() ? "The mesh has N x N cells." : " The mesh has N x N cells.";
  }
  if (!study.order_in.empty()) {
    text += fmt::format("{}Orders are against {}.", text.empty() ? "" : " ", study.order_in);
  }
  const auto is_error = [&](const std::string& name) {
    return !method.measures.contains(name) ||
           first_analysis(study).description().measures.at(name).kind == solver::MeasureKind::error;
  };
  if (!has_exact(study) && std::ranges::any_of(study.norms, is_error)) {
    text += text.empty() ? "The errors" : study.order_in.empty() ? " They" : " The errors";
    text += " are against a computed reference, whose own error counts in each uncertainty.";
  }
  return text;
}

std::string conditions_of_outside(const Study& study, const std::vector<Series>& all) {
  const std::string& name = study.refine.name;
  const std::string by_cells =
      study.dimension == 1 ? "1/N"
                           : fmt::format("N^(-1/{}), where N counts all cells", study.dimension);
  std::string text =
      study.refine.kind == Refinement::Kind::degree
          ? fmt::format("A rate is the fall of log10 error for each unit of {}.", name)
          : fmt::format("Orders are against h = {}.",
                        name.empty()                                   ? by_cells
                        : study.refine.kind == Refinement::Kind::level ? "2^-" + name
                        : study.refine.kind == Refinement::Kind::count ? "1/" + name
                                                                       : name);
  if (study.refine.ratio) {
    text = fmt::format("Each {} is taken to divide h by {}.", name, *study.refine.ratio);
  }
  if (!study.h.empty()) text = fmt::format("Orders are against the printed {}.", study.h);
  if (!study.order_in.empty()) text = fmt::format("Orders are against {}.", study.order_in);
  if (study.field.empty()) return text;
  if (study.h == "field" && study.order_in.empty()) {
    text = "Orders are against h = (volume / cells)^(1/d), from the field.";
  }
  if (!study.problem.up_to_constant.empty()) {
    text +=
        fmt::format(" The error of {} has its mean removed.", joined(study.problem.up_to_constant));
  }
  if (std::ranges::any_of(all, [](const Series& series) {
        return is_in("elements", series.levels, &Level::field_as);
      })) {
    return text +
           " The field is interpolated in its cells, and l1, l2 and h1 (the seminorm) are "
           "integrals of its error.";
  }
  text += fmt::format(
      " l1, l2 and linf are nodal: they compare the field with {}. They are weighted sums if its "
      "points have weights or cells, and else means.",
      has_exact(study) ? "the exact solution, at its points or its cells' centroids"
                       : "the level before, at that one's points");
  if (has_exact(study)) text += " Values at nodes can converge faster than the solution does.";
  return text;
}

}  // namespace

decltype(Results::definitions) definitions_of(const Study& study,
                                              const std::vector<Series>& series) {
  if (is_outside(study)) return {{"*", conditions_of_outside(study, series)}};
  decltype(Results::definitions) all;
  for (const std::string& name : study.norms) {
    const auto typed = study.method.measures.find(name);
    all.emplace_back(name, typed != study.method.measures.end()
                               ? "= " + typed->second
                               : definition_of(solver::norm_named(name), study.method));
  }
  if (std::string text = conditions_of(study); !text.empty()) {
    all.emplace_back("*", std::move(text));
  }
  return all;
}

}  // namespace convstudy::study
