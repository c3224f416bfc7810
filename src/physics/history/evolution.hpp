#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "physics/history/history.hpp"
#include "physics/history/top_hat.hpp"
#include "screenmap/physics/outputs.hpp"

namespace screenmap {

/// Adds the outputs of `evolve: true` to those of a static solve. What belongs to a theory and a redshift is
/// kept for the other objects. A result depends on the point alone.
class Evolution {
 public:
  /// `point` has a history. `least_contrast` is the least mean contrast inside any radius of its source,
  /// which under Vainshtein screening evolves as that of a top-hat does.
  void observe(const Values& point, double least_contrast, Outputs& outputs);

 private:
  /// The serial of a history, with the values of all the inputs of theories.
  using Key = std::pair<std::uint64_t, std::vector<double>>;

  struct Thresholds {
    bool is_stable = false;
    bool folds_when_empty = false;
    bool folds_when_dense = false;
    double growth = kNaN;
    double lin_collapse = kNaN;
    double lin_deepest = kNaN;  ///< as it is reported
    TopHats::Void deepest;
  };

  /// Null if Γ does not stay positive.
  const TopHats* top_hats(const Key& key, const Values& point);
  const Thresholds& thresholds(const Key& key, const Values& point);
  /// `lin_void` is that of the point, whose theory is stable.
  Fate fate(const Key& key, const Values& point, double least_contrast, double lin_void);

  std::map<Key, Thresholds> known_;
  Key latest_;
  std::shared_ptr<const ForceHistory> forces_;
  std::optional<TopHats> top_hats_;
};

}  // namespace screenmap
