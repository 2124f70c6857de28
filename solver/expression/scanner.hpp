// The parser's place in a text.
#pragma once

#include "solver/core/scalar.hpp"
#include "solver/expression/notation.hpp"

namespace convstudy::solver {

class Scanner {
 public:
  /// @throws std::invalid_argument if the text is too long.
  Scanner(std::string_view typed, const std::function<bool(std::string_view)>& is_defined);

 protected:
  [[noreturn]] void fail(std::string_view cause) const { fail_at(at_, cause); }
  [[noreturn]] void fail_at(std::size_t at, std::string_view cause) const {
    refuse_at(typed_, plain_.origins[std::min(at, text_.size())], cause);
  }

  [[nodiscard]] char character(std::size_t at) const {
    return at < text_.size() ? text_[at] : '\0';
  }
  /// The next character that is no space.
  char peek();
  bool accept(std::string_view token);
  qd_real number();

 private:
  int written_exponent();

  std::string_view typed_;
  PlainText plain_;

 protected:
  std::string_view text_;
  std::size_t at_ = 0;
};

}  // namespace convstudy::solver
