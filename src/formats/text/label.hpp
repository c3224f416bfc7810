#pragma once

#include <string>
#include <vector>

namespace screenmap {

/// A column of text that is only carried into the results.
struct Label {
  std::string name;
  std::vector<std::string> values;

  bool operator==(const Label&) const = default;
};

}  // namespace screenmap
