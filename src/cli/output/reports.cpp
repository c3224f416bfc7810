#include "cli/output/reports.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/algorithm/string/replace.hpp>

#include "campaign/grid/old_tests.hpp"
#include "cli/output/console.hpp"

namespace screenmap::cli {
namespace {

std::string describe_values(const Axis& axis) {
  std::vector<std::string> parts;
  if (axis.kind == AxisKind::range) {
    const Span& span = axis.columns.front().span;
    return fmt::format("{:g} to {:g}{}", span.from, span.to, span.is_log ? ", log" : "");
  }
  if (axis.kind == AxisKind::list) {
    constexpr std::uint64_t kMostShown = 6;
    for (std::uint64_t step = 0; step < std::min(axis.size, kMostShown); ++step) {
      if (axis.columns.empty()) {
        parts.emplace_back(axis.sources[step].name());
      } else {
        const Parameter& input = *axis.columns.front().input;
        parts.push_back(input.words.empty() ? fmt::format("{:g}", axis.value(0, step))
                                            : input.spell(axis.value(0, step)));
      }
    }
    if (axis.size > kMostShown) parts.emplace_back("...");
  } else {
    for (const Label& label : axis.labels) parts.push_back(label.name);
    if (!axis.sources.empty()) parts.emplace_back(kSourceInput);
    for (const Axis::Column& column : axis.columns) parts.emplace_back(column.input->name);
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

double percent(std::uint64_t count, std::uint64_t total) {
  return 100 * static_cast<double>(count) / static_cast<double>(std::max<std::uint64_t>(1, total));
}

/// Such as "fold 12, unbounded 3", or as shares of `total` if that is given.
std::string breakdown(std::string_view code, std::span<const std::uint64_t> counts, std::uint64_t total = 0) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] == 0) continue;
    parts.push_back(
        fmt::format("{} {}", code_output(code).words[i],
                    total == 0 ? grouped(counts[i]) : fmt::format("{:.3g}%", percent(counts[i], total))));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string breakdown_line(std::string_view code, std::span<const std::uint64_t> counts,
                           std::uint64_t total = 0) {
  const std::string parts = breakdown(code, counts, total);
  return parts.empty() ? "" : fmt::format("  {:<18}{}\n", code, parts);
}

}  // namespace

std::string describe_files(const std::vector<FileReport>& files) {
  constexpr int kNameWidth = 16;
  const std::string line_break = "\n    " + std::string(kNameWidth, ' ');
  std::string text = files.empty() ? "" : "Files, as they were read\n";
  for (const auto& [file, facts] : files) {
    text += fmt::format("  {}\n", file);
    for (const auto& [name, value] : facts)
      text +=
          fmt::format("    {:<{}}{}\n", name, kNameWidth, boost::replace_all_copy(value, "; ", line_break));
  }
  return text;
}

void tell_of_old_tests(const Campaign& campaign) {
  if (const std::optional<std::string> note = note_on_old_tests(campaign)) tell("note: " + *note);
}

void tell_slice(const Slice& slice) {
  for (const std::string& warning : slice.warnings()) tell("warning: " + warning);
  if (!slice.descriptions().empty())
    tell(fmt::format("note: at {}.", fmt::join(slice.descriptions(), " and ")));
}

std::string describe_axes(const Campaign& campaign) {
  std::string text;
  for (const Axis& axis : campaign.axes)
    text += fmt::format("  {:<18}{:>11}   {}\n", axis.name, grouped(axis.size), describe_values(axis));
  return text;
}

std::string describe_extent(const Summary::Extent& extent, std::string_view format) {
  if (extent.count == 0) return "-";
  const std::string least = fmt::format(fmt::runtime(format), extent.least);
  const std::string greatest = fmt::format(fmt::runtime(format), extent.greatest);
  return least == greatest ? least : fmt::format("{} to {}", least, greatest);
}

std::string describe_shares(const Summary& summary, const OutputSet& outputs) {
  // Unless it is stored, the mechanism is found at only some of the points.
  return breakdown_line("status", summary.by_status, summary.points) +
         (outputs.has("mechanism") ? breakdown_line("mechanism", summary.by_mechanism, summary.points) : "") +
         breakdown_line("caveats", summary.by_caveat, summary.points);
}

std::string describe_findings(const ResultsFile& file) {
  const Summary summary = summarise(file);
  std::string text;
  const auto count_line = [&](std::string_view name, std::uint64_t count, const std::string& detail) {
    text += fmt::format("  {:<18}{:>11} {:5.1f}%{}\n", name, grouped(count), percent(count, summary.points),
                        detail.empty() ? "" : "   " + detail);
  };
  for (std::size_t code = 0; code < summary.by_status.size(); ++code) {
    const auto status = static_cast<Status>(code);
    if (summary.count(status) == 0 && status != Status::solved) continue;
    std::string detail = status == Status::solved ? breakdown("mechanism", summary.by_mechanism) : "";
    if (status == Status::no_solution) detail = breakdown("branch_end", summary.by_branch_end);
    count_line(word(status), summary.count(status), detail);
  }
  count_line("viable", summary.viable, "");
  const auto extent_line = [&](std::string_view name, const Summary::Extent& extent, std::string_view unit) {
    if (extent.count > 0)
      text += fmt::format("  {:<18}{}{}\n", name, describe_extent(extent, "{:.4g}"), unit);
  };
  const auto limit_lines = [&](std::string_view name, const Summary::LimitExtents& limits) {
    extent_line(name, limits.voids, " in voids");
    extent_line(name, limits.overdensities, " in overdensities");
  };
  extent_line("r_star", summary.r_star, " Mpc/h");
  extent_line("force_ratio", summary.force_ratio, "");
  limit_lines("delta_crit", summary.delta_crit);
  limit_lines("delta_stable", summary.delta_stable);
  text += breakdown_line("limited_by", summary.by_limit);
  extent_line("lin_collapse", summary.lin_collapse, "");
  extent_line("lin_void", summary.lin_void, "");
  extent_line("delta_deepest", summary.delta_deepest, "");
  text += breakdown_line("history", summary.by_history) + breakdown_line("caveats", summary.by_caveat);

  if (summary.limited_by_edge > 0)
    text += fmt::format("At {} of the points {}\n", grouped(summary.limited_by_edge), kLimitedByEdge);
  if (const std::uint64_t truncated = summary.with_caveat(kTruncated); truncated > 0) {
    text += fmt::format(
        "At {} of the points the field outgrows the terms that were kept, so the verdict there is not the "
        "theory's.\n",
        grouped(truncated));
  }

  if (!summary.failed_rows.empty())
    text += "A failed point is a fault of the solver, not of the theory. To reproduce:\n";
  for (const std::uint64_t row : summary.failed_rows) {
    text += fmt::format("  {}\n", solve_command(file.points(row, 1).front(), file.campaign().settings));
  }
  if (summary.count(Status::failed) > summary.failed_rows.size())
    text += "  'screenmap export' lists the rest.\n";
  return text;
}

}  // namespace screenmap::cli
