#pragma once

#include <map>
#include <mutex>

namespace convstudy::solver {

/// Computes the value for each key once in a process, whichever thread asks first.
template <class Key, class Value>
class Memo {
 public:
  template <class Compute>
  const Value& get(const Key& key, Compute compute) {
    const std::lock_guard lock(mutex_);
    auto found = values_.find(key);
    if (found == values_.end()) found = values_.emplace(key, compute()).first;
    return found->second;
  }

 private:
  std::mutex mutex_;
  std::map<Key, Value> values_;
};

}  // namespace convstudy::solver
