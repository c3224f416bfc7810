#pragma once

#include <string>
#include <utility>
#include <vector>

#include "formats/text/text.hpp"

namespace screenmap {

/// How one file was read, as `screenmap check` shows it.
struct FileReport {
  std::string file;
  std::vector<std::pair<std::string, std::string>> facts;  ///< such as {"separator", "commas"}
};

/// What the readers have to tell the user, short of a refusal.
struct Notes {
  std::vector<std::string> warnings;
  std::vector<FileReport> files;

  /// A file may be read several times, but each warning is given once.
  void warn(const Place& place, std::string_view message);
};

}  // namespace screenmap
