#include "physics/history/evolution.hpp"

#include <cmath>

namespace screenmap {
namespace {

/// Enough for a map of theories that is the fastest part of its campaign, in 5 MB.
constexpr std::size_t kMostTheories = 16'384;

double if_starts_linear(const TopHats& top_hats, double linear) {
  return top_hats.starts_linear(linear) ? linear : kNaN;
}

}  // namespace

const TopHats* Evolution::top_hats(const Key& key, const Values& point) {
  if (key != latest_) {
    latest_ = {};
    top_hats_.reset();
    forces_ = point.history->forces(point);
    const double start = point.history->start();
    const double end = -std::log1p(point.cosmology.z);
    if (forces_->is_stable(start, end)) top_hats_.emplace(*forces_, start, end);
    latest_ = key;
  }
  return top_hats_ ? &*top_hats_ : nullptr;
}

const Evolution::Thresholds& Evolution::thresholds(const Key& key, const Values& point) {
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  if (known_.size() == kMostTheories) known_.clear();
  const TopHats* hats = top_hats(key, point);
  if (hats == nullptr) return known_[key];
  const TopHats::Void deepest = hats->deepest_void();
  const Thresholds found{.is_stable = true,
                         .folds_when_empty = hats->folds_when_empty(),
                         .folds_when_dense = hats->folds_when_dense(),
                         .growth = hats->growth(),
                         .lin_collapse = if_starts_linear(*hats, hats->collapse()),
                         .lin_deepest = if_starts_linear(*hats, deepest.linear),
                         .deepest = deepest};
  return known_[key] = found;
}

Fate Evolution::fate(const Key& key, const Values& point, double least_contrast, double lin_void) {
  const Thresholds& of_theory = thresholds(key, point);
  if (least_contrast < of_theory.deepest.delta) return Fate::folded;
  if (of_theory.folds_when_empty && std::isnan(of_theory.deepest.delta)) {
    // Only voids that are too deep to follow fold. An empty one is always empty, so it is among them.
    if (least_contrast <= -1) return Fate::folded;
    if (point.body.delta_c < 0 && std::isnan(lin_void)) return Fate::undefined;
  }
  const bool is_folded_halo = point.body.delta_c > 0 && of_theory.folds_when_dense &&
                              top_hats(key, point)->halo_folds(point.body.delta_c);
  return is_folded_halo ? Fate::folded : Fate::survives;
}

void Evolution::observe(const Values& point, double least_contrast, Outputs& outputs) {
  if (-std::log1p(point.cosmology.z) <= point.history->start()) return;
  Key key{point.history->serial(), {}};
  for (const Parameter& input : point.theory->schema()) {
    if ((input.is_of_theory() || point.theory->reads(input)) && !std::isnan(point[input]))
      key.second.push_back(point[input]);
  }
  try {
    const Thresholds& of_theory = thresholds(key, point);
    outputs.growth = of_theory.growth;
    outputs.lin_collapse = of_theory.lin_collapse;
    outputs.delta_deepest = of_theory.deepest.delta;
    outputs.lin_deepest = of_theory.lin_deepest;
    if (of_theory.is_stable && point.body.delta_c > -1 && point.body.delta_c < 0) {
      const TopHats& hats = *top_hats(key, point);
      outputs.lin_void = if_starts_linear(hats, hats.linear_contrast(point.body.delta_c, of_theory.deepest));
    }
    outputs.history =
        of_theory.is_stable ? fate(key, point, least_contrast, outputs.lin_void) : Fate::unstable;
  } catch (const IntegrationFailure&) {
    outputs = {.status = Status::failed};
  }
}

}  // namespace screenmap
