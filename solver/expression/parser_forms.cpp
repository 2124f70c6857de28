// Traces, jumps and means at an edge, and the integrals of a measure.
#include "solver/expression/grammar.hpp"

namespace convstudy::solver::grammar {

int Parser::formula() {
  const int root = expression();
  if (scope_.kind == Scope::at_an_edge) require_sides(root, 0);
  if (scope_.kind == Scope::measure && (graph_[root].uses | uses_t) != (uses_integrals | uses_t)) {
    fail_at(bare_.empty() ? 0 : bare_.begin()->first,
            "a measure is one number, made of integrals; put what varies in integral(...), or in "
            "sum(...) over the edges");
  }
  return root;
}

bool Parser::is_form(std::string_view word) const {
  const auto* const end = scope_.kind == Scope::measure
                              ? std::end(forms)
                              : std::ranges::find(forms, std::string_view("integral"));
  return scope_.kind != Scope::plain && std::find(std::begin(forms), end, word) != end;
}

void Parser::require_sides(int node, std::size_t from) {
  const auto first = bare_.lower_bound(from);
  if (!graph_.uses(node, uses_u) || first == bare_.end()) return;
  fail_at(first->first,
          fmt::format(
              "{0} has two values at an edge; write {0}^-, {0}^+, jump({0}) or mean({0}){1}",
              first->second, first->second == "h" ? ". The cells' width is also called dx" : ""));
}

/// After an atom that began at `start`: a ^- or ^+ that no exponent follows.
int Parser::with_side(int base, std::size_t start) {
  const std::size_t end = at_;
  if (scope_.kind != Scope::plain && accept("^")) {
    const bool is_braced = accept("{");
    const char sign = peek(), next = character(++at_);
    const bool is_a_power = is_digit(next) || next == '.' ||
                            (!graph_.uses(base, uses_u) && (is_in_a_name(next) || next == '('));
    if (is_among(sign, "-+") && !is_a_power && (!is_braced || accept("}"))) {
      return trace(sign == '-' ? Form::minus : Form::plus, derivatives_of(base), start);
    }
  }
  at_ = end;
  return base;
}

int Parser::trace(Form side, int node, std::size_t start) {
  if (!at_an_edge_) fail_at(start, "a trace exists only at an edge; put it in sum(...)");
  if (graph_.uses(node, uses_traces | uses_integrals)) {
    fail_at(start, "this already has one value at an edge; remove one ^-, ^+, jump or mean");
  }
  bare_.erase(bare_.lower_bound(start), bare_.end());
  return graph_.form(side, node);
}

int Parser::form(std::string_view word, std::size_t start) {
  if (!is_among(peek(), openers)) {
    fail(fmt::format("put the argument in parentheses, as in {}(u)", word));
  }
  if (word == "error") return graph_.form(Form::error, bracketed());
  if (word == "integral" || word == "sum" || word == "drift") return total(word, start);
  const auto [first, second] =
      word == "divided" ? two_arguments("divided") : std::pair(bracketed(), -1);
  const int minus = trace(Form::minus, first, start), plus = trace(Form::plus, first, start);
  if (word == "jump") return graph_.subtract(plus, minus);
  if (word == "mean" || word == "avg") return graph_.scale(0.5, graph_.add(plus, minus));
  const int variable = word == "divided" ? second : first;
  if (!graph_.uses(trace(Form::minus, variable, start), uses_traces)) {
    fail_at(start, "this divides by the jump of something that has none; name a variable");
  }
  return word == "divided"
             ? graph_.form(Form::divided, first, second)
             : graph_.divide(Graph::one,
                             graph_.form(Form::divided, graph_.apply(Op::log, first), first));
}

int Parser::total(std::string_view word, std::size_t start) {
  const bool outer = std::exchange(at_an_edge_, word == "sum");
  const int inner = bracketed();
  at_an_edge_ = outer;
  if (word == "drift") {
    const auto is_error = [&](int node) {
      return graph_[node].is(Form::error) || graph_[node].is(Form::drift);
    };
    if ((graph_[inner].uses | uses_t) != (uses_integrals | uses_t) ||
        std::ranges::any_of(graph_.nodes_of({inner}), is_error)) {
      fail_at(start,
              "a drift is that of an integral of the computed solution; write it like "
              "drift(integral(u^2))");
    }
    return graph_.form(Form::drift, inner);
  }
  if (graph_.uses(inner, uses_integrals)) {
    fail_at(start, "integrals and sums cannot be nested; write them side by side");
  }
  if (word == "sum") require_sides(inner, start);
  bare_.erase(bare_.lower_bound(start), bare_.end());
  return graph_.form(word == "sum" ? Form::sum : Form::integral, inner);
}

}  // namespace convstudy::solver::grammar
