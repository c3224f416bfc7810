#pragma once

/// Which steps of an axis belong to one theory.

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "campaign/grid/campaign.hpp"
#include "formats/text/text.hpp"
#include "judging/partition.hpp"

namespace screenmap {

/// The word of `--over` for every axis that describes an object or an epoch, and that for no axis.
inline constexpr std::string_view kOverAll = "all";
inline constexpr std::string_view kOverNone = "none";

/// Groups the steps that differ only in their object and epoch. Nothing where that is in doubt.
[[nodiscard]] std::optional<Partition> group_by_default(const Campaign& campaign, const Axis& axis);

/// Throws an InputError with the values of `--over` to choose from. `axes` are those that `over` leaves to
/// the default, of which at least one is in doubt. Each choice keeps the grouping of the others.
[[noreturn]] void ask_for_over(const Campaign& campaign, std::span<const Axis* const> axes,
                               std::vector<std::string> over, const Place& place);

/// Groups the steps that differ only in what is named: columns of the axis, or the axis itself. Other names
/// are ignored.
[[nodiscard]] Partition group_over(const Axis& axis, const std::vector<std::string>& names,
                                   const Place& place);

}  // namespace screenmap
