#include "formats/text/input_names.hpp"

#include <fmt/format.h>

namespace screenmap {

const Input& input_named(std::string_view name, std::string_view role, const Place& place) {
  if (const Input* input = find_input(name)) return *input;
  std::vector<std::string_view> names{kSourceInput};
  for (const Input& input : inputs()) names.push_back(input.name);
  const std::string_view otherwise =
      role == "column"
          ? " 'screenmap parameters' lists the inputs. Call a column of your own 'name' or 'label_...'."
          : " 'screenmap parameters' lists them.";
  refuse(place,
         fmt::format("unknown {} {}.{}", role, quoted_briefly(name), suggestion(name, names, otherwise)));
}

}  // namespace screenmap
