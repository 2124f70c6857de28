#pragma once

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>

namespace convstudy {

/// Whether action() throws std::invalid_argument with `words` in its message.
template <class Action>
::testing::AssertionResult refuses(const std::string& words, Action action) {
  try {
    static_cast<void>(action());
  } catch (const std::invalid_argument& error) {
    if (std::string(error.what()).find(words) != std::string::npos) {
      return ::testing::AssertionSuccess();
    }
    return ::testing::AssertionFailure() << "no '" << words << "' in: " << error.what();
  }
  return ::testing::AssertionFailure() << "accepted, though '" << words << "' was expected";
}

}  // namespace convstudy
