// Writes polynomials as formulas and routines in each language, with every digit of double.
#include <algorithm>
#include <numbers>

#include "solver/expression/parser.hpp"
#include "solver/manufactured/manufacture.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// In any letter case: the keywords of our languages, and the names that our code uses.
constexpr std::string_view reserved =
    " abstract alignas alignof and and_eq arccos arcsin arctan as asm assert async auto await base "
    "baremodule begin bitand bitor bool break broadcast case catch ccall char class classdef compl "
    "concept const consteval constexpr constinit continue dble decltype def default del delete do "
    "double elif else elseif end endfor endfunction endif endwhile enum errno exact except "
    "explicit "
    "export extern false finally float float64 for friend from function global goto if import in "
    "infinity inline int is isa lambda let local long macro manufactured map math merge module "
    "mutable namespace nan new noexcept none nonlocal not null nullptr numpy operator or otherwise "
    "parfor pass persistent pow private protected public quote raise register requires restrict "
    "return short signed size sizeof source spmd static std struct switch template this throw true "
    "try typedef typeid typename typeof union unsigned until using value vectorize virtual void "
    "volatile where while with xor yield zeros anint i386 linux modulo unix ";

std::string shortest(double value) { return fmt::format("{}", value); }

std::string with_point(double value) {
  const std::string digits = shortest(value);
  return digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
}

std::string fortran_number(double value) {
  std::string digits = shortest(value);
  std::ranges::replace(digits, 'e', 'd');
  return digits.find('d') == std::string::npos ? digits + "d0" : digits;
}

std::string latex_number(double value) {
  std::string digits = shortest(value);
  const std::size_t e = digits.find('e');
  if (e == std::string::npos) return digits;
  return fmt::format("{} \\cdot 10^{{{}}}", digits.substr(0, e), std::stoi(digits.substr(e + 1)));
}

std::string comment_of(const Routine& routine, std::string_view mark) {
  return routine.comment.empty() ? "" : fmt::format("{} {}\n", mark, routine.comment);
}

/// The steps of a routine, and then its value.
std::string body_of(const Routine& routine, std::string_view step, std::string_view last,
                    std::string_view line_break) {
  std::string text;
  for (const auto& [name, expression] : routine.steps) {
    text += fmt::format(fmt::runtime(step), name, wrapped(expression, line_break));
  }
  return text + fmt::format(fmt::runtime(last), wrapped(routine.value, line_break));
}

template <bool is_cpp>
std::string c_module(const std::vector<Routine>& routines) {
  std::string text = is_cpp ? "#include <cmath>\n" : "#include <math.h>\n";
  for (const Routine& routine : routines) {
    text += fmt::format("\n{}double {}(double {}) {{\n", comment_of(routine, "//"), routine.name,
                        fmt::join(routine.arguments, ", double "));
    for (const std::string& name : routine.unused) text += fmt::format("  (void){};\n", name);
    text += body_of(routine, "  const double {} = {};\n", "  return {};\n}}\n", "\n      ");
  }
  return text;
}

std::string fortran_module(const std::vector<Routine>& routines) {
  constexpr std::string_view line_break = " &\n        ";
  std::string text = "module manufactured\n  implicit none\ncontains\n";
  for (const Routine& routine : routines) {
    const auto listed = [&](const std::vector<std::string>& names, std::string_view between) {
      return wrapped(joined(names, between), line_break);
    };
    std::vector<std::string> locals{"value"};
    for (const auto& step : routine.steps) locals.push_back(step.first);
    const std::string head =
        fmt::format("{}({}) result(value)", routine.name, fmt::join(routine.arguments, ", "));
    text += fmt::format("\n{}  elemental function {}\n    double precision, intent(in) :: {}\n",
                        comment_of(routine, "  !"), wrapped(head, line_break),
                        listed(routine.arguments, ", "));
    // A statement may have only so many lines.
    constexpr std::ptrdiff_t in_a_declaration = 12;
    for (auto first = locals.begin(); first != locals.end();) {
      const auto last = first + std::min(in_a_declaration, locals.end() - first);
      text += fmt::format("    double precision :: {}\n", listed({first, last}, ", "));
      first = last;
    }
    if (!routine.unused.empty()) {
      text +=
          fmt::format("    if (.false.) value = {}  ! not needed\n", listed(routine.unused, " + "));
    }
    text += body_of(routine, "    {} = {}\n", "    value = {}\n  end function\n", line_break);
  }
  return text + "\nend module manufactured\n";
}

std::string python_module(const std::vector<Routine>& routines) {
  std::string code;
  for (Routine routine : routines) {
    code += fmt::format("\n\n{2}def {0}({1}):\n    {1} = map(_as_floats, ({1}))\n", routine.name,
                        fmt::join(routine.arguments, ", "), comment_of(routine, "#"));
    if (!routine.unused.empty()) {
      routine.value +=
          fmt::format(" + numpy.zeros(numpy.broadcast({}).shape)", fmt::join(routine.unused, ", "));
    }
    code += body_of(routine, "    {} = {}\n", "    return {}\n", " \\\n        ");
  }
  const auto calls = [&](std::string_view name) {
    for (std::size_t at = 0;
         (at = code.find(std::string(name) + '(', at + 1)) != std::string::npos;) {
      if (!is_in_a_name(code[at - 1])) return true;
    }
    return false;
  };
  std::vector<std::string> imports;
  for (const NamedFunction& function : functions()) {
    const std::string name(function.name);
    if (name == "erfc" || !calls(name)) continue;
    imports.push_back(name[0] == 'a' ? fmt::format("arc{} as {}", name.substr(1), name) : name);
  }
  std::string head = calls("erfc") ? "import math\n\nimport numpy\n" : "import numpy\n";
  if (!imports.empty()) head += fmt::format("from numpy import {}\n", fmt::join(imports, ", "));
  if (calls("erfc")) head += "\nerfc = numpy.vectorize(math.erfc, otypes=[float])\n";
  return head + "\n\ndef _as_floats(value):\n    return numpy.asarray(value, dtype=float)[()]\n" +
         code;
}

std::string julia_module(const std::vector<Routine>& routines) {
  std::string text;
  for (const Routine& routine : routines) {
    text += fmt::format("{}{}function {}({})\n", text.empty() ? "" : "\n", comment_of(routine, "#"),
                        routine.name, fmt::join(routine.arguments, ", "));
    text += body_of(routine, "    {} = {}\n", "    return {}\nend\n", "\n        ");
  }
  return text;
}

template <bool is_script>
std::string matlab_module(const std::vector<Routine>& routines) {
  std::string text = "1;  % a script, which defines these functions\n";
  if (!is_script) {
    text = "function m = manufactured()  % save it as manufactured.m\n";
    for (const Routine& routine : routines) text += fmt::format("  m.{0} = @{0};\n", routine.name);
    text += "end\n";
  }
  for (Routine routine : routines) {
    text += fmt::format("\n{}function value = {}({})\n", comment_of(routine, "%"), routine.name,
                        fmt::join(routine.arguments, ", "));
    if (!routine.unused.empty()) {
      routine.value += fmt::format(" + zeros(size({}))", fmt::join(routine.unused, " + "));
    }
    text += body_of(routine, "  {} = {};\n", "  value = {};\nend\n", " ...\n      ");
  }
  return text;
}

/// Shared parts are written out in a formula, so it could be exponentially long.
constexpr std::size_t longest_formula = 1'000'000;
/// In a routine, a longer sum is cut into steps. Fortran limits the lines of a statement.
constexpr std::size_t longest_step = 400;

std::string filled_in(std::string_view pattern, std::string_view operand,
                      std::string_view other = {}) {
  std::string text;
  for (const char& c : pattern) {
    text += c == '@' ? operand : c == '#' ? other : std::string_view(&c, 1);
  }
  return text;
}

/// p and q, where a fraction is shorter than the decimal; or else the value and 1.
std::pair<double, double> as_fraction(const qd_real& value) {
  constexpr int largest_denominator = 1000;
  constexpr std::size_t short_decimal = 8;
  for (int q = 3;
       q <= largest_denominator && fmt::formatted_size("{}", leading(value)) > short_decimal; ++q) {
    const qd_real p = value * q;
    if (p < 1e6 && magnitude(p - nint(p)) < 1e-40 * magnitude(p)) return {leading(nint(p)), q};
  }
  return {leading(value), 1};
}

class CodeWriter {
 public:
  CodeWriter(Manufacture& problem, const Language& language)
      : problem_(problem),
        algebra_(problem.algebra),
        language_(language),
        is_latex_(language.name == "latex") {}

  std::string formula(const Expanded& value) { return sum(algebra_.factored(value)); }

  Routine routine(const Expanded& value, std::string name) && {
    routine_ = Routine{std::move(name), {"x", "y", "z", "t"}};
    taken_ = {"x", "y", "z", "t", lower_case(routine_->name)};
    for (const std::string& free : problem_.free_names()) {
      routine_->arguments.push_back(names_[free] = identifier(free, taken_));
    }
    routine_->unused = routine_->arguments;
    count_uses(algebra_.factored(value));
    routine_->value = formula(value);
    return std::move(*routine_);
  }

 private:
  void count_uses(const Expanded& value) {
    for (const auto& term : value) {
      for (const auto& factor : term.first) {
        if (uses_[factor.first]++ == 0 && algebra_.graph[factor.first].a >= 0) {
          count_uses(algebra_.inside(factor.first));
        }
      }
    }
  }

  std::string step_for(std::string expression) {
    std::string name =
        identifier(fmt::format("s{}", routine_->steps.size() + 1), taken_);  // NOLINT
    routine_->steps.emplace_back(name, std::move(expression));               // NOLINT
    return name;
  }

  std::string sum(const Expanded& value) {
    std::vector<std::pair<Monomial, qd_real>> terms(value.begin(), value.end());
    const auto positive =
        std::ranges::find_if(terms, [](const auto& term) { return term.second > 0.0; });
    if (positive != terms.end()) std::rotate(terms.begin(), positive, positive + 1);
    std::string text;
    for (const auto& [powers, factor] : terms) {
      if (routine_ && text.size() > longest_step) text = step_for(std::move(text));
      const std::string term = product(powers, abs(factor));
      // Parsers disagree on -x^2.
      const bool is_ambiguous = text.empty() && language_.name == "text" && !is_digit(term[0]) &&
                                term.find('^') != std::string::npos;
      text += !text.empty() ? (factor < 0.0 ? " - " : " + ") : factor < 0.0 ? "-" : "";
      text += is_ambiguous && factor < 0.0 ? '(' + term + ')' : term;
      if (text.size() > longest_formula) {
        refuse(
            "one expression would pass the limit of 1,000,000 characters; print functions, with "
            "`language = c`, or choose a simpler `exact`");
      }
    }
    return text.empty() ? language_.number(0) : text;
  }

  std::string product(const Monomial& powers, const qd_real& factor) {
    const auto [p, q] = as_fraction(factor);
    std::vector<std::string> above, below;
    if (p != 1) above.push_back(language_.number(p));
    if (q != 1) below.push_back(language_.number(q));
    std::vector<std::pair<int, double>> factors(powers.begin(), powers.end());
    std::ranges::stable_sort(factors, {}, [&](const auto& entry) {
      const Node& node = algebra_.graph[entry.first];
      return node.a >= 0 ? 2 : int{node.op != Op::symbol || node.index == 0};
    });
    for (const auto& [base, exponent] : factors) {
      (exponent > 0 ? above : below).push_back(power(base, std::abs(exponent)));
    }
    if (above.empty()) above.push_back(language_.number(1));
    std::string top = joined(above, language_.times);
    if (below.empty()) return top;
    if (is_latex_) return fmt::format("\\frac{{{}}}{{{}}}", top, fmt::join(below, " "));
    return fmt::format("{}{}{}", top, language_.over, fmt::join(below, language_.over));
  }

  std::string power(int base, double exponent) {
    const auto& [text, is_sum] = atom(base);
    if (exponent == 0.5) return call(Op::power, text);
    const bool is_call = language_.power.ends_with(')');
    std::string operand = !is_sum || (is_call && exponent != 1) ? text
                          : is_latex_                           ? "\\left(" + text + "\\right)"
                                                                : '(' + text + ')';
    if (exponent == 1) return operand;
    const bool is_whole = exponent == std::round(exponent) && exponent < 1e9;
    return filled_in(language_.power, operand,
                     is_whole ? fmt::format("{}", exponent) : language_.number(exponent));
  }

  /// `Op::power` stands for the square root.
  [[nodiscard]] std::string call(Op function, const std::string& argument) const {
    // A formula runs with the names of math, or with those of NumPy, which has no atan.
    if (language_.name == "python" && !routine_ &&
        (function == Op::asin || function == Op::acos || function == Op::atan)) {
      return filled_in("(arc# if 'arc#' in [*globals(), *dir()] else a#)(@)", argument,
                       function_name(function) + 1);
    }
    for (const auto& [op, pattern] : language_.patterns) {
      if (op == function) return filled_in(pattern, argument);
    }
    return filled_in(language_.call, argument,
                     function == Op::power ? "sqrt" : function_name(function));
  }

  std::string variable(int node) {
    std::string name = problem_.name_of(node);
    if (is_latex_) return latex_name(name);
    if (!routine_) return name;
    if (name == "pi") routine_->steps.emplace_back(name, language_.number(std::numbers::pi));
    if (names_.contains(name)) name = names_[name];
    std::erase(routine_->unused, name);
    return name;
  }

  /// The text of an atom, and whether it needs brackets as a factor.
  const std::pair<std::string, bool>& atom(int node) {
    if (const auto known = atoms_.find(node); known != atoms_.end()) return known->second;
    if (algebra_.graph[node].a < 0) return atoms_[node] = {variable(node), false};
    std::string text = sum(algebra_.inside(node));
    const bool is_function = algebra_.is_function(node);
    if (is_function) text = call(algebra_.graph[node].op, text);
    if (routine_ && (uses_[node] > 1 || text.size() > longest_step / 2)) {
      return atoms_[node] = {step_for(std::move(text)), false};
    }
    return atoms_[node] = {std::move(text), !is_function};
  }

  Manufacture& problem_;
  Algebra& algebra_;
  const Language& language_;
  bool is_latex_;
  std::optional<Routine> routine_;
  std::vector<std::string> taken_;
  std::map<std::string, std::string> names_;
  std::map<int, int> uses_;
  std::map<int, std::pair<std::string, bool>> atoms_;
};

}  // namespace

std::span<const Language> languages() {
  constexpr std::string_view c_sign = "(@ > 0 ? 1.0 : @ < 0 ? -1.0 : 0.0)",
                             c_step = "(@ < 0 ? 0.0 : 1.0)";
  // clang-format off
  static const Language all[] = {
      // muParser and FParser share neither a sign nor a way to compare with ours.
      {"text", "*", "/", "@^#", "#(@)", shortest,
       {{Op::sign, "tanh(1e200*(@))"}, {Op::step, "(0.5 + 0.5*tanh(1e200*(@) + 100))"}}},
      {"latex", " ", "", "@^{#}", R"(\#\left(@\right))", latex_number,
       {{Op::asin, R"(\arcsin\left(@\right))"}, {Op::acos, R"(\arccos\left(@\right))"},
        {Op::atan, R"(\arctan\left(@\right))"}, {Op::erfc, R"(\mathrm{erfc}\left(@\right))"},
        {Op::sign, R"(\mathrm{sign}\left(@\right))"}, {Op::step, R"(\mathrm{step}\left(@\right))"},
        {Op::floor, R"(\left\lfloor @\right\rfloor)"}, {Op::power, R"(\sqrt{@})"}}},
      {"c", "*", "/", "pow(@, #)", "#(@)", with_point, {{Op::sign, c_sign}, {Op::step, c_step}}, c_module<false>},
      {"cpp", "*", "/", "std::pow(@, #)", "std::#(@)", with_point, {{Op::sign, c_sign}, {Op::step, c_step}}, c_module<true>},
      {"fortran", "*", "/", "@**#", "#(@)", fortran_number,
       {{Op::sign, "merge(1d0, merge(-1d0, 0d0, @ < 0d0), @ > 0d0)"},
        {Op::step, "merge(0d0, 1d0, @ < 0d0)"}, {Op::floor, "anint((@) - modulo(@, 1d0))"}}, fortran_module},
      {"python", "*", "/", "@**#", "#(@)", with_point, {{Op::step, "(1.0*(@ >= 0))"}}, python_module},
      {"julia", "*", "/", "@^#", "#(@)", with_point,
       {{Op::step, "(@ < 0 ? 0.0 : 1.0)"},
        {Op::erfc, "ccall((:erfc, Base.Math.libm), Float64, (Float64,), @)"}}, julia_module},
      {"matlab", ".*", "./", "@.^#", "#(@)", shortest, {{Op::step, "double(@ >= 0)"}}, matlab_module<true>},
      {"mfile", ".*", "./", "@.^#", "#(@)", shortest, {{Op::step, "double(@ >= 0)"}}, matlab_module<false>},
  };
  // clang-format on
  return all;
}

std::string identifier(std::string_view name, std::vector<std::string>& taken) {
  constexpr std::size_t longest = 30;
  std::string word = plain_spelling(name).text.substr(0, longest);
  std::ranges::replace_if(
      word, [](char c) { return !is_latin(c) && !is_digit(c); }, '_');
  // M_PI, M_E and their like are macros in C.
  if (!is_latin(word[0]) || word.starts_with("M_")) word = fmt::format("v{}", word);
  while (reserved.find(' ' + lower_case(word) + ' ') != std::string_view::npos ||
         (is_builtin_name(lower_case(word)) && lower_case(word) != "e") ||
         is_in(lower_case(word), taken)) {
    word += '_';
  }
  taken.push_back(lower_case(word));
  return word;
}

std::string wrapped(std::string_view expression, std::string_view line_break) {
  // With what stands before it, a line stays well within Fortran's 132 columns.
  constexpr std::size_t width = 72;
  std::string text;
  while (expression.size() > width) {
    const auto last_after = [&](std::initializer_list<std::string_view> signs) {
      for (std::size_t end = width; end > width / 3; --end) {
        const std::string_view head = expression.substr(0, end);
        if (expression[end] != '*' &&
            std::ranges::any_of(signs, [&](auto sign) { return head.ends_with(sign); })) {
          return end;
        }
      }
      return std::size_t{0};
    };
    std::size_t cut = last_after({" + ", " - "});
    if (cut == 0) cut = last_after({"*", "/", ", "});
    if (cut == 0) cut = std::min(expression.find('(', width / 3), expression.size() - 1) + 1;
    if (cut == expression.size()) break;
    text.append(expression.substr(0, cut - int{expression[cut - 1] == ' '})).append(line_break);
    expression.remove_prefix(cut);
  }
  return text.append(expression);
}

std::string write_formula(Manufacture& problem, const Expanded& value, const Language& language) {
  return CodeWriter(problem, language).formula(value);
}

Routine write_routine(Manufacture& problem, const Expanded& value, const Language& language,
                      std::string name) {
  return CodeWriter(problem, language).routine(value, std::move(name));
}

std::string latex_name(std::string_view name) {
  constexpr std::string_view greek =
      " alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi "
      "chi "
      "psi omega Gamma Theta Lambda Sigma Phi Psi Omega ";
  if (const std::size_t mark = name.find('_', 1); mark < name.size() - 1 && !name.empty()) {
    return fmt::format("{}_{{{}}}", latex_name(name.substr(0, mark)),
                       latex_name(name.substr(mark + 1)));
  }
  if (greek.find(fmt::format(" {} ", name)) != std::string_view::npos) {
    return fmt::format("\\{}", name);
  }
  std::string letters;
  for (const char c : name) letters += is_latin(c) || is_digit(c) ? std::string(1, c) : "\\_";
  return letters.size() == 1 ? letters : fmt::format("\\mathrm{{{}}}", letters);
}

}  // namespace convstudy::solver
