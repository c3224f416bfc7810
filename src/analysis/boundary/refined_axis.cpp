#include "analysis/boundary/refined_axis.hpp"

#include <algorithm>
#include <cmath>

namespace screenmap {

RefinedAxis::RefinedAxis(const Axis& axis, double spacing) {
  marks_.clear();
  for (std::uint64_t step = 0; step < axis.size; ++step) {
    if (std::isfinite(axis.value(0, step))) marks_.push_back({axis.value(0, step), step});
  }
  std::ranges::stable_sort(marks_, {}, &Mark::value);
  const auto is_repeat = [](const Mark& one, const Mark& next) { return one.value == next.value; };
  marks_.erase(std::unique(marks_.begin(), marks_.end(), is_repeat), marks_.end());

  scale_ = scale_of(axis);
  const double least = marks_.front().value;
  const double greatest = marks_.back().value;
  for (std::size_t i = 1; i < marks_.size(); ++i) {
    const double value = marks_[i].value;
    marks_[i].fraction = scale_ == Scale::log ? std::log(value / least) / std::log(greatest / least)
                                              : (value - least) / (greatest - least);
    if (scale_ == Scale::steps)
      marks_[i].fraction = static_cast<double>(i) / static_cast<double>(marks_.size() - 1);
    const double parts = std::ceil((marks_[i].fraction - marks_[i - 1].fraction) / spacing);
    marks_[i].position = marks_[i - 1].position + std::max<std::int64_t>(1, static_cast<std::int64_t>(parts));
  }
}

std::int64_t RefinedAxis::position(std::int64_t coarse) const {
  if (coarse < 0) return -1;
  return coarse < coarse_size() ? marks_[coarse].position : last() + 1;
}

std::int64_t RefinedAxis::coarse_before(std::int64_t position) const {
  if (position > last()) return coarse_size();
  return std::ranges::upper_bound(marks_, position, {}, &Mark::position) - marks_.begin() - 1;
}

RefinedAxis RefinedAxis::with_coarse_node_at(std::int64_t position) const {
  RefinedAxis finer = *this;
  if (const std::int64_t before = coarse_before(position); marks_[before].position != position) {
    const auto at = static_cast<double>(position);
    finer.marks_.insert(finer.marks_.begin() + before + 1, {value(at), 0, fraction(at), position});
  }
  return finer;
}

std::pair<const RefinedAxis::Mark*, double> RefinedAxis::locate(double position) const {
  const Mark* mark = &marks_[coarse_before(static_cast<std::int64_t>(position))];
  const double beyond = position - static_cast<double>(mark->position);
  return {mark, beyond == 0 ? 0 : beyond / static_cast<double>(mark[1].position - mark->position)};
}

double RefinedAxis::value(double position) const {
  const auto [mark, part] = locate(position);
  return part == 0 ? mark->value : stretch_between(mark->value, mark[1].value, scale_).at(part);
}

double RefinedAxis::fraction(double position) const {
  const auto [mark, part] = locate(position);
  return part == 0 ? mark->fraction : std::lerp(mark->fraction, mark[1].fraction, part);
}

}  // namespace screenmap
