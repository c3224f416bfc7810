#include <fmt/chrono.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>

#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "cli/output/reports.hpp"
#include "formats/text/counts.hpp"
#include "store/creation.hpp"

namespace screenmap::cli {

int info(const ResultsPaths& results) {
  const ResultsFile file(results);
  const Campaign& campaign = file.campaign();
  tell_of_old_tests(campaign);
  const Shard shard = file.layout().shard();
  const bool is_finished = std::ranges::count(file.finished_batches(), false) == 0;
  std::time_t last_written = 0;
  std::uint64_t bytes = 0;
  for (const std::filesystem::path& path : results) {
    struct stat on_disk {};
    stat(path.c_str(), &on_disk);
    last_written = std::max(last_written, on_disk.st_mtime);
    bytes += static_cast<std::uint64_t>(on_disk.st_size);
  }

  show(fmt::format(
      "{}: {}{}, {}\n", results.size() > 1 ? fmt::format("{} shards", results.size()) : file.path().string(),
      counted(file.layout().rows(), "point"),
      shard.count > 1
          ? fmt::format(" (shard {}/{} of {})", shard.index, shard.count, grouped(campaign.size()))
          : "",
      is_finished ? "finished" : "unfinished; 'screenmap run' with its campaign goes on"));
  if (!campaign.axes.empty()) show("Axes, slowest first\n" + describe_axes(campaign));
  show("Findings\n" + describe_findings(file) + "Provenance\n");
  const auto line = [](std::string_view name, const auto& value) {
    show(fmt::format("  {:<18}{}\n", name, value));
  };
  for (const auto& [commit, version] : file.builds())
    line("screenmap", fmt::format("{} ({})", version, commit));
  line("libraries", file.attribute("libraries"));
  line("theory", campaign.theory->name());
  line("tolerance", campaign.settings.tolerance);
  if (campaign.settings.has_shells) line("shell_tolerance", campaign.settings.shell_tolerance);
  line("profile radii", campaign.settings.profile_radii.size());
  line("created", file.attribute("date_created"));
  line("last written", fmt::format("{:%FT%TZ}", fmt::gmtime(last_written)));
  line("size", describe_bytes(bytes));
  return 0;
}

}  // namespace screenmap::cli
