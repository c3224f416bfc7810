#include "physics/theory/jordan/model.hpp"

#include <algorithm>
#include <set>

namespace screenmap::jordan {

std::vector<std::string> Model::names() const {
  std::set<std::string> found;
  if (!tuned.empty()) found.insert(tuned);
  for (const auto& [key, member] : kModelKeys) {
    const std::optional<Formula>& formula = this->*member;
    if (!formula) continue;
    for (const Term& term : formula->terms) {
      if (term.operation == Operation::name && term.name != "phi" && term.name != "X" && term.name != "H")
        found.insert(term.name);
    }
  }
  return {found.begin(), found.end()};
}

bool mean_the_same(const Model& one, const Model& other) {
  return one.start_z == other.start_z && one.tuned == other.tuned &&
         std::ranges::all_of(kModelKeys, [&](const auto& key) {
           const std::optional<Formula>& own = one.*key.second;
           const std::optional<Formula>& twin = other.*key.second;
           return own && twin ? own->terms == twin->terms : !own && !twin;
         });
}

std::optional<FormulaError> misplaced_variable(std::string_view key, const Formula& formula) {
  const bool is_function = key == "K" || key == "G3" || key == "G4";
  for (std::size_t i = 0; i < formula.terms.size(); ++i) {
    const std::string& name = formula.terms[i].name;
    const auto fault = [&](const char* why) { return FormulaError(why, formula.offsets[i]); };
    if (name == "H" && is_function)
      return fault("holds H, which only the start may use: write it in phi, X and constants.");
    if (name == "X" && key == "G4")
      return fault("depends on X, so gravitational waves are not luminal: make it a function of phi alone.");
    if (!is_function && (name == "X" || (name == "phi" && key != "phi_dot")))
      return fault("holds the field that it is to set: write it in H and constants.");
  }
  return std::nullopt;
}

}  // namespace screenmap::jordan
