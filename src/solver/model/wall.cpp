#include "solver/model/wall.hpp"

#include <cmath>

namespace screenmap {
namespace {

SCREENMAP_KERNEL Wall::ResolvedOf<double> resolve_one(const Wall& wall, double q,
                                                      const Wall::Matter<double>& matter, double pull,
                                                      double give) {
  using lanes::all;
  const auto [log_gap, drive, curvature] = wall.resolve(
      {all(q), all(1 - q / wall.position), {all(matter.density), all(matter.ratio)}, all(pull), all(give)});
  return {log_gap[0], drive[0], curvature[0]};
}

}  // namespace

Wall::ResolvedOf<double> Wall::resolve(double q, const Matter<double>& matter, double pull,
                                       double give) const {
  if (table != nullptr) {
    const auto [gap, drive, curvature] = resolve_in_table({q, 1 - q / position, matter, pull, give});
    return {gap > 0 ? std::log(gap) : kContact, drive, curvature};
  }
  return resolve_one(*this, q, matter, pull, give);
}

}  // namespace screenmap
