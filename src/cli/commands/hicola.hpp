#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace screenmap::cli {

struct HiColaOptions {
  std::vector<std::string> theory;  ///< a campaign, a table, or words of the form NAME=VALUE
  std::string prefix = "hicola";
  std::optional<std::uint64_t> point;
  bool force = false;
};
int hicola(const HiColaOptions& options);

}  // namespace screenmap::cli
