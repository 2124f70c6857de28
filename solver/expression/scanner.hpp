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
  /// What was typed for this part of the text.
  [[nodiscard]] std::string_view typed_between(std::size_t from, std::size_t to) const {
    return typed_.substr(plain_.origins[from], plain_.origins[to] - plain_.origins[from]);
  }
  /// Whether this character comes from a command of LaTeX or from a symbol.
  [[nodiscard]] bool is_pasted(std::size_t at) const {
    return typed_[plain_.origins[at]] == '\\' || is_wide(typed_[plain_.origins[at]]);
  }
  [[nodiscard]] bool is_respelled() const { return text_ != typed_; }

 private:
  int written_exponent();

  std::string_view typed_;
  PlainText plain_;

 protected:
  std::string_view text_;
  std::size_t at_ = 0;
};

}  // namespace convstudy::solver
