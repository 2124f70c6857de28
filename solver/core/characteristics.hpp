// The wave speeds of a flux's Jacobian A, which has m x m entries by rows. They scale jumps, which
// are themselves errors, so double suffices.
#pragma once

#include <vector>

namespace convstudy::solver {

class Characteristics {
 public:
  explicit Characteristics(int m) : m_(m) {}

  [[nodiscard]] int size() const { return m_; }

  /// The least and the greatest eigenvalue. A complex one counts by its magnitude, on both sides.
  std::pair<double, double> range(const std::vector<double>& a);

  /// |A|: A with each eigenvalue replaced by its magnitude. Valid until the next call.
  const std::vector<double>& absolute(const std::vector<double>& a);

 private:
  void find_speeds(const std::vector<double>& a);
  void find_polynomial(const std::vector<double>& a);
  bool find_real_roots();
  /// product = (A - shift) product
  void multiply(const std::vector<double>& a, double shift);

  int m_;
  std::pair<double, double> range_;
  std::vector<double> last_, speeds_, polynomial_, product_, scratch_, absolute_;
};

}  // namespace convstudy::solver
