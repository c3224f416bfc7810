#pragma once

#include "formats/text/text.hpp"
#include "screenmap/physics/point.hpp"

namespace screenmap {

/// The input of that name, or a refusal that suggests the nearest. `role` is "parameter" or "column".
[[nodiscard]] const Input& input_named(std::string_view name, std::string_view role, const Place& place);

}  // namespace screenmap
