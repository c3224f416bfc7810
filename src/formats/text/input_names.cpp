#include "formats/text/input_names.hpp"

#include <fmt/format.h>

namespace screenmap {

const Parameter& input_named(const Schema& schema, std::string_view name, std::string_view role,
                             const Place& place) {
  if (const Parameter* input = schema.recognise(name)) return *input;
  std::vector<std::string_view> names{kSourceInput};
  for (const Schema* each : {&schema, &known_parameters()}) {
    for (const Parameter& input : *each) names.push_back(input.name);
  }
  const std::string_view otherwise =
      role == "column"
          ? " 'screenmap parameters' lists the inputs. Call a column of your own 'name' or 'label_...'."
          : " 'screenmap parameters' lists them.";
  refuse(place,
         fmt::format("unknown {} {}.{}", role, quoted_briefly(name), suggestion(name, names, otherwise)));
}

}  // namespace screenmap
