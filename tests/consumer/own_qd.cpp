// Uses QD itself, built with flags that break QD's exact sums, and prints two of our errors.
#include <qd/qd_real.h>

#include <convstudy/solver.hpp>
#include <cstdio>

template <class Real>
double use_every_operation(const Real& a) {
  const Real b = (a + a * a - 2.0) / (a + 1.0) * 3.0 - a / 7.0;
  return to_double(sqr(b) + mul_pwr2(b, 2.0) - abs(b));
}

int main(int argc, char** /*argv*/) {
  std::fprintf(stderr, "%g\n",
               use_every_operation(dd_real(argc)) + use_every_operation(qd_real(argc)));
  convstudy::Run run{.k = 6, .cells = 16, .norms = {"flux"}};
  for (const auto precision :
       {convstudy::Precision::double_double, convstudy::Precision::quad_double}) {
    run.method.precision = precision;
    const convstudy::Solution solution =
        convstudy::solve({{0, 1, 1, 0, 1}, 0, "2*pi", {}, "sin(x - t)"}, run);
    if (!solution.errors.at(0).resolved) return 1;
    std::printf("%a\n", solution.errors[0].value.value_or(0));
  }
}
