#include "formats/chains/chain_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "formats/chains/chain_files.hpp"
#include "formats/text/document.hpp"
#include "formats/text/line_reader.hpp"

namespace screenmap {
namespace {

using RunSettings = std::map<std::string, std::string, std::less<>>;

/// The lines `key = value` of GetDist's file, or the lines `key: value` of Cobaya's, whose keys here start
/// with their section, as in `sampler.temperature`. Cobaya's YAML may hold objects of Python's, so it is not
/// parsed.
RunSettings read_run_settings(const std::filesystem::path& path, char sign) {
  std::istringstream text(read_text(path, kMostDocumentBytes, {}));
  RunSettings settings;
  std::string section;
  for (std::string line; std::getline(text, line);) {
    const std::string_view setting = std::string_view(line).substr(0, line.find('#'));
    const std::size_t at = setting.find(sign);
    if (at == std::string_view::npos) continue;
    const std::string key(trim(setting.substr(0, at)));
    const bool is_inner = sign == ':' && line.starts_with(' ');
    if (!is_inner) section = key;
    settings.try_emplace(is_inner ? fmt::format("{}.{}", section, key) : key,
                         lower_case(trim(setting.substr(at + 1))));
  }
  return settings;
}

void take_temperature(const std::string& written, const std::filesystem::path& path, ChainRun& run) {
  if (written.empty() || written == "null" || written == "none") return;
  const double temperature = parse_number(written).value_or(0);
  if (!(temperature > 0 && std::isfinite(temperature)))
    refuse({path.string()},
           fmt::format("the temperature is {}: make it a positive number.", quoted_briefly(written)));
  run.temperature = temperature;
  run.temperature_origin = path.string();
}

}  // namespace

bool is_nested_sampler(std::string_view name) {
  static constexpr std::array<std::string_view, 6> kNested{"multinest", "polychord", "dynesty",
                                                           "nautilus",  "ultranest", "nested"};
  return std::ranges::count(kNested, name) > 0;
}

ChainRun run_of(const ChainHead& head) {
  ChainRun run;
  const std::string name = without_gz(head.path).filename().string();
  if (head.header.empty() && name.ends_with("dead-birth.txt")) run.layout = ChainRun::Layout::dead_birth;
  if (head.header.empty() && name.ends_with("equal_weights.dat"))
    run.layout = ChainRun::Layout::equal_weights;
  bool is_nested = run.layout != ChainRun::Layout::weighted || is_nested_sampler(head.sampler) ||
                   std::ranges::count(head.header, "logL_birth") > 0;

  if (const auto path = find_beside_chain(head.path, ".updated.yaml")) {
    RunSettings cobaya = read_run_settings(*path, ':');
    is_nested = is_nested || cobaya.contains("sampler.polychord");
    // Its post-processing cools a chain.
    if (!cobaya.contains("post")) take_temperature(cobaya["sampler.temperature"], *path, run);
  }
  if (const auto path = find_beside_chain(head.path, ".properties.ini")) {
    RunSettings getdist = read_run_settings(*path, '=');
    is_nested = is_nested || is_nested_sampler(getdist["sampler"]);
    if (getdist["burn_removed"].starts_with('t'))
      run.needs_no_burn_in =
          fmt::format("{} says that it has been removed already", path->filename().string());
    take_temperature(getdist["temperature"], *path, run);
  }
  if (is_nested)
    run.needs_no_burn_in = "nested sampling has none, and its first rows are the tails of the posterior";
  return run;
}

}  // namespace screenmap
