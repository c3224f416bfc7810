#pragma once

#include <optional>
#include <string>
#include <vector>

#include "survey/parallel/communicator.hpp"

namespace screenmap::cli {

/// Does what the command line asks, and returns the exit code. Only a parallel command has a communicator.
int obey(const std::vector<std::string>& words, std::optional<Communicator>& communicator);

}  // namespace screenmap::cli
