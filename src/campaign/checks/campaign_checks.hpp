#pragma once

/// Checks of a campaign as a whole, after each of its parts has been read.

#include <map>

#include "campaign/grid/campaign.hpp"
#include "formats/text/text.hpp"

namespace screenmap {

/// The warnings come from a sample of this many points.
inline constexpr std::uint64_t kReviewedPoints = 2000;

/// Where each input is set, by name.
using Places = std::map<std::string, Place, std::less<>>;

/// Puts each link after the one that it follows, and refuses a cycle.
void order_links(Campaign& campaign, const Places& places);

/// Refuses values that are wrong only together with others, and inputs that are missing from `file`.
void check_combinations(const Campaign& campaign, const Places& places, const std::string& file);

/// The least and greatest values of an input; nothing if a theory or a measured profile sets it.
[[nodiscard]] std::optional<std::pair<double, double>> extremes(const Campaign& campaign,
                                                                const Parameter& input);

/// Surprises that a sample of the points has in store.
[[nodiscard]] std::vector<std::string> physics_warnings(const Campaign& campaign);
/// A grid of densities against radii easily holds some.
[[nodiscard]] std::optional<std::string> warning_of_black_holes(const Campaign& campaign);

/// `count` indices, or all if there are fewer, spread over the campaign without falling into step with any
/// axis.
[[nodiscard]] std::vector<std::uint64_t> spread_sample(const Campaign& campaign, std::uint64_t count);

}  // namespace screenmap
