#pragma once

#include <string>
#include <vector>

#include "formats/text/document.hpp"

namespace screenmap {

/// The document of a campaign that words of the form NAME=VALUE stand for.
[[nodiscard]] Node document_of(const std::vector<std::string>& words);

}  // namespace screenmap
