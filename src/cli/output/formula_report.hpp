#pragma once

#include <string>

#include "campaign/grid/campaign.hpp"

namespace screenmap::cli {

/// What `check` has made of a theory that is typed as formulas; empty for any other.
[[nodiscard]] std::string describe_formulas(const Campaign& campaign);

}  // namespace screenmap::cli
