#include "formats/text/notes.hpp"

#include <algorithm>

namespace screenmap {

void Notes::warn(const Place& place, std::string_view message) {
  std::string warning = located(place, message);
  if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(std::move(warning));
}

}  // namespace screenmap
