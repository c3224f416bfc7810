#pragma once

/// Which steps of an axis belong to one theory.

#include <optional>
#include <string>
#include <vector>

#include "campaign/grid/campaign.hpp"
#include "formats/text/text.hpp"
#include "judging/partition.hpp"

namespace screenmap {

/// The word of `--over` for every axis that describes an object or an epoch, and that for no axis.
inline constexpr std::string_view kOverAll = "all";
inline constexpr std::string_view kOverNone = "none";

/// Groups the steps that differ only in their object and epoch. Throws an InputError that asks for `--over`
/// where that is in doubt.
[[nodiscard]] Partition group_by_default(const Campaign& campaign, const Axis& axis, const Place& place);

/// Groups the steps that differ only in what is named: columns of the axis, or the axis itself. Other names
/// are ignored.
[[nodiscard]] Partition group_over(const Axis& axis, const std::vector<std::string>& names,
                                   const Place& place);

}  // namespace screenmap
