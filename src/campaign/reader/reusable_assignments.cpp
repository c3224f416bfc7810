#include "campaign/reader/reusable_assignments.hpp"

#include "campaign/reader/values.hpp"

namespace screenmap {

bool Assignments::is_reusable() const {
  const Campaign& campaign = reading_.campaign;
  return reading_.warnings.empty() && reading_.files.empty() && !campaign.fixed.body.source.table &&
         campaign.theory->background() == nullptr && !campaign.evolves;
}

/// Units are converted with h as they are read.
bool Assignments::can_change(const Parameter& input) { return input.words.empty() && input.name != "h"; }

Reading Assignments::with(std::span<const Number> numbers) const {
  Campaign campaign = reading_.campaign;
  for (const auto& [input, value] : numbers) {
    check_value(*input, value, {});
    campaign.fixed[*input] = value;
  }
  check_combinations(campaign, reading_.places, {});
  Notes notes;
  warn_of_points(campaign, reading_.places, notes);
  return {std::move(campaign), std::move(notes.warnings), {}};
}

}  // namespace screenmap
