#pragma once

/// The names, numbers, ranges and sources that stand in several parts of a campaign.

#include <filesystem>
#include <map>

#include "screenmap/campaign/axis.hpp"
#include "screenmap/campaign/document.hpp"
#include "screenmap/physics/settings.hpp"

namespace screenmap {

/// The input of that name, or a refusal that suggests the nearest. `role` is "parameter" or "column".
[[nodiscard]] const Input& input_named(std::string_view name, std::string_view role, const Place& place);

void check_value(const Input& input, double value, const Place& place);
[[nodiscard]] double read_value(const Input& input, const Node& node);

/// A map with `from`, `to`, and perhaps `count` and `scale`.
struct WrittenRange {
  Span span;
  std::optional<std::uint64_t> count;
};
[[nodiscard]] WrittenRange read_range(const Node& node, std::string_view what);

/// One number, a list of them, or a range with a count; at most `most`.
[[nodiscard]] std::vector<double> read_numbers(const Node& node, std::string_view what, std::uint64_t most);

/// Profile radii in ascending order, or a refusal.
[[nodiscard]] std::vector<double> checked_radii(std::vector<double> radii, const Place& place);

/// The keys `solver` and `profiles` of a campaign.
[[nodiscard]] Settings read_settings(const Node& root);

/// Turns the values of `source` into sources, reading each density table once.
class SourceShelf {
 public:
  explicit SourceShelf(std::filesystem::path folder) : folder_(std::move(folder)) {}

  [[nodiscard]] const SourceChoice& find(const std::string& written, const Place& place);
  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }

 private:
  std::filesystem::path folder_;
  std::map<std::string, SourceChoice> known_;
};

}  // namespace screenmap
