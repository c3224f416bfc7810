#include "analysis/lines.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "formats/text/text.hpp"

namespace screenmap {
namespace {

constexpr std::uint64_t kTilePoints = 1 << 18;

/// A Sobol sample, or a chain of several inputs, has no neighbours along any one of them.
bool can_be_followed(const Axis& axis, const Axis::Column& column) {
  const bool is_chain = axis.column_of(parameter("weight")) && axis.columns.size() > 2 && axis.labels.empty();
  return axis.kind != AxisKind::sobol && !is_chain && axis.size > 1 && column.input->use != Use::sample &&
         column.input->words.empty() && !column.has_gaps();
}

std::size_t find_axis(const Campaign& campaign, std::string_view input, const Place& place) {
  std::vector<std::string_view> choices;
  for (std::size_t index = 0; index < campaign.axes.size(); ++index) {
    for (const Axis::Column& column : campaign.axes[index].columns) {
      if (!can_be_followed(campaign.axes[index], column)) continue;
      if (column.input->name == input) return index;
      choices.push_back(column.input->name);
    }
  }
  const std::string remedy = choices.empty() ? " It has none: make the input a list, or a range with a count."
                                             : fmt::format(" Its axes are {}.", fmt::join(choices, ", "));
  refuse(place,
         fmt::format(
             "{} is not an independent numeric axis of this campaign.{}", quoted_briefly(input),
             campaign.schema().recognise(input) != nullptr ? remedy : suggestion(input, choices, remedy)));
}

}  // namespace

std::size_t axis_along(const ResultsFile& file, std::string_view input) {
  const Place place{file.path().string()};
  if (file.layout().shard().count > 1)
    refuse(place,
           "this is one shard, whose points are not neighbours: name all the shards, or join them with "
           "'screenmap merge'.");
  return find_axis(file.campaign(), input, place);
}

std::size_t continuous_axis(const Theories& theories, std::string_view input, const Place& place) {
  const std::size_t axis = find_axis(theories.campaign(), input, place);
  if (theories.campaign().schema().find(input)->is_discrete())
    refuse(place,
           fmt::format(
               "{} is a whole number, so no theory lies between two of its values: go along another input.",
               input));
  if (theories.partition(axis).groups() < 2)
    refuse(place,
           fmt::format("--at leaves one value of {}, which has no neighbour: fix another input.", input));
  return axis;
}

Lines::Lines(const ResultsFile& file, std::size_t axis, std::vector<std::string_view> codes,
             std::vector<std::string_view> numbers, std::uint64_t longest)
    : file_(file),
      code_names_(std::move(codes)),
      number_names_(std::move(numbers)),
      length_(file.campaign().axes[axis].size),
      stride_(file.campaign().stride(axis)),
      thinning_(1 + (length_ - 1) / longest),
      size_(1 + (length_ - 1) / thinning_) {}

void Lines::load(std::uint64_t first, std::uint64_t run, std::uint64_t count, std::uint64_t stride) {
  codes_.clear();
  numbers_.clear();
  for (const std::string_view name : code_names_)
    codes_.push_back(file_.column<std::int8_t>(name, first, run, count, stride));
  for (const std::string_view name : number_names_)
    numbers_.push_back(file_.column<double>(name, first, run, count, stride));
  tile_start_ = first;
  tile_end_ = first + run;
}

bool Lines::next(const std::function<bool(std::uint64_t)>& wanted) {
  const std::uint64_t points = file_.layout().rows();
  const std::uint64_t slab = length_ * stride_;
  do {
    if (line_ == points / length_) return false;
    start_ = line_ / stride_ * slab + line_ % stride_;
    ++line_;
  } while (!wanted(start_));
  if (start_ >= tile_end_ && slab <= kTilePoints) {
    // Whole slabs, each of which holds `stride_` lines.
    const std::uint64_t first = start_ - start_ % stride_;
    load(first, std::min(kTilePoints / slab * slab, points - first), 1, 1);
    spacing_ = stride_ * thinning_;
  } else if (start_ >= tile_end_) {
    // Some lines of one slab, side by side.
    spacing_ = std::clamp<std::uint64_t>(kTilePoints / size_, 1, stride_ - start_ % stride_);
    if (spacing_ == stride_ * thinning_) {
      load(start_, spacing_ * size_, 1, 1);
    } else {
      load(start_, spacing_, size_, stride_ * thinning_);
    }
  }
  offset_ = start_ - tile_start_;
  return true;
}

}  // namespace screenmap
