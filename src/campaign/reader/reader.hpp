#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <utility>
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

/// Assignments that are read once, and then given other numbers at a fraction of the cost.
class Assignments {
 public:
  using Number = std::pair<const Parameter*, double>;

  explicit Assignments(const std::vector<std::string>& words);

  [[nodiscard]] const Reading& reading() const { return reading_; }

  /// Whether `with` may be called. It may not if a file was read, which could have changed, or if there was a
  /// warning, which could be about any of the numbers.
  [[nodiscard]] bool is_reusable() const;

  /// Whether the number of this input can be replaced without reading the other assignments again.
  [[nodiscard]] static bool can_change(const Parameter& input);

  /// What `parse_assignments` gives, or throws, if the words have these numbers for their bare ones.
  [[nodiscard]] Reading with(std::span<const Number> numbers) const;

 private:
  Reading reading_;
  Places places_;
};

}  // namespace screenmap
