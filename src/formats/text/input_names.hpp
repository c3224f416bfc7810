#pragma once

#include "formats/text/text.hpp"
#include "physics/parameters/schema.hpp"

namespace screenmap {

/// The input of that name, or a refusal that suggests the nearest. `role` is "parameter" or "column".
[[nodiscard]] const Parameter& input_named(const Schema& schema, std::string_view name, std::string_view role,
                                           const Place& place);

}  // namespace screenmap
