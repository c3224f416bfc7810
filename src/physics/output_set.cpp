#include "physics/output_set.hpp"

#include <array>

namespace screenmap {
namespace {

template <class Output>
bool add_from(std::span<const Output> table, std::string_view name, std::vector<const Output*>& chosen) {
  const auto found = std::ranges::find(table, name, &Output::name);
  if (found == table.end()) return false;
  const auto place = std::ranges::lower_bound(chosen, &*found);
  if (place == chosen.end() || *place != &*found) chosen.insert(place, &*found);
  return true;
}

constexpr std::array kShellProfiles{
    ProfileOutput{"delta", "evolved density contrast (shells)"},
    ProfileOutput{"delta_mean", "evolved mean contrast inside r (shells)"},
    ProfileOutput{"velocity", "peculiar velocity over H r (shells)"},
};

}  // namespace

std::span<const ProfileOutput> all_profile_outputs() {
  static const std::vector<ProfileOutput> all = [] {
    const std::span of_field = profile_outputs({.speed_profiles = true});
    std::vector<ProfileOutput> made(of_field.begin(), of_field.end());
    for (const NumberOutput& number : number_outputs()) {
      if (number.is_on_request) made.push_back({number.name, number.meaning, number.unit});
    }
    made.insert(made.end(), kShellProfiles.begin(), kShellProfiles.end());
    return made;
  }();
  return all;
}

std::span<const ProfileOutput> shell_profile_outputs() {
  return all_profile_outputs().last(kShellProfiles.size());
}

OutputSet OutputSet::usual(const Settings& settings) {
  OutputSet set;
  for (const NumberOutput& number : number_outputs()) {
    if (!number.is_on_request && (settings.has_shells || !number.is_of_shells))
      set.numbers.push_back(&number);
  }
  for (const CodeOutput& code : code_outputs()) set.codes.push_back(&code);
  for (const ProfileOutput& profile : all_profile_outputs().first(profile_outputs(settings).size()))
    set.profiles.push_back(&profile);
  if (settings.has_shells) {
    for (const ProfileOutput& profile : shell_profile_outputs()) set.profiles.push_back(&profile);
  }
  const auto is_of_background = [](const auto* output) {
    return std::ranges::count(kBackgroundOutputs, output->name) > 0;
  };
  std::erase_if(set.numbers, is_of_background);
  std::erase_if(set.codes, is_of_background);
  return set;
}

bool OutputSet::add(std::string_view name) {
  return add_from(number_outputs(), name, numbers) || add_from(code_outputs(), name, codes);
}

bool OutputSet::add_profile(std::string_view name) { return add_from(all_profile_outputs(), name, profiles); }

OutputSet with_every_number(OutputSet outputs) {
  for (const NumberOutput& number : number_outputs()) {
    if (std::ranges::count(kBackgroundOutputs, number.name) == 0) outputs.add(number.name);
  }
  return outputs;
}

}  // namespace screenmap
