#include "solver/model/catalogue.hpp"

#include <utility>

#include "solver/model/second_order.hpp"

namespace screenmap {
namespace {

template <std::size_t... Places>
std::shared_ptr<const KineticFunction> kinetic_of(double k, const Completion& completion,
                                                  std::index_sequence<Places...> /*all*/) {
  return k == 0 ? second_order_kinetic(0)
                : std::array{KineticChoice<Places>::make...}.at(completion.kinetic)(k, completion);
}

std::shared_ptr<const PotentialFunction> potential_of(const Potential& faint, const Completion& completion) {
  if (completion.c3 != 0 || completion.coupling_slope != 0) return cubic_potential(faint, completion);
  const bool is_quadratic = completion.potential_power == kQuadraticPower || faint.c == 0;
  return is_quadratic ? second_order_potential(faint)
                      : power_law_potential(faint, completion.potential_power);
}

}  // namespace

Model model_of(const Scaled& scaled) {
  const Groups& groups = scaled.groups;
  return {
      {groups.d, groups.e, groups.f},
      scaled.tables.kinetic
          ? tabulated_kinetic(scaled)
          : kinetic_of(groups.k, scaled.completion, std::make_index_sequence<kKineticNames.size()>()),
      scaled.around.table ? tabulated_potential(scaled) : potential_of(groups.potential, scaled.completion)};
}

}  // namespace screenmap
