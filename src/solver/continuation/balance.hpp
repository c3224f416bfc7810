#pragma once

#include <vector>

#include "solver/bvp/discretisation.hpp"

namespace screenmap {

/// How the terms that take from Z_r stand against those that add to it, at one place.
template <class Number>
struct BalanceOf {
  Number helping;  ///< the sum of the positive terms
  Number ratio;    ///< the size of the negative ones over that: 1 at a fold
  Number rate;     ///< d ln ratio/d ln λ
};
using Balance = BalanceOf<double>;

/// `change` is the derivative of the field by ln λ.
[[nodiscard]] Balance balance_at(const Model& model, const Sample& at, const Sample& change);

/// The Balance at every node of a field.
class NodalBalances {
 public:
  void take(const Discretisation& equations, const Nodes& change);

  [[nodiscard]] Balance at(unsigned e, int j) const {
    const Block& block = blocks_[e / kLanes];
    return {block.helping[j][e % kLanes], block.ratio[j][e % kLanes], block.rate[j][e % kLanes]};
  }

  struct Block {
    NodeLanes helping, ratio, rate;
  };

 private:
  std::vector<Block> blocks_;
};

}  // namespace screenmap
