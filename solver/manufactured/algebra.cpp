#include "solver/manufactured/manufacture.hpp"

#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// What is left of a coefficient below this share is the rounding of quad-double.
constexpr double cancelled = 1e-55;
/// More terms are unreadable, and take seconds. Expanding is given up sooner.
constexpr std::size_t most_terms = 20'000, most_expanded_terms = 500;

void multiply_by(Monomial& powers, const Monomial& other) {
  for (const auto& [atom, power] : other) {
    if ((powers[atom] += power) == 0) powers.erase(atom);
  }
}

Expanded atom_alone(int atom) { return {{{{atom, 1}}, 1.0}}; }

bool is_constant(const Expanded& sum) { return sum.size() == 1 && sum.begin()->first.empty(); }

}  // namespace

int Algebra::coordinate(char letter) {
  return graph.variable(letter == 'x'   ? Op::x
                        : letter == 'y' ? Op::y
                        : letter == 't' ? Op::t
                                        : Op::symbol);
}

void Algebra::add_term(Expanded& sum, const Monomial& powers, const qd_real& factor) {
  if (powers.size() == 1 && powers.begin()->second == 1) {
    // Brackets around a whole term are not needed.
    const Expanded& inner = form_of(powers.begin()->first);
    if (inner.size() != 1 || inner.begin()->first != powers) {
      for (const auto& [part, weight] : inner) add_term(sum, part, weight * factor);
      return;
    }
  }
  if (magnitude(sum[powers] += factor) <= cancelled * magnitude(factor)) sum.erase(powers);
  if (!std::isfinite(leading(factor))) refuse("a constant is not finite; correct it");
  if (sum.size() > (expands_ ? most_expanded_terms : most_terms)) {
    refuse("the source passes the limit of 20,000 terms; choose a simpler `exact`");
  }
}

int Algebra::node_of(const Expanded& sum) {
  int node = Graph::zero;
  for (const auto& [powers, factor] : sum) {
    int term = graph.constant(factor);
    for (const auto& [atom, power] : powers) {
      term = graph.multiply(term, graph.power(atom, graph.constant(power)));
    }
    node = graph.add(node, term);
  }
  // Brackets keep it apart from an equal node that was typed, whose form may be another.
  if (graph[node].a >= 0 && sum != atom_alone(node)) node = graph.apply(Op::brackets, node);
  forms_.try_emplace(node, sum);
  return node;
}

std::pair<Monomial, qd_real> Algebra::as_term(const Expanded& sum) {
  if (sum.size() == 1) return *sum.begin();
  return {{{node_of(sum), 1}}, 1.0};
}

Expanded Algebra::product(const Expanded& a, const Expanded& b) {
  if (is_constant(b) && !is_constant(a)) return product(b, a);
  Expanded result;
  if (is_constant(a)) {
    for (const auto& [powers, factor] : b) add_term(result, powers, factor * a.begin()->second);
  } else if (!a.empty() && !b.empty()) {
    auto [powers, factor] = as_term(a);
    const auto [other_powers, other_factor] = as_term(b);
    multiply_by(powers, other_powers);
    add_term(result, powers, factor * other_factor);
  }
  return result;
}

Expanded Algebra::power(const Expanded& base, const qd_real& exponent) {
  if (base.empty() || is_constant(base)) {
    return form_of(graph.power(node_of(base), graph.constant(exponent)));
  }
  auto [powers, factor] = as_term(base);
  // Only a whole power may be spread over factors, whose signs are unknown.
  if (exponent != nint(exponent) || !(magnitude(exponent) < 1e6)) {
    return {{{{node_of(base), leading(exponent)}}, 1.0}};
  }
  for (auto& entry : powers) entry.second *= leading(exponent);
  Expanded result;
  add_term(result, powers, npwr(factor, to_int(exponent)));
  return result;
}

Expanded Algebra::new_form(int index) {
  const Node node = graph[index];
  Expanded sum;
  if (node.op == Op::constant) {
    add_term(sum, {}, node.value);
    return sum;
  }
  if (node.a < 0) return atom_alone(index);
  const Expanded& a = forms_.at(node.a);
  switch (node.op) {
    case Op::add:
    case Op::subtract:
      sum = a;
      for (const auto& [powers, factor] : forms_.at(node.b)) {
        add_term(sum, powers, node.op == Op::add ? factor : -factor);
      }
      return sum;
    case Op::brackets:
      return a;
    case Op::multiply:
      return product(a, forms_.at(node.b));
    case Op::power:
      return power(a, qd_real(graph[node.b].value));
    case Op::along:
      return derivative(a, coordinate(static_cast<char>(node.index)));
    default:
      break;
  }
  const int atom = graph.apply(node.op, node_of(a));
  if (graph.constant_value(atom)) return form_of(atom);
  return forms_[atom] = atom_alone(atom);
}

const Expanded& Algebra::form_of(int expression) {
  if (!forms_.contains(expression)) {
    for (const int node :
         graph.nodes_of({expression}, [&](int part) { return forms_.contains(part); })) {
      if (!forms_.contains(node)) forms_.try_emplace(node, new_form(node));
    }
  }
  return forms_.at(expression);
}

const Expanded& Algebra::derivative_of_atom(int atom, int variable) {
  const auto [known, is_new] = derivatives_.try_emplace({atom, variable});
  if (!is_new) return known->second;
  if (graph[atom].a < 0) {
    return known->second = form_of(atom == variable ? Graph::one : Graph::zero);
  }
  if (!is_function(atom)) return known->second = derivative(form_of(atom), variable);
  const Expanded inner = derivative(form_of(graph[atom].a), variable),
                 outer = form_of(graph.outer_slope(atom));
  if (!expands_) return known->second = product(outer, inner);
  for (const auto& term : outer) {
    for (const auto& other : inner) {
      for (const auto& [powers, factor] : product({term}, {other})) {
        add_term(known->second, powers, factor);
      }
    }
  }
  return known->second;
}

Expanded Algebra::derivative(const Expanded& sum, int variable) {
  Expanded result;
  for (const auto& [powers, factor] : sum) {
    for (const auto& [atom, exponent] : powers) {
      const Expanded& inner = derivative_of_atom(atom, variable);
      for (const auto& [rest, weight] :
           expands_ || inner.empty() ? inner : Expanded{as_term(inner)}) {
        Monomial term = powers;
        multiply_by(term, {{atom, -1}});
        multiply_by(term, rest);
        add_term(result, term, factor * exponent * weight);
      }
    }
  }
  return result;
}

/// sinh / cosh would be inf / inf far from a soliton.
Expanded Algebra::with_tanh(const Expanded& sum) {
  Expanded result;
  for (const auto& [powers, factor] : sum) {
    Monomial changed = powers;
    for (const auto& [atom, power] : powers) {
      if (graph[atom].op != Op::sinh || power < 0) continue;
      const int angle = graph[atom].a, cosh = graph.apply(Op::cosh, angle),
                tanh = graph.apply(Op::tanh, angle);
      if (powers.contains(cosh) && powers.at(cosh) < 0) {
        multiply_by(changed, {{atom, -power}, {cosh, power}, {tanh, power}});
      }
    }
    if ((result[changed] += factor) == 0.0) result.erase(changed);
  }
  return result;
}

Expanded Algebra::factored(const Expanded& given) {
  Expanded sum = with_tanh(given);
  if (sum.size() < 2) return sum;
  Monomial shared, inverse;
  for (auto [atom, least] : sum.begin()->first) {
    for (const auto& term : sum) {
      const auto found = term.first.find(atom);
      const double power = found == term.first.end() ? 0 : found->second;
      least = std::clamp(least, std::min(power, 0.0), std::max(power, 0.0));
    }
    if (least != 0) inverse[atom] = -(shared[atom] = least);
  }
  if (shared.empty()) return sum;
  Expanded rest;
  for (const auto& [powers, factor] : sum) {
    Monomial others = powers;
    multiply_by(others, inverse);
    add_term(rest, others, factor);
  }
  return product({{shared, 1.0}}, rest);
}

Expanded Algebra::inside(int atom) {
  return factored(form_of(is_function(atom) ? graph[atom].a : atom));
}

}  // namespace convstudy::solver
