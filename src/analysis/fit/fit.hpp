#pragma once

/// The scaling laws of a results file.

#include <array>
#include <functional>
#include <optional>
#include <string>

#include "analysis/fit/power_law.hpp"
#include "judging/slice.hpp"
#include "store/results_file.hpp"

namespace screenmap {

/// What is fitted. A curve is the points that differ only in `varied`. A group is the curves that differ only
/// in the inputs `with`, and so is one curve if there are none.
struct FitRequest {
  const Parameter& varied;
  const NumberOutput& of;
  std::vector<const Parameter*> with;
  Slice slice;
  std::uint8_t without = 0;  ///< a point with one of these caveats enters no fit
};

/// These three check what a user names, and throw an InputError that lists the choices.
[[nodiscard]] const Parameter& varied_input(const ResultsFile& file, const std::optional<std::string>& asked);
[[nodiscard]] const NumberOutput& fitted_output(std::string_view name);
[[nodiscard]] std::vector<const Parameter*> further_inputs(const ResultsFile& file, const Parameter& varied,
                                                           const std::vector<std::string>& names);

/// Why a curve has no law. The first five say what most of its points lack, if fewer than three are left.
enum class Shortfall : std::int8_t { pending, unsolved, left_out, undefined, too_few, saturates, unsteady };
inline constexpr std::size_t kShortfalls = 7;
[[nodiscard]] std::string describe(Shortfall shortfall, std::string_view output);

struct GroupFit {
  struct Local {
    double mu;
    double exponent;
    Mechanism mechanism;
  };

  std::uint64_t index = 0;  ///< of its first point
  std::vector<Regime> regimes;
  std::vector<Crossover> crossovers;  ///< one for each pair of neighbouring regimes
  std::vector<double> reference;      ///< the values of the inputs `with` at which those hold
  std::vector<Local> locals;          ///< unless one law holds for all the points
  bool is_single_law = false;
  Shortfall shortfall = Shortfall::too_few;  ///< if there is no regime
  std::string note;                          ///< why there is no fit, or what qualifies it
};

/// Reports each group in the order of the grid, holding only a tile of the file at a time.
void fit_groups(const ResultsFile& file, const FitRequest& request,
                const std::function<void(const GroupFit&)>& report);

}  // namespace screenmap
