#pragma once

#include <algorithm>
#include <vector>

#include "screenmap/physics/outputs.hpp"

namespace screenmap {

/// Every profile that may be chosen: the usual ones, the sound speeds, each output that is on request, and
/// those of shells.
[[nodiscard]] std::span<const ProfileOutput> all_profile_outputs();

/// The last of them: `delta`, `delta_mean` and `velocity`.
[[nodiscard]] std::span<const ProfileOutput> shell_profile_outputs();

/// The outputs that a campaign stores. Each kind is in the order of its table.
struct OutputSet {
  /// What is stored unless the campaign chooses.
  [[nodiscard]] static OutputSet usual(const Settings& settings);

  /// Adds an output by its name. False if there is none of that name.
  bool add(std::string_view name);
  bool add_profile(std::string_view name);

  [[nodiscard]] bool has(std::string_view name) const {
    return std::ranges::count(numbers, name, &NumberOutput::name) +
               std::ranges::count(codes, name, &CodeOutput::name) >
           0;
  }

  std::vector<const NumberOutput*> numbers;
  std::vector<const CodeOutput*> codes;
  std::vector<const ProfileOutput*> profiles;
  bool repeats_inputs = true;  ///< each input that varies is stored for every point

  bool operator==(const OutputSet&) const = default;
};

/// `outputs` with every number, those on request too.
[[nodiscard]] OutputSet with_every_number(OutputSet outputs);

}  // namespace screenmap
