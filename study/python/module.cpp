// The public C++ interface, for the package in convstudy/. Its names there are private.
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <convstudy/reports.hpp>
#include <convstudy/study.hpp>

namespace convstudy {
namespace {

namespace py = pybind11;
using WithoutGil = py::call_guard<py::gil_scoped_release>;
using Stop = std::atomic<bool>;

/// A solver's output need not be UTF-8.
py::str decoded(const std::string& text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

py::list decoded(const std::vector<std::string>& texts) {
  py::list list;
  for (const std::string& text : texts) list.append(decoded(text));
  return list;
}

/// A run's errors, or why it failed.
using Answer = std::pair<NamedErrors, std::string>;

void set_solver(Study& study, std::function<Answer(const Case&)> solver) {
  study.solver = [call = std::move(solver)](const Case& run) {
    Answer answer = call(run);
    if (!answer.second.empty()) throw std::runtime_error(answer.second);
    return answer.first;
  };
}

void bind_study(py::module_& module) {
  py::class_<Stop>(module, "Stop")
      .def(py::init([] { return std::make_unique<Stop>(false); }))
      .def("set", [](Stop& stop) { stop = true; })
      .def("is_set", [](const Stop& stop) { return stop.load(); });
  py::class_<Case>(module, "Case")
      .def_readonly("k", &Case::k)
      .def_readonly("cells", &Case::cells)
      .def_readonly("h", &Case::h)
      .def_readonly("parameters", &Case::parameters)
      .def_readonly("refined", &Case::refined)
      .def_readonly("label", &Case::label);
  py::class_<Study>(module, "Study")
      .def(py::init())
      .def_readwrite("name", &Study::name)
      .def_static("parse", &parse_study)
      .def_static("example", &example)
      .def("change", &change_study)
      .def("source",
           [](const Study& study) {
             const SourceCode code = manufactured_source(study);
             return std::tuple(code.text, code.unknowns, code.names, code.warnings);
           })
      .def("set_solver", &set_solver)
      .def(
          "run",
          [](const Study& study, const Stop& stop, int jobs, const std::string& folder,
             bool timings) {
            return run_study_with(study, {jobs, &stop, folder, timings});
          },
          WithoutGil())
      .def(
          "solve",
          [](const Study& study, const Stop& stop) {
            Solution solution = solve_study(study, {1, &stop});
            if (solution.outcome != Outcome::ok) throw std::runtime_error(solution.message);
            return solution;
          },
          WithoutGil());
}

void bind_solution(py::module_& module) {
  py::class_<Solution>(module, "Solution")
      .def_readonly("nodes", &Solution::nodes)
      .def_readonly("coefficients", &Solution::coefficients)
      .def_readonly("coefficients_of", &Solution::coefficients_of)
      .def("errors",
           [](const Solution& solution) {
             std::vector<std::tuple<std::string, std::string, std::optional<double>>> errors;
             for (const MeasuredError& error : solution.errors) {
               errors.emplace_back(error.name, error.norm,
                                   error.resolved ? error.value : std::nullopt);
             }
             return errors;
           })
      .def("first_unknown",
           [](const Solution& solution) {
             for (const MeasuredError& error : solution.errors) {
               const auto found = solution.coefficients_of.find(error.name);
               if (found != solution.coefficients_of.end() &&
                   found->second == solution.coefficients) {
                 return error.name;
               }
             }
             return std::string();
           })
      .def(
          "values",
          [](const Solution& solution, const std::optional<std::string>& unknown,
             std::vector<double> x, const std::optional<std::vector<double>>& ys) {
            for (std::size_t i = 0; i < x.size(); ++i) {
              const std::optional<double> y = ys ? std::optional(ys->at(i)) : std::nullopt;
              x[i] = unknown ? value_of(solution, *unknown, x[i], y) : value_at(solution, x[i], y);
            }
            return x;
          },
          py::arg("unknown"), py::arg("x"), py::arg("y") = py::none());
}

void bind_results(py::module_& module) {
  py::class_<Results>(module, "Results")
      .def_static("read", &read_results)
      .def("render", [](const Results& results,
                        std::string_view format) { return decoded(render(results, format)); })
      .def("styled",
           [](Results results, std::string_view keys) {
             Study study;
             study.style = results.style;
             change_study(study, keys);
             results.style = study.style;
             return results;
           })
      .def("warnings", [](const Results& results) { return decoded(results.warnings); })
      .def("objections", [](const Results& results) { return decoded(objections(results)); })
      .def(
          "write",
          [](const Results& results, const std::string& folder) {
            SavedFiles saved = save_files(results, folder);
            return std::pair(std::move(saved.names), std::move(saved.notices));
          },
          WithoutGil());
  module.def("orders", [](int kind, std::vector<double> resolutions,
                          decltype(ErrorTable::columns) columns, std::vector<double> expected,
                          std::optional<int> dimension, bool quantity, bool fit, std::string name,
                          decltype(Criteria::at_most) at_most, decltype(Criteria::floor) floor,
                          bool two_sided, decltype(ErrorTable::limit) limit) {
    return find_orders({static_cast<ErrorTable::Resolution>(kind),
                        std::move(resolutions),
                        std::move(columns),
                        std::move(expected),
                        dimension,
                        quantity,
                        fit,
                        std::move(name),
                        {std::move(at_most), std::move(floor), two_sided},
                        std::move(limit)});
  });
}

}  // namespace
}  // namespace convstudy

PYBIND11_MODULE(_core, module) {
  module.attr("version") = MODULE_VERSION;
  convstudy::bind_results(module);
  convstudy::bind_solution(module);
  convstudy::bind_study(module);
}
