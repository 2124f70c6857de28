#include <convstudy/solver.hpp>
#include <iostream>

int main() {
  const convstudy::Problem problem{
      .equation = {.u_x = 1, .u_xxxx = 1}, .left = 0, .right = "2*pi", .exact = "sin(x - t)"};
  const convstudy::Solution solution =
      convstudy::solve(problem, {.k = 2, .cells = 32, .theta = 0.8, .lambda = 0.8});
  if (solution.outcome != convstudy::Outcome::ok) return 1;

  std::cout << "L2 error " << solution.errors[0].value.value_or(0) << "\nfirst cell:";
  for (const double mode : solution.coefficients[0]) std::cout << ' ' << mode;
  std::cout << '\n';
}
