#pragma once

#include <optional>
#include <string>
#include <vector>

#include "screenmap/survey/team.hpp"

namespace screenmap::cli {

/// Does what the command line asks, and returns the exit code. Only a parallel command has a team.
int obey(const std::vector<std::string>& words, std::optional<Team>& team);

}  // namespace screenmap::cli
