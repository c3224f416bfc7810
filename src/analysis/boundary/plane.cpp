#include "analysis/boundary/plane.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/lines.hpp"

namespace screenmap {
namespace {

/// Every rank holds 8 bytes for each theory. A grid of 1000 by 1000 is already as fine as the curves.
constexpr std::uint64_t kMostTracedTheories = 1 << 25;

bool has_length(const Axis& axis) {
  std::set<double> values;
  for (std::uint64_t step = 0; step < axis.size && values.size() < 2; ++step) {
    if (std::isfinite(axis.value(0, step))) values.insert(axis.value(0, step));
  }
  return values.size() == 2;
}

}  // namespace

Planes::Planes(const Theories& theories, const std::vector<std::string>& inputs, const Place& place)
    : theories_(theories), size_(theories.size()) {
  if (size_ > kMostTracedTheories) {
    refuse(place,
           fmt::format("{} theories are too many to trace between, and a coarse grid does as well: pick "
                       "a plane with --at, or run a coarser one.",
                       size_));
  }
  for (const std::string& input : inputs) {
    const std::size_t index = continuous_axis(theories, input, place);
    const Axis& axis = theories.campaign().axes[index];
    if (std::ranges::count(axes_, index) > 0 && axis.kind != AxisKind::table)
      refuse({}, fmt::format("--along names {} twice: name another input for the second direction.", input));
    if (axis.kind == AxisKind::table || !has_length(axis)) {
      refuse(place,
             fmt::format("a curve is traced between the values of a list or a range, and {} has no two "
                         "finite ones of its own: give it a range.",
                         input));
    }
    refined_axes_.at(axes_.size()) = RefinedAxis(axis, kLatticeSpacing);
    axes_.push_back(index);
    size_ /= axis.size;
  }
}

std::uint64_t Planes::theory(std::uint64_t plane, const GridNode& node) const {
  std::uint64_t theory = 0;
  for (std::size_t axis = theories_.campaign().axes.size(); axis-- > 0;) {
    const auto direction = static_cast<std::size_t>(std::ranges::find(axes_, axis) - axes_.begin());
    if (direction < axes_.size()) {
      theory += refined_axes_.at(direction).step(node.at(direction)) * theories_.stride(axis);
    } else {
      theory += plane % theories_.partition(axis).groups() * theories_.stride(axis);
      plane /= theories_.partition(axis).groups();
    }
  }
  return theory;
}

void Planes::move(Values& point, const LatticePosition& position) const {
  for (std::size_t direction = 0; direction < axes_.size(); ++direction) {
    const Parameter& input = *theories_.campaign().axes[axes_[direction]].columns.front().input;
    point[input] = refined_axes_.at(direction).value(position.at(direction));
  }
}

}  // namespace screenmap
