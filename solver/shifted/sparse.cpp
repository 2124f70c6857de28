// The shifted solve for any sparse Jacobian. For complex shifts it is Gaussian elimination cell by
// cell. Their real parts are positive, so no pivot need be sought outside a cell.
#include <map>

#include "solver/plain/process.hpp"
#include "solver/shifted/condensation.hpp"

namespace convstudy::solver {
namespace {

class BlockElimination final : public ShiftedSolve {
 public:
  BlockElimination(const SparseMatrix& jacobian, const LaneComplex& shift)
      : size_(jacobian.cell_size),
        order_(jacobian.order),
        rows_(order_.size() / size_),
        x_(static_cast<int>(rows_.size()), size_),
        y_(x_) {
    for (const auto& [row, column, value] : jacobian.entries) {
      block_at(row / size_, column / size_)(row % size_, column % size_).re += value;
    }
    // Row by row, J - shift becomes L D U with the signs that make every later step a sum.
    LaneMatrix product(size_, size_);
    for (int i = 0; i < std::ssize(rows_); ++i) {
      throw_if_stopped();
      LaneMatrix& pivot = block_at(i, i);
      for (auto left = rows_[i].begin(); left->first < i; ++left) {
        const auto& above = rows_[left->first];
        for (auto right = above.upper_bound(left->first); right != above.end(); ++right) {
          multiply_add(left->second, right->second, block_at(i, right->first));
        }
      }
      LaneMatrix shifted(size_, size_);
      for (int m = 0; m < size_; ++m) {
        for (int n = 0; n < size_; ++n) {
          shifted(m, n) -= std::exchange(pivot(m, n), broadcast(m == n ? 1 : 0));
        }
        shifted(m, m) += shift;
      }
      solve_in_place(shifted, pivot);
      // The blocks on the right are kept transposed, so that their columns are contiguous.
      for (auto right = rows_[i].upper_bound(i); right != rows_[i].end(); ++right) {
        std::ranges::fill(product, LaneComplex());
        multiply_add(pivot, transpose(right->second), product);
        right->second = transpose(product);
      }
    }
  }

  void solve(LaneMatrix& values) override {
    for (int i = 0; i < x_.size(); ++i) y_.row(0)[i] = values.row(0)[order_[i]];
    vectorised_with_vec8([&]<class Vec8>() {
      for (int i = 0; i < x_.rows(); ++i) {
        auto left = rows_[i].begin();
        for (; left->first < i; ++left) {
          apply<Vec8, Image::added>({left->second.row(0), size_, size_}, x_.row(left->first),
                                    y_.row(i));
        }
        apply<Vec8, Image::set>({left->second.row(0), size_, size_}, y_.row(i), x_.row(i));
      }
      for (int i = x_.rows() - 1; i >= 0; --i) {
        for (auto right = rows_[i].upper_bound(i); right != rows_[i].end(); ++right) {
          apply<Vec8, Image::added>({right->second.row(0), size_, size_, 1, size_},
                                    x_.row(right->first), x_.row(i));
        }
      }
    });
    for (int i = 0; i < x_.size(); ++i) values.row(0)[order_[i]] = x_.row(0)[i];
  }

 private:
  LaneMatrix& block_at(int row, int column) {
    return rows_[row].try_emplace(column, size_, size_).first->second;
  }

  /// sum += a b^T
  void multiply_add(const LaneMatrix& a, const LaneMatrix& b, LaneMatrix& sum) const {
    vectorised_with_vec8([&]<class Vec8>() {
      for (int m = 0; m < size_; ++m) {
        apply<Vec8, Image::added>({b.row(0), size_, size_}, a.row(m), sum.row(m));
      }
    });
  }

  int size_;
  std::vector<int> order_;
  std::vector<std::map<int, LaneMatrix>> rows_;
  LaneMatrix x_, y_;
};

}  // namespace

Jacobian sparse_jacobian(SparseMatrix jacobian) {
  std::vector<int> place(jacobian.order.size());
  for (int i = 0; i < std::ssize(place); ++i) place[jacobian.order[i]] = i;
  for (SparseEntry& entry : jacobian.entries) {
    entry = {place[entry.row], place[entry.column], entry.value};
  }
  return {"sparse",
          [matrix = std::make_shared<SparseMatrix>(std::move(jacobian))](
              const LaneComplex& shift) -> std::unique_ptr<ShiftedSolve> {
            const bool is_real = shift.im[0] == 0 && shift.re[0] == shift.re[num_lanes - 1];
            if (is_real) return real_sparse_solve(*matrix, shift.re[0]);
            return std::make_unique<BlockElimination>(*matrix, shift);
          }};
}

}  // namespace convstudy::solver
