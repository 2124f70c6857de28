#include "solver/run/validate.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include "solver/core/names.hpp"
#include "solver/ldg/norms.hpp"

namespace convstudy::solver {
namespace {

template <class... Values>
void require(bool condition, fmt::format_string<Values...> message, Values&&... values) {
  if (!condition) {
    throw std::invalid_argument(fmt::format(message, std::forward<Values>(values)...));
  }
}

void validate_mesh(const Run& run) {
  require(run.cells >= 1 && run.cells <= max_cells, "cells is {}; use 1 to the limit of 100,000",
          run.cells);
  const MeshShape& mesh = run.method.mesh;
  require(mesh.kind != MeshKind::smooth || std::abs(mesh.amplitude) < 1,
          "the mesh smooth:{} would fold over; use an amplitude between -1 and 1", mesh.amplitude);
  require(mesh.kind != MeshKind::random || (mesh.amplitude >= 0 && mesh.amplitude < 0.5),
          "the mesh random:{} could swap two nodes; use an amplitude from 0 to below 0.5",
          mesh.amplitude);
}

void validate_initial_condition(const Model& model, const Run& run) {
  const InitialCondition& initial =
      find_named(initial_conditions(), "initial condition", initial_condition(model, run.method));
  require(initial.needs == Needs::nothing || model.order() == num_variables,
          "the initial condition '{}' is built on the fourth derivative, which this equation "
          "lacks; use --initial l2",
          initial.name);
  require(initial.needs != Needs::corrections || !model.initial_value,
          "the initial condition '{}' is built from \"exact\" and would ignore \"initial_value\"; "
          "use --initial l2 or ggr",
          initial.name);
  require(is_available(initial.needs, model, flux_weights<double>(run.theta, run.lambda), 0),
          "the flux {}:{} has no Gauss-Radau projection, which the initial condition '{}' needs (a "
          "weight of 1/2 never has one, and 0 only on a periodic domain); use --initial l2",
          run.theta, run.lambda, initial.name);
  const int l = correction_count(run.method, run.k);
  require(l >= 0 && l <= run.k, "corrections is {}, but degree {} has at most {}; use 0 to k", l,
          run.k, run.k);
}

void validate_request(const Model& model, const Run& run) {
  require(!run.times.empty(), "no time is given; give at least the final time");
  double previous = -1;
  for (const double time : run.times) {
    require(time >= 0 && time > previous && time < 1e100,
            "the time {} is out of order; give finite times that ascend from 0 or more", time);
    previous = time;
  }
  for (const std::string& norm : run.norms) find_named(norms(), "norm", norm);
  for (const Variable variable : run.variables) {
    const int d = static_cast<int>(variable);
    require(d < model.order(), "the scheme for this equation has no variable {}; use {}", "upqr"[d],
            model.order() == 1 ? "u" : "u or p");
  }
}

void validate_stepper(const Model& model, const Method& method) {
  require(!method.cfl || (*method.cfl > 0 && std::isfinite(*method.cfl)),
          "cfl is {}; use a positive number", method.cfl.value_or(0));
  require(!method.cfl || method.stepper == Stepper::rk3,
          "cfl applies only to the stepper rk3; add --stepper rk3, or remove it");
  require(method.stepper != Stepper::fourier || suits_fourier(model, method),
          "the stepper fourier needs a linear periodic problem with \"source\": \"none\" on a "
          "uniform mesh; use implicit");
}

}  // namespace

std::string initial_condition(const Model& model, const Method& method) {
  if (!method.initial.empty()) return lower_case(method.initial);
  const bool corrections_apply =
      model.order() == num_variables && !model.nonlinear() && !model.initial_value;
  return corrections_apply ? "correction" : "l2";
}

bool suits_fourier(const Model& model, const Method& method) {
  return model.periodic() && !model.nonlinear() && !model.has_source &&
         method.mesh.kind == MeshKind::uniform;
}

double estimated_memory(const Run& run, Precision precision) {
  const double scalar = precision == Precision::quad_double     ? 32
                        : precision == Precision::double_double ? 16
                                                                : 8;
  const double modes = run.k + 1, points = 1.5 * run.k + 10, stages = scalar > 8 ? 16 : 8;
  const double fields = stages * (scalar * (8 * modes + 12) + 16 * modes + 64);
  const double samples = 30 * points * scalar;
  const double factors =
      run.method.mesh.kind == MeshKind::uniform ? 0 : 8 * stages * (300 + modes * (modes + 16));
  const double errors =
      16 * points * static_cast<double>(run.times.size() * run.variables.size() * run.norms.size());
  return run.cells * (fields + samples + factors + errors);
}

double available_memory() {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0) return physical;
  return std::min(physical, static_cast<double>(limit.rlim_cur));
}

void validate(const Model& model, const Run& run) {
  require(run.k >= 1 && run.k <= max_degree, "k is {}; the limit is 1 to 12", run.k);
  require(std::abs(run.theta) <= 1000 && std::abs(run.lambda) <= 1000,
          "the flux {}:{} is out of range; use weights between -1000 and 1000", run.theta,
          run.lambda);
  validate_mesh(run);
  validate_request(model, run);
  validate_initial_condition(model, run);
  validate_stepper(model, run.method);
  static const double available = available_memory();
  const double needed = estimated_memory(run, run.method.precision);
  require(needed <= available,
          "k = {} on {} cells needs about {:.1f} GB of memory, and the limit on this machine is "
          "{:.1f} GB; use fewer cells, a lower degree or a uniform mesh",
          run.k, run.cells, needed / 1e9, available / 1e9);
}

}  // namespace convstudy::solver
