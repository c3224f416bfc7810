#include "screenmap/solver/mesh_plan.hpp"

#include <algorithm>
#include <cmath>

#include "screenmap/physics/point.hpp"
#include "screenmap/solver/lanes.hpp"

namespace screenmap {
namespace {

/// An element that spanned two stretches whose spacings differ by more than this would suit neither.
constexpr double kAbruptRatio = 4;

}  // namespace

void MeshPlan::start(double first, const std::vector<double>& knots) {
  knots_ = &knots;
  if (!knots.empty()) first = std::min(first, knots.front());
  next_knot_ = static_cast<std::size_t>(std::ranges::upper_bound(knots, first) - knots.begin());
  stretches_.assign(1, {first, 1, true});
}

void MeshPlan::add(double to, double elements, bool keep) {
  if (!(to > end())) return;
  const double density = elements / (to - end());
  for (; next_knot_ < knots_->size() && (*knots_)[next_knot_] <= to; ++next_knot_) {
    const double knot = (*knots_)[next_knot_];
    if (knot > end()) stretches_.push_back({knot, density * (knot - end()), true});
  }
  if (to > end()) stretches_.push_back({to, density * (to - end()), keep});
}

void MeshPlan::gather_runs() {
  const auto spacing = [&](std::size_t i) { return (stretches_[i].to - stretches_[i - 1].to) / stretches_[i].elements; };
  runs_.clear();
  Run run{1, 1, 0, 0};
  for (std::size_t i = 1; i < stretches_.size(); ++i) {
    run.deserved += stretches_[i].elements;
    if (i + 1 < stretches_.size() && !stretches_[i].keep) {
      const double ratio = spacing(i + 1) / spacing(i);
      const bool is_abrupt = ratio > kAbruptRatio || ratio < 1 / kAbruptRatio;
      if (!is_abrupt || run.deserved < 0.3) continue;
    }
    run.last = i;
    run.elements = std::max(1, static_cast<int>(std::ceil(run.deserved - 0.02)));
    runs_.push_back(run);
    run = {i + 1, i + 1, 0, 0};
  }
}

void MeshPlan::build(std::vector<double>& breaks) {
  gather_runs();
  int total = 1;
  for (const Run& run : runs_) total += run.elements;
  for (; total % kLanes != 0; ++total) {
    ++std::ranges::max_element(runs_, {}, [](const Run& run) { return run.deserved / run.elements; })->elements;
  }

  breaks.assign({-kInfinity, stretches_.front().to});
  for (const Run& run : runs_) {
    std::size_t i = run.first;
    double passed = 0;
    for (int k = 1; k < run.elements; ++k) {
      const double wanted = run.deserved * k / run.elements;
      while (i < run.last && passed + stretches_[i].elements < wanted) passed += stretches_[i++].elements;
      breaks.push_back(std::lerp(stretches_[i - 1].to, stretches_[i].to, (wanted - passed) / stretches_[i].elements));
    }
    breaks.push_back(stretches_[run.last].to);
  }
}

}  // namespace screenmap
