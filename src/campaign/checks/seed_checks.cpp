#include "campaign/checks/seed_checks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "physics/seed/seed.hpp"

namespace screenmap {
namespace {

/// A step in a seed of over this share of its peak makes shells cross there before they do elsewhere.
constexpr double kSharpEdgeOfSeed = 0.05;

void refuse_idle_shells(const Campaign& campaign, const Places& places, const std::string& file) {
  for (const Parameter& input : common_parameters()) {
    if (input.slot.part == Part::seed && campaign.gives(input)) {
      refuse(places.find(input.name)->second,
             fmt::format("{} has no effect without shells: add 'evolve: shells', or remove it.", input.name));
    }
  }
  const auto refuse_output = [&](std::string_view name) {
    refuse({file}, fmt::format("{} is an output of shells: add 'evolve: shells', or remove it.", name));
  };
  for (const NumberOutput* number : campaign.outputs.numbers) {
    if (number->is_of_shells) refuse_output(number->name);
  }
  for (const ProfileOutput& profile : shell_profile_outputs()) {
    if (std::ranges::count(campaign.outputs.profiles, &profile) > 0) refuse_output(profile.name);
  }
}

void refuse_static_shapes(const Campaign& campaign, const Places& places) {
  for (const char* name : {"epsilon", "concentration", "hsw_scale", "halo_slope", "extent"}) {
    if (campaign.gives(parameter(name))) {
      refuse(places.find(name)->second,
             fmt::format("{} shapes a static source, and shells grow their own profile: remove it, and give "
                         "seed_slope or seed instead.",
                         name));
    }
  }
}

/// Where only some points have no meaning, they are `invalid`.
void refuse_meaningless_seeds(const Campaign& campaign, const Places& places, const std::string& file) {
  std::optional<std::string> why;
  for (const std::uint64_t index : spread_sample(campaign, kReviewedPoints)) {
    const Values point = campaign.point(index);
    if (!point.seed.is_evolved) continue;
    if (!(why = objection_to_seed(point))) break;
  }
  if (why) refuse({file}, *why);
  // A point cannot tell an R that is given from its default.
  const auto is_everywhere = [&](const char* name) {
    const std::optional<std::size_t> axis = campaign.axis_of(parameter(name));
    return places.contains(name) && (!axis || campaign.axes[*axis].kind != AxisKind::table);
  };
  if (is_everywhere("R") && (is_everywhere("R_lagrangian") || is_everywhere("M_lagrangian"))) {
    refuse(places.find("R")->second,
           "the radius at z follows from the size of the seed: remove R, or R_lagrangian and M_lagrangian.");
  }
}

bool has_sharp_edge(const DensityTable& table) {
  const double least =
      kSharpEdgeOfSeed * std::abs(std::ranges::max(table.s, {}, [](double s) { return std::abs(s); }));
  for (std::size_t row = 1; row < table.x.size(); ++row) {
    if (table.x[row] == table.x[row - 1] && std::abs(table.s[row] - table.s[row - 1]) > least) return true;
  }
  return std::abs(table.s.back()) > least;
}

/// A theory gives each of its own coefficients a history, and no other.
void warn_of_held_coefficients(const Campaign& campaign, const Places& places, Notes& notes) {
  const std::optional<std::size_t> of_history = campaign.axis_of(parameter("z"));
  for (const char* name :
       {"kappa_minus", "kappa_plus", "kappa_K", "kappa_V", "M2", "M_nl2", "M_nl3", "b_1"}) {
    const Parameter& input = parameter(name);
    const bool is_tabulated =
        !campaign.theory->derives_coefficients() && campaign.axis_of(campaign.origin_of(input)) == of_history;
    if (!places.contains(name) || !campaign.gives(input) || is_tabulated) continue;
    notes.warn(
        places.find(name)->second,
        fmt::format("{} is no part of the theory, so shells hold it at this value at all times, even when "
                    "the theory's own coefficients were far smaller. A table with z can give it a history.",
                    name));
  }
}

}  // namespace

void check_seed_inputs(const Campaign& campaign, const Places& places, const std::string& file,
                       Notes& notes) {
  if (!campaign.settings.has_shells) return refuse_idle_shells(campaign, places, file);
  if (!campaign.gives(parameter("test"))) refuse_static_shapes(campaign, places);
  refuse_meaningless_seeds(campaign, places, file);
  warn_of_held_coefficients(campaign, places, notes);
  if (campaign.fixed.test != 0) {
    refuse(places.find("test")->second,
           "a test brings a static object of its own, so no shells would be followed: remove evolve, or list "
           "the test and the seed as two rows of 'tests'.");
  }
  for (const auto& table : campaign.density_tables()) {
    if (!has_sharp_edge(*table)) continue;
    notes.warn(
        {}, fmt::format("the seed {} has a sharp edge, where shells cross the earlier the more of them there "
                        "are: smooth it, and let it fall to 0 at its last row.",
                        table->name));
  }
}

}  // namespace screenmap
