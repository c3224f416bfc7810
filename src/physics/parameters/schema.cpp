#include "physics/parameters/schema.hpp"

#include <algorithm>

#include "physics/theory/definition.hpp"

namespace screenmap {

Schema::Schema(const List& constants) {
  const auto add_constants = [&](Use use) {
    for (const Parameter& constant : constants) {
      if (constant.use == use && find(constant.name) == nullptr) parameters_.emplace_back(constant);
    }
  };
  for (const Parameter& common : common_parameters()) {
    parameters_.emplace_back(common);
    if (common.use == Use::epoch) add_constants(Use::parametrised);
  }
  add_constants(Use::named);
}

const Parameter* Schema::find(std::string_view name) const {
  const auto found = std::ranges::find(parameters_, name, &Parameter::name);
  return found == parameters_.end() ? nullptr : &found->get();
}

const Parameter* Schema::recognise(std::string_view name) const {
  const Parameter* own = find(name);
  return own != nullptr ? own : known_parameters().find(name);
}

bool Schema::precedes(const Parameter* one, const Parameter* other) const {
  return std::ranges::find(parameters_, one->name, &Parameter::name) <
         std::ranges::find(parameters_, other->name, &Parameter::name);
}

const Schema& known_parameters() {
  static const Schema known = [] {
    Schema::List constants;
    for (const SharedTheory& theory : built_in_theories())
      constants.insert(constants.end(), theory->constants().begin(), theory->constants().end());
    return Schema(constants);
  }();
  return known;
}

}  // namespace screenmap
