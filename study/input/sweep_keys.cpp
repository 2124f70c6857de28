// The keys that choose the runs, judge their errors, and say how they are carried out.
#include "study/input/key_rows.hpp"

namespace convstudy::study {
namespace {

constexpr Named<Variable> variable_names[] = {
    {"u", Variable::u}, {"p", Variable::p},           {"q", Variable::q},
    {"r", Variable::r}, {"u_xxxx", Variable::u_xxxx}, {"u_xxxxx", Variable::u_xxxxx}};

constexpr Named<bool> spacing_names[] = {{"even", false}, {"log", true}};

void read_cells(const Json& value, Request& request) {
  Study& study = request.study;
  study.cells.clear();
  study.cells_for_k.clear();
  if (!value.is_object()) {
    study.cells = parse_integers(list(value), true);
    return;
  }
  for (const auto& member : value.items()) {
    for (const int k : parse_integers(member.key(), false)) {
      if (study.cells_for_k.size() > 100) {
        refuse("it lists over 100 degrees; the limit for k is 0 to 12");
      }
      study.cells_for_k[k] = parse_integers(list(member.value()), true);
    }
  }
}

Json write_cells(const Study& study) {
  if (!study.refine.name.empty()) return {};
  Json cells = study.k.empty() ? Json(study.cells) : Json::object();
  for (const int k : study.k) cells[std::to_string(k)] = study.cells_for_k.at(k);
  return cells;
}

void read_flux(const Json& value, Request& request) {
  std::vector<std::string> pairs;
  for (const Json& item : value.is_array() ? value : Json::array({value})) {
    pairs.push_back(joined(scalars(item), ":"));
  }
  request.study.flux = parse_fluxes(joined(pairs, ","));
}

Json write_flux(const Study& study) {
  Json pairs;
  for (const Flux& pair : study.flux) {
    pairs.push_back(fmt::format("{}:{}", pair.theta, pair.lambda));
  }
  return pairs;
}

void read_variables(const Json& value, Request& request) {
  Study& study = request.study;
  study.variables.clear();
  study.variable_names.clear();
  request.all_variables = false;
  bool are_the_papers = study.problem.equations.empty();
  for (const std::string& name : items(list(value))) {
    if (lower_case(name) == "all") {
      request.all_variables = true;
      continue;
    }
    add_once(study.variable_names, name);
    const auto order = static_cast<std::size_t>(derivative_order(name).value_or(static_cast<int>(
        std::ranges::find(variable_names, lower_case(name), &Named<Variable>::name) -
        variable_names)));
    const bool is_the_users =
        name.size() == 1 && order > 0 && contains(study.problem.equation_text, name + '_');
    are_the_papers &= order < std::size(variable_names) && !is_the_users;
    if (are_the_papers) add_once(study.variables, variable_names[order].value);
  }
  if (are_the_papers) {
    study.variable_names.clear();
  } else {
    study.variables.clear();
  }
}

void read_norms(const Json& value, Request& request) {
  std::vector<std::string>& norms = request.study.norms = {};
  request.all_norms = false;
  for (const std::string& name : items(list(value))) {
    if (is_outside(request.study)) {
      add_once(norms, lower_case(name));
    } else if (lower_case(name) == "all") {
      request.all_norms = true;
    } else {
      const solver::Norm& norm = solver::norm_of(request.study.method, name);
      add_once(norms, norm.is_typed ? name : std::string(norm.name));
    }
  }
}

void read_measures(const Json& value, std::map<std::string, std::string>& measures) {
  read_named_texts(value, measures);
  for (const auto& entry : measures) {
    const std::string name = lower_case(entry.first);
    if (name.empty() || name == "all" || name.find_first_of(",*=") != std::string::npos ||
        is_in(name, solver::norms(), &solver::Norm::name)) {
      refuse("{} cannot name a measure; use a word that is no built-in norm", quote(entry.first));
    }
  }
}

std::vector<int> read_degrees(const Json& value) { return parse_integers(list(value), false); }

void read_parameters(const Json& given, decltype(Study::parameters)& parameters) {
  for (const auto& [name, values] : members(parse_if_json(given), "NAME=A,B")) {
    parameters[name] = parse_if_json(given).is_object() ? scalars(values) : items(values);
  }
}

void read_mapped_parameters(const Json& given, Request& request) {
  request.over.clear();
  for (const auto& [name, values] : members(parse_if_json(given), "alpha=0..2:21")) {
    const double first = request.over.emplace_back(name, numbers(values)).second.at(0);
    request.study.parameters[name] = {Constant(first).text()};
  }
  if (request.over.size() > 2 ||
      (request.over.size() == 2 && request.over[0].first == request.over[1].first)) {
    refuse(
        "a map is over one parameter or two different ones; give the others one value with "
        "`parameters`");
  }
}

}  // namespace

// clang-format off
std::vector<Key> sweep_keys() {
  return {
    {"k", any, on_study, {for_problems, "LIST", "degrees from 0 to 12: 2 or 1,2,4 or 1..3", repeatable}, member(&Study::k, read_degrees)},
    {"cells", any, on_study, {for_problems, "LIST", "meshes: 10,15,20 or 16..256 (doubling)", repeatable}, by(read_cells, write_cells)},
    {"flux", built_in, on_study, {for_runs, "THETA:LAMBDA", "flux weights; one number sets both; repeatable", repeatable},
     by(read_flux, write_flux)},
    {"theta", built_in, on_study, {for_problems, "LIST", "a list or FROM..TO:COUNT, paired with every lambda", repeatable},
     member(&Request::thetas, numbers, never)},
    {"lambda", built_in, on_study, {for_problems, "LIST", "likewise", repeatable}, member(&Request::lambdas, numbers, never)},
    {"parameters", any, on_study, {for_problems | for_source, "NAME=LIST", "values of a name in the problem or command; repeatable", repeatable},
     member(&Study::parameters, read_parameters)},
    {"variables", built_in, on_each_run, {for_runs, "LIST", "any unknown or derivative, or", repeatable},
     by(read_variables, [](const Study& study) { return Json(study.variable_names); }, or_all(names_of(variable_names)))},
    {"measures", built_in, on_each_run, {for_runs, "NAME=FORMULA", "a norm or invariant of your own, like \"mass=drift(integral(u))\"; repeatable", repeatable, as_a_list},
       member(&Method::measures, read_measures), "method"},
      {"up_to_constant", any, on_each_run, {for_study, "LIST", "unknowns whose error has its mean removed, as a pressure's", repeatable, as_a_list},
     member(&Problem::up_to_constant, items), "conventions"},
    {"norms", any, on_each_run, {for_problems, "LIST", "", repeatable},
     by(read_norms, [](const Study& study) { return is_outside(study) && study.field.empty() ? Json() : unless_empty(study.norms); }, or_all(names_of(solver::norms())))},
    {"points", built_in, on_each_run, {for_runs, "RULE", "measure only at gauss:N, lobatto:N, equispaced:N or centre of each cell"},
     member(&Method::points, lower_text), "conventions"},
    {"normalise", built_in, on_each_run, {for_problems, "", "divide the norms' integrals by the domain's size"},
     member(&Method::normalise, flag), "conventions"},
    {"relative", built_in, on_each_run, {for_runs, "", "divide each error by that norm of the solution"},
     member(&Method::relative, flag), "conventions"},
    {"against", built_in, on_study, {for_study, "FILE", "a printed table to compare with; it gives the meshes"},
     member(&Study::against, scalar, never), "conventions"},
    {"search", built_in, on_study, {for_study, "", "find the conventions that give that table"},
     member(&Study::search, flag, never), "conventions"},
    {"samples", built_in, on_study, {for_growth, "N", "intervals between samples (100)"},
     member(&Sampling::samples, whole_number(2, 10'000), never)},
    {"spacing", built_in, on_study, {for_growth, "NAME", "of the samples"}, choice(&Sampling::logarithmic, spacing_names, "spacing", never)},
    {"over", built_in, on_study, {for_fluxmap, "NAME=LIST", "a parameter of the fluxes to map in place of a weight, like alpha=0..2:21; once or twice", repeatable, as_a_list},
   {read_mapped_parameters}},
  {"wavenumber", built_in, on_study, {for_growth | for_fluxmap, "LIST", "the waves whose worst rate counts (the one that adds most to the error)", repeatable},
     member(&Request::wavenumbers, numbers, never)},
    {"expected", any, on_study, {for_study, "[NAME=]P", "the order to expect, such as k+1; NAME is like l2, p or u.l2; repeatable", repeatable},
     member(&Study::expected, read_texts_by_name)},
    {"order_in", any, on_study, {for_study, "FORMULA", "what orders are taken against in place of h, such as log(N)/N"}, member(&Study::order_in, scalar), "verdicts"},
      {"uniform_in", any, on_study, {for_study, "NAME", "a parameter: add the largest error over its values"}, member(&Study::uniform_in, scalar), "verdicts"},
      {"check", any, on_nothing, {for_study, "", "exit 1 unless every expected order is reached"}, member(&Request::check, flag)},
    {"settle", any, on_study, {for_study, "", "refine until the last two orders agree within 0.1"}, member(&Study::settle, flag, always)},
  };
}

std::vector<Key> verdict_keys() {
  return {
    {"at_most", any, on_study, {for_verdicts, "[NAME=]E", "a ceiling on the finest error; repeatable", repeatable},
     member(&Criteria::at_most, read_sizes_by_name)},
    {"floor", any, on_study, {for_verdicts | for_diff, "[NAME=]E", "errors below this are round-off; repeatable", repeatable},
     member(&Criteria::floor, read_sizes_by_name)},
    {"two_sided", any, on_study, {for_verdicts, "", "an order that settles above the expected one fails too"},
     member(&Criteria::two_sided, flag)},
  };
}

std::vector<Key> execution_keys() {
  return {
    {"timings", any, on_study, {for_study, "", "record how long each run takes"}, member(&Execution::timings, flag, never)},
    {"jobs", any, on_nothing, {for_problems | for_paper, "N", "threads (all cores)"}, member(&Execution::jobs, whole_number(1, 4096))},
    {"shard", any, on_nothing, {for_study, "I/N", "run the I-th of N parts; merge them with report"},
     {[](const Json& value, Request& request) { request.execution.shard = parse_shard(scalar(value)); }}},
    {"resume", any, on_nothing, {for_study, "", "keep the runs that have finished in the output folder"}, member(&Execution::resume, flag)},
    {"dry_run", any, on_nothing, {for_study, "", "print each run and whether it would be reused, and run none"},
     member(&Execution::dry_run, flag)},
  };
}
// clang-format on

}  // namespace convstudy::study
