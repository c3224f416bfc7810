#include <fmt/format.h>

#include <cmath>

#include "analysis/preview.hpp"
#include "campaign/checks/campaign_checks.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/examples.hpp"
#include "cli/output/console.hpp"
#include "cli/output/formula_report.hpp"
#include "cli/output/reports.hpp"
#include "formats/text/counts.hpp"
#include "store/creation.hpp"

namespace screenmap::cli {
namespace {

/// The ends of a wider range than this say little of where most of its values lie.
constexpr double kWideRange = 100;
/// A sample smaller than this misses, one time in three, a kind of slow point that is 2% of the campaign.
constexpr std::uint64_t kFewTimedPoints = 50;
/// If one point takes this share of a sample's time, the estimate rests on how common such points are, which
/// one of them cannot tell.
constexpr double kDominantShare = 0.25;

/// Empty if the sample gives a fair estimate of the time.
std::string describe_roughness(const Preview& preview, const Campaign& campaign) {
  const bool is_small = preview.points < kFewTimedPoints;
  const bool is_dominated = preview.points > 1 && preview.slowest_seconds > kDominantShare * preview.seconds;
  if (preview.points == campaign.size() || !(is_small || is_dominated)) return "";
  const std::string share = fmt::format("one point took {:.0f}% of its time",
                                        std::floor(100 * preview.slowest_seconds / preview.seconds));
  return fmt::format("            This is rough, and may be several times off: {}.\n",
                     !is_small      ? "in the sample, " + share
                     : is_dominated ? "the sample is small, and " + share
                                    : "the sample is small");
}

/// A named theory sets the coefficients itself, so there only the groups that it has are shown.
std::string describe_onsets(const Campaign& campaign) {
  const bool is_named = campaign.theory->has_own_field();
  const auto row = [](const auto&... cells) {
    return fmt::format("  {:<11}{:<4}{:<22}{:<18}{}\n", cells...);
  };
  std::string text;
  for (const Onset& onset : onsets(campaign)) {
    if (is_named && onset.size.greatest == 0) continue;
    text += row(word(onset.mechanism), onset.group,
                onset.size.greatest == 0 ? "off" : describe_extent(onset.size, "{:.3g}"), onset.input,
                describe_extent(onset.at_unity, "{:.3g}"));
    if (onset.at_unity.greatest > kWideRange * onset.at_unity.least)
      text += row("", "", "", "", fmt::format("median {:.3g}", onset.median_at_unity));
  }
  if (text.empty()) return "";
  return "Operators, each of which matters where its scaled group is above 1\n" +
         row("", "", "size of the group", "it is 1 where", "has the size") + text;
}

}  // namespace

int check(const std::string& path) {
  refuse_uncopied_example(path);
  Reading reading = read_campaign(path);
  const std::string files = describe_files(reading.files);
  const Campaign campaign = heed(std::move(reading));
  if (const std::optional<std::string> warning = warning_of_black_holes(campaign))
    tell("warning: " + *warning);
  const Preview preview = solve_sample(campaign);
  for (const std::string& name : idle_axes(campaign)) {
    tell(
        fmt::format("warning: {} changes nothing: in a sample, no status, force, radius or limit differs "
                    "along it by 0.1%. Widen its range, or give it one value.",
                    name));
  }

  show(fmt::format("{} is valid.\n{}{}{}", path, files, campaign.axes.empty() ? "" : "Axes, slowest first\n",
                   describe_axes(campaign)));
  show(campaign.theory->formulas() != nullptr ? describe_formulas(campaign) : describe_onsets(campaign));
  show(fmt::format("Findings, {}\n{}",
                   preview.points == campaign.size() ? "at all the points"
                                                     : "in a sample of " + counted(preview.points, "point"),
                   describe_shares(preview.findings, campaign.outputs)));
  const double each = preview.seconds / static_cast<double>(preview.points);
  show(fmt::format(
      "Points      {}\nFile size   {}, with {}\nTime        about {} on one core ({} a point, "
      "from a sample of {})\n",
      grouped(campaign.size()), describe_bytes(results_bytes(campaign, Layout(campaign.size(), {}))),
      counted(campaign.settings.profile_radii.size(), "profile radius", "profile radii"),
      describe_seconds(each * static_cast<double>(campaign.size())), describe_seconds(each),
      grouped(preview.points)));
  show(describe_roughness(preview, campaign));
  return 0;
}

}  // namespace screenmap::cli
