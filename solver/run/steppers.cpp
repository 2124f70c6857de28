#include "solver/run/steppers.hpp"

#include "solver/expression/parser.hpp"
#include "solver/plain/constants.hpp"
#include "solver/plain/time_steps.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

constexpr std::size_t most_stages = 32;

qd_real entry(const Constant& number) {
  return within(
      "in the tableau", [&] { return parse_constant(number.text()); }, ", ");
}

void require_shape(const Tableau& given) {
  const std::size_t stages = given.b.size();
  if (stages == 0 || stages > most_stages) {
    refuse(R"(the tableau has {} weights "b"; give one for each stage, from 1 to the limit of {})",
           stages, most_stages);
  }
  if (given.a.size() != stages || (!given.c.empty() && given.c.size() != stages)) {
    refuse(
        R"(the tableau has {} weights "b", but {}; give one for each stage. An explicit method's first row is [])",
        stages,
        given.a.size() != stages ? fmt::format(R"({} rows of "a")", given.a.size())
                                 : fmt::format(R"({} nodes "c")", given.c.size()));
  }
}

std::vector<qd_real> lower_row(const Tableau& given, std::size_t i) {
  if (given.a[i].size() > given.b.size()) {
    refuse("row {} of the tableau has {} entries, for {} stages; shorten it", i + 1,
           given.a[i].size(), given.b.size());
  }
  std::vector<qd_real> row(i + 1, qd_real(0.0));
  for (std::size_t j = 0; j < given.a[i].size(); ++j) {
    const qd_real value = entry(given.a[i][j]);
    if (j > i && value != 0.0) {
      refuse(
          "the tableau is fully implicit, since row {} has {:g} above the diagonal; give an "
          "explicit or diagonally implicit one",
          i + 1, leading(value));
    }
    if (j <= i) row[j] = value;
  }
  if (row[i] < 0.0) {
    refuse(
        "row {} of the tableau has {:g} on the diagonal, so its stage would solve the equation "
        "backward in time; use 0 or more",
        i + 1, leading(row[i]));
  }
  return row;
}

Butcher checked(const Tableau& given) {
  require_shape(given);
  Butcher method;
  for (std::size_t i = 0; i < given.b.size(); ++i) {
    method.a.push_back(lower_row(given, i));
    method.b.push_back(entry(given.b[i]));
    const qd_real sum = method.node(static_cast<int>(i));
    if (!given.c.empty() && magnitude(entry(given.c[i]) - sum) > printed_digits) {
      refuse(
          R"(node {} of the tableau is {:g}, but its row adds up to {:g}; correct it, or leave out "c")",
          i + 1, leading(entry(given.c[i])), leading(sum));
    }
  }
  if (method.order() == 0) {
    refuse(
        R"(the weights "b" of the tableau do not add up to 1 within {:g}, so it does not converge; correct them, or write fractions like "1/6")",
        printed_digits);
  }
  return method;
}

/// Ascher, Ruuth and Spiteri (1997). In each of their tableaus the weights are the last row.
std::vector<Butcher> imex(const std::vector<std::vector<Constant>>& explicit_rows,
                          const std::vector<std::vector<Constant>>& implicit_rows) {
  std::vector<Butcher> pair;
  for (const auto* rows : {&explicit_rows, &implicit_rows}) {
    std::vector<Constant> weights = rows->back();
    weights.resize(rows->size());
    pair.push_back(checked({*rows, weights}));
  }
  return pair;
}

/// Carpenter and Kennedy (1994). Each stage does  r = A r + dt f(u),  u = u + B r.
Butcher low_storage_rk4() {
  constexpr const char* a[] = {"0", "-567301805773/1357537059087", "-2404267990393/2016746695238",
                               "-3550918686646/2091501179385", "-1275806237668/842570457699"};
  constexpr const char* b[] = {"1432997174477/9575080441755", "5161836677717/13612068292357",
                               "1720146321549/2090206949498", "3134564353537/4481467310338",
                               "2277821191437/14882151754819"};
  Butcher method;
  std::vector<qd_real> r;  // like u, as multiples of the slopes so far
  for (std::size_t i = 0; i < std::size(a); ++i) {
    method.b.emplace_back(0.0);
    method.a.push_back(method.b);
    for (qd_real& share : r) share *= entry(a[i]);
    r.emplace_back(1.0);
    for (std::size_t j = 0; j <= i; ++j) method.b[j] += entry(b[i]) * r[j];
  }
  return method;
}

}  // namespace

std::vector<Butcher> tableaus_of(Stepper stepper, const Tableau& own) {
  constexpr const char *gamma = "1 - sqrt(1/2)", *rest = "sqrt(1/2)";
  switch (stepper) {
    case Stepper::euler:
      return {checked({{{0}}, {1}})};
    case Stepper::rk2:
      return {checked({{{0}, {1}}, {"1/2", "1/2"}})};
    case Stepper::rk3:
      return {ssp_rk3()};
    case Stepper::rk4:
      return {checked({{{0}, {"1/2"}, {0, "1/2"}, {0, 0, 1}}, {"1/6", "1/3", "1/3", "1/6"}})};
    case Stepper::backward_euler:
      return {checked({{{1}}, {1}})};
    case Stepper::crank_nicolson:
      return {checked({{{0}, {"1/2", "1/2"}}, {"1/2", "1/2"}})};
    case Stepper::imex1:
      return imex({{0}, {1}}, {{0}, {0, 1}});
    case Stepper::imex2:
      return imex({{0}, {gamma}, {"-sqrt(1/2)", "1 + sqrt(1/2)"}},
                  {{0}, {0, gamma}, {0, rest, gamma}});
    case Stepper::imex3:
      return imex(
          {{0}, {"1/2"}, {"11/18", "1/18"}, {"5/6", "-5/6", "1/2"}, {"1/4", "7/4", "3/4", "-7/4"}},
          {{0},
           {0, "1/2"},
           {0, "1/6", "1/2"},
           {0, "-1/2", "1/2", "1/2"},
           {0, "3/2", "-3/2", "1/2", "1/2"}});
    case Stepper::lsrk4:
      return {low_storage_rk4()};
    case Stepper::tableau:
      return {checked(own)};
    default:
      return {};
  }
}

int order_in_time(const Method& method) {
  const std::vector<Butcher> tableaus = tableaus_of(method.stepper, method.tableau);
  return tableaus.empty() ? 0 : std::min(tableaus.front().order(), tableaus.back().order());
}

double longest_step(const std::string& rule, double h, int k, NamedNumbers names) {
  names["h"] = h;
  names["k"] = k;
  const double dt = parse_field("dt", [&] { return evaluate_constant(rule, names); });
  if (!(dt > 0)) {
    refuse("dt {} is {:g} for h = {:g} and k = {}; give a positive step", quote(rule), dt, h, k);
  }
  return dt;
}

double count_steps(double interval, double longest) {
  // 1 / 0.1 is ten steps, however it is rounded.
  constexpr double rounding = 1e-12;
  return std::ceil(interval / longest * (1 - rounding));
}

}  // namespace convstudy::solver
