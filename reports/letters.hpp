#pragma once

#include <string_view>

namespace convstudy::reports {

struct Letter {
  std::string_view name, symbol;
};

inline constexpr Letter greek[] = {
    {"alpha", "α"},      {"beta", "β"},  {"gamma", "γ"}, {"delta", "δ"}, {"epsilon", "ϵ"},
    {"varepsilon", "ε"}, {"zeta", "ζ"},  {"eta", "η"},   {"theta", "θ"}, {"kappa", "κ"},
    {"lambda", "λ"},     {"mu", "μ"},    {"nu", "ν"},    {"xi", "ξ"},    {"pi", "π"},
    {"rho", "ρ"},        {"sigma", "σ"}, {"tau", "τ"},   {"phi", "φ"},   {"chi", "χ"},
    {"psi", "ψ"},        {"omega", "ω"}};

constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

}  // namespace convstudy::reports
