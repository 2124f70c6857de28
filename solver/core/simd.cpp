#include "solver/core/simd.hpp"

#include <cstdlib>
#include <string_view>

namespace convstudy::solver {

Vectors widest_vectors() {
  static const Vectors widest = [] {
#if defined(__x86_64__)
    const char* given = std::getenv("CONVSTUDY_VECTORS");
    const std::string_view limit = given != nullptr ? given : "";
    if (limit != "plain" && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
      const bool has_wider =
          __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
      return has_wider && limit != "avx2" ? Vectors::avx512 : Vectors::avx2;
    }
#endif
    return Vectors::plain;
  }();
  return widest;
}

}  // namespace convstudy::solver
