#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "campaign/checks/campaign_checks.hpp"
#include "campaign/grid/campaign.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// A validated campaign, and what its author should know before running it.
struct Reading {
  Campaign campaign;
  std::vector<std::string> warnings;
  std::vector<FileReport> files;
  Places places{};
};

/// These throw an InputError that names the place, the cause and the remedy. The path `-` is the standard
/// input, whose relative paths start from the working folder.
[[nodiscard]] Reading read_campaign(const std::filesystem::path& path);

/// `path` names the text in messages, and is where its relative paths start.
[[nodiscard]] Reading parse_campaign(const std::string& text, const std::filesystem::path& path);

struct NamedArray {
  std::string name;
  std::vector<double> values;
};

/// A campaign of one point, from words of the form NAME=VALUE. Besides the inputs, a name may be `tolerance`,
/// `theory`, `hi_class`, `evolve` or `speed_profiles`. With `arrays`, of one length, it has a point for each
/// of their rows.
[[nodiscard]] Reading parse_assignments(const std::vector<std::string>& words,
                                        std::vector<NamedArray> arrays = {});

/// Adds the warnings that depend on the numbers of the points, and not only on which inputs are given.
void warn_of_points(const Campaign& campaign, const Places& places, Notes& notes);

}  // namespace screenmap
