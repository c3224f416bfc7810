#pragma once

/// A theory as a results file holds it. The keys stand beside those of the campaign.

#include <nlohmann/json_fwd.hpp>

#include "physics/theory/definition.hpp"

namespace screenmap {

void pack_theory(const TheoryDefinition& theory, nlohmann::json& packed);

/// Null if what is stored is damaged.
[[nodiscard]] SharedTheory unpack_theory(const nlohmann::json& packed);

}  // namespace screenmap
