#include "campaign/reader/chosen_outputs.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/split.hpp>

namespace screenmap {
namespace {

constexpr std::string_view kUsualOutputs = "default";

/// Calls `take` with each name of a list, or of one text with commas. It returns false for a name that it
/// lacks.
template <class Take>
void for_each_name(const Node& node, std::string_view key, const std::vector<std::string_view>& known,
                   const Take& take) {
  if (node.kind == Node::Kind::null || node.kind == Node::Kind::map)
    refuse(node.place,
           fmt::format("{0} must be a list of names, such as '{0}: [default, delta_sigma]'.", key));
  for (const Node::Pointer& item : node.items) for_each_name(*item, key, known, take);
  if (node.kind == Node::Kind::list) return;
  std::vector<std::string> names;
  boost::split(names, node.text, boost::is_any_of("[](), '\""));
  for (const std::string& name : names) {
    if (name.empty() || take(name)) continue;
    refuse(node.place, fmt::format("{} names {}, which is none of them.{}", key, quoted_briefly(name),
                                   suggestion(name, known, " 'screenmap parameters' lists them.")));
  }
}

/// Returns whether `default` is among them.
bool read_outputs(const Node& node, Campaign& campaign) {
  const OutputSet usual = OutputSet::usual(campaign.settings);
  OutputSet& chosen = campaign.outputs = {.profiles = usual.profiles, .repeats_inputs = false};
  std::vector<std::string_view> known{kUsualOutputs};
  for (const NumberOutput& number : number_outputs()) known.push_back(number.name);
  for (const CodeOutput& code : code_outputs()) known.push_back(code.name);
  for_each_name(node, "outputs", known, [&](std::string_view name) {
    if (name != kUsualOutputs) return chosen.add(name);
    for (const NumberOutput* number : usual.numbers) chosen.add(number->name);
    chosen.codes = usual.codes;
    return chosen.repeats_inputs = true;
  });
  // A verdict needs these.
  for (const char* name : {"status", "branch_end", "viable", "caveats", "causes"}) chosen.add(name);
  if (campaign.has_tests()) chosen.add("test_result");
  if (campaign.settings.has_shells) chosen.add("history");
  if (chosen.has("delta_stable")) chosen.add("limited_by");
  return chosen.repeats_inputs;
}

void read_profile_outputs(const Node& node, Campaign& campaign) {
  OutputSet& chosen = campaign.outputs;
  chosen.profiles.clear();
  std::vector<std::string_view> known{kUsualOutputs};
  for (const ProfileOutput& profile : all_profile_outputs()) known.push_back(profile.name);
  for_each_name(node, "profile_outputs", known, [&](std::string_view name) {
    if (name != kUsualOutputs) return chosen.add_profile(name);
    for (const ProfileOutput* profile : OutputSet::usual(campaign.settings).profiles)
      chosen.add_profile(profile->name);
    return true;
  });
  for (const ProfileOutput& speed : profile_outputs(campaign.settings).subspan(profile_outputs().size()))
    chosen.add_profile(speed.name);
  if (chosen.profiles.empty()) {
    campaign.settings.profile_radii.clear();
  } else if (campaign.settings.profile_radii.empty()) {
    refuse(node.place, "profile_outputs needs radii, but profiles is false: remove one of the two.");
  }
}

}  // namespace

void read_chosen_outputs(const Node& root, Campaign& campaign) {
  campaign.outputs = OutputSet::usual(campaign.settings);
  const Node* outputs = root.find("outputs");
  const bool keeps_usual = outputs == nullptr || read_outputs(*outputs, campaign);
  // A verdict needs the first.
  for (const std::string_view name :
       std::span(kBackgroundOutputs).first(keeps_usual ? kBackgroundOutputs.size() : 1)) {
    if (campaign.theory->in_jordan_frame() != nullptr) campaign.outputs.add(name);
  }
  if (const Node* profiles = root.find("profile_outputs")) return read_profile_outputs(*profiles, campaign);
  // Outputs that are chosen stand alone, unless some key asks for profiles.
  if (!keeps_usual && root.find("profiles") == nullptr && !campaign.settings.speed_profiles)
    campaign.settings.profile_radii.clear();
}

}  // namespace screenmap
