#pragma once

#include "analysis/boundary/contour.hpp"
#include "judging/theories.hpp"

namespace screenmap {

/// The theories of a campaign as planes of two inputs, or lines of one. There is a plane for each value of
/// whatever else tells theories apart.
class Planes {
 public:
  /// Throws an InputError unless each input is a list or a range of its own, between whose values there are
  /// theories.
  Planes(const Theories& theories, const std::vector<std::string>& inputs, const Place& place);

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] const RefinedAxes& refined_axes() const { return refined_axes_; }
  /// The theory at a coarse node.
  [[nodiscard]] std::uint64_t theory(std::uint64_t plane, const GridNode& node) const;

  [[nodiscard]] std::array<double, 2> values(const LatticePosition& position) const {
    return {refined_axes_[0].value(position[0]), refined_axes_[1].value(position[1])};
  }
  void move(Values& point, const LatticePosition& position) const;

 private:
  const Theories& theories_;
  std::vector<std::size_t> axes_;
  RefinedAxes refined_axes_;
  std::uint64_t size_;
};

}  // namespace screenmap
