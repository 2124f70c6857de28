#include "solver/plain/stop.hpp"

#include <stdexcept>
#include <utility>

namespace convstudy::solver {
namespace {

thread_local const std::atomic<bool>* watched = nullptr;

}  // namespace

StopScope::StopScope(const std::atomic<bool>* flag) : outer_(std::exchange(watched, flag)) {}

StopScope::~StopScope() { watched = outer_; }

bool is_stopped() { return watched != nullptr && watched->load(std::memory_order_relaxed); }

void throw_if_stopped() {
  if (is_stopped()) throw std::runtime_error("the study was stopped");
}

}  // namespace convstudy::solver
