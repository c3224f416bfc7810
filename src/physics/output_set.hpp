#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "screenmap/physics/outputs.hpp"

namespace screenmap {

/// Every profile that may be chosen: the usual ones, the sound speeds, each output that is on request, and
/// those of shells.
[[nodiscard]] std::span<const ProfileOutput> all_profile_outputs();

/// The last of them: `delta`, `delta_mean` and `velocity`.
[[nodiscard]] std::span<const ProfileOutput> shell_profile_outputs();

struct Parameter;

/// The outputs that only a theory in the Jordan frame has.
inline constexpr auto kBackgroundOutputs =
    std::to_array<std::string_view>({"background_end", "tuned", "w_de"});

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

  /// Whether a file holds an input for each point, if it varies.
  [[nodiscard]] bool stores(const Parameter& input) const {
    return repeats_inputs || std::ranges::count(inputs, &input) > 0;
  }

  std::vector<const NumberOutput*> numbers;
  std::vector<const CodeOutput*> codes;
  std::vector<const ProfileOutput*> profiles;
  bool repeats_inputs = true;  ///< each input that varies is stored for every point
  /// The inputs that are stored with the results, since they take a background to find.
  std::vector<const Parameter*> inputs;

  bool operator==(const OutputSet&) const = default;
};

/// `outputs` with every number, those on request too.
[[nodiscard]] OutputSet with_every_number(OutputSet outputs);

}  // namespace screenmap
