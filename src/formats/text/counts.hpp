#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace screenmap {

/// Such as "1 point" and "1,200 points". Without `many`, the plural adds an s.
[[nodiscard]] inline std::string counted(std::uint64_t count, std::string_view one,
                                         std::string_view many = "") {
  if (count == 1) return fmt::format("1 {}", one);
  return many.empty() ? fmt::format("{} {}s", fmt::group_digits(count), one)
                      : fmt::format("{} {}", fmt::group_digits(count), many);
}

}  // namespace screenmap
