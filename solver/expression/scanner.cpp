#include "solver/expression/scanner.hpp"

#include <cctype>

#include "solver/text/names.hpp"

namespace convstudy::solver {

Scanner::Scanner(std::string_view typed, const std::function<bool(std::string_view)>& is_defined)
    : typed_(typed) {
  constexpr std::size_t max_length = 10'000;
  if (typed.size() > max_length) {
    refuse("the expression has {} characters, and the limit is 10,000; shorten it", typed.size());
  }
  plain_ = plain_spelling(typed, is_defined);
  text_ = plain_.text;
}

char Scanner::peek() {
  while (std::isspace(static_cast<unsigned char>(character(at_))) != 0) ++at_;
  return character(at_);
}

bool Scanner::accept(std::string_view token) {
  peek();
  if (!text_.substr(at_).starts_with(token)) return false;
  at_ += token.size();
  return true;
}

qd_real Scanner::number() {
  const std::size_t start = at_;
  qd_real digits = 0.0;
  int exponent = 0;
  for (bool fraction = false;; ++at_) {
    const char c = character(at_);
    if (c == '.' && !fraction) {
      fraction = true;
    } else if (!is_digit(c)) {
      break;
    } else if (digits < 1e70) {
      digits = digits * 10.0 + double(c - '0');
      exponent -= fraction ? 1 : 0;
    } else {
      exponent += fraction ? 0 : 1;
    }
  }
  exponent += written_exponent();
  if (digits == 0.0) return 0.0;
  if (std::abs(exponent + std::log10(digits[0])) > 200) {
    at_ = start;
    fail("this number is outside 1e-200 to 1e200; rescale the problem");
  }
  if (exponent == 0) return digits;
  const qd_real power = npwr(qd_real(10.0), std::abs(exponent));
  return exponent < 0 ? digits / power : digits * power;
}

int Scanner::written_exponent() {
  if (character(at_) != 'e' && character(at_) != 'E') return 0;
  const char sign = character(at_ + 1);
  const std::size_t first = at_ + (sign == '+' || sign == '-' ? 2 : 1);
  if (!is_digit(character(first))) return 0;
  int exponent = 0;
  for (at_ = first; is_digit(character(at_)); ++at_) {
    exponent = std::min(10 * exponent + (text_[at_] - '0'), 100'000);
  }
  return sign == '-' ? -exponent : exponent;
}

}  // namespace convstudy::solver
