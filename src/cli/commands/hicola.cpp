#include "cli/commands/hicola.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <nlohmann/json.hpp>

#include "campaign/reader/hi_cola.hpp"
#include "cli/output/console.hpp"
#include "store/output_files.hpp"

namespace screenmap::cli {
namespace {

namespace fs = std::filesystem;

/// Whether the words are one path, and not NAME=VALUE.
bool names_a_file(const std::vector<std::string>& words) {
  std::error_code unknown;
  return words.size() == 1 && (words[0].find('=') == std::string::npos || fs::exists(words[0], unknown));
}

/// A campaign must have an object, so one is added where only a theory is given.
Campaign campaign_of_theory(std::vector<std::string> words) {
  if (!names_a_file(words)) {
    if (std::ranges::none_of(words, [](const std::string& word) { return word.starts_with("delta_c="); }))
      words.emplace_back("delta_c=0");
    return heed(parse_assignments(words));
  }
  const fs::path path = words[0];
  std::string ending = path.extension().string();
  std::ranges::transform(ending, ending.begin(), [](unsigned char letter) { return std::tolower(letter); });
  if (ending == ".yaml" || ending == ".yml") return heed(read_campaign(path));
  // JSON is YAML, and quotes any name.
  const nlohmann::json text{{"tables", {path.filename().string()}}, {"parameters", {{"delta_c", 0}}}};
  return heed(parse_campaign(text.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), path));
}

/// A path as Lua reads it, from any folder.
std::string as_lua(const fs::path& path) { return fmt::format("{:?}", fs::absolute(path).string()); }

}  // namespace

int hicola(const HiColaOptions& options) {
  const fs::path expansion = options.prefix + "_expansion.txt";
  const fs::path force = options.prefix + "_force.txt";
  Campaign campaign = campaign_of_theory(options.theory);
  for (const fs::path& path : {expansion, force}) check_text_output(path, options.force, "-o");
  Notes notes;
  const HiColaFiles files = hi_cola_files(std::move(campaign), options.point,
                                          {names_a_file(options.theory) ? options.theory[0] : ""}, notes);
  for (const std::string& warning : notes.warnings) tell("warning: " + warning);
  write_text_files({{expansion, files.expansion}, {force, files.force}});
  print(
      fmt::format("-- For Hi-COLA's parameter file. Its matter fractions must sum to {:.6g}.\n"
                  "cosmology_model = \"HiCOLA\"\ngravity_model = \"HiCOLA\"\n"
                  "HiCOLA_expansion_filename = {}\nHiCOLA_preforce_filename = {}\n",
                  files.Omega_m0, as_lua(expansion), as_lua(force)));
  return 0;
}

}  // namespace screenmap::cli
