#include "solver/ldg/model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "solver/expression/parser.hpp"

namespace convstudy {

Constant::Constant(int value) : text_(std::to_string(value)) {}
Constant::Constant(double value) : text_(fmt::format("{}", value)) {}
Constant::Constant(const char* expression) : text_(expression) {}
Constant::Constant(std::string expression) : text_(std::move(expression)) {}

double Constant::value() const { return solver::leading(solver::parse_constant(text_)); }

namespace solver {
namespace {

template <class Parse>
auto parse_field(std::string_view field, Parse parse) {
  try {
    return parse();
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("in \"{}\", {}", field, error.what()));
  }
}

qd_real constant(std::string_view field, const Constant& number) {
  return parse_field(field, [&] { return parse_constant(number.text()); });
}

void require_well_posed(const Model& model) {
  const double beta = leading(model.linear[1]), sigma = leading(model.linear[2]),
               gamma = leading(model.linear[3]);
  if (!(model.length() > 0)) {
    throw std::invalid_argument(fmt::format("the domain [{}, {}] is empty; give its left end first",
                                            leading(model.left), leading(model.right)));
  }
  if (gamma < 0) {
    throw std::invalid_argument(
        fmt::format("u_xxxx is {}, which is ill-posed: short waves grow without bound. All terms "
                    "stand on the left, as in u_t + u_xxxx = 0, so make it positive",
                    gamma));
  }
  if (gamma > 0) return;
  if (sigma != 0) {
    throw std::invalid_argument(fmt::format(
        "u_xxx is {} without u_xxxx, and there is no scheme for that here: these fluxes rely on "
        "the fourth derivative for stability. Add a positive u_xxxx, or remove u_xxx",
        sigma));
  }
  if (beta > 0) {
    throw std::invalid_argument(
        fmt::format("u_xx is {} without u_xxxx, which is the ill-posed backward heat equation. All "
                    "terms stand on the left, so diffusion has a negative u_xx",
                    beta));
  }
  if (!model.periodic()) {
    throw std::invalid_argument(
        "mixed and dirichlet boundaries set four conditions, too many for an equation without "
        "u_xxxx; use \"periodic\", or add a positive u_xxxx");
  }
  if (beta == 0 && model.linear[0] == 0.0 && !model.nonlinear()) {
    throw std::invalid_argument(
        "every coefficient of the equation is 0; give u_x, u_xx, u_xxxx or u*u_x a value");
  }
}

}  // namespace

Model::Model(const Problem& problem)
    : convection(constant("u*u_x", problem.equation.u_u_x)),
      linear{constant("u_x", problem.equation.u_x), constant("u_xx", problem.equation.u_xx),
             constant("u_xxx", problem.equation.u_xxx),
             constant("u_xxxx", problem.equation.u_xxxx)},
      left(constant("domain", problem.left)),
      right(constant("domain", problem.right)),
      boundary(problem.boundary),
      has_source(problem.derive_source),
      exact(parse_field("exact", [&] { return parse_expression(problem.exact); })) {
  if (!problem.initial_value.empty()) {
    initial_value =
        parse_field("initial_value", [&] { return parse_expression(problem.initial_value); });
  }
  require_well_posed(*this);
  for (const Constant& number : problem.breakpoints) {
    const qd_real point = constant("breakpoints", number);
    if (point < left || point > right) {
      throw std::invalid_argument(
          fmt::format("the breakpoint {} lies outside the domain [{}, {}]; remove it",
                      leading(point), leading(left), leading(right)));
    }
    breakpoints.push_back(point);
  }
  std::sort(breakpoints.begin(), breakpoints.end());
}

int Model::order() const {
  int order = num_variables;
  while (order > 1 && linear[order - 1] == 0.0) --order;
  return order;
}

const Tape& Model::derivatives(const std::vector<Partial>& partials) const {
  auto found = tapes_.find(partials);
  if (found == tapes_.end()) found = tapes_.emplace(partials, differentiate(exact, partials)).first;
  return found->second;
}

const Tape& Model::equation_terms() const {
  return derivatives({{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}, {0, 1}});
}

}  // namespace solver
}  // namespace convstudy
