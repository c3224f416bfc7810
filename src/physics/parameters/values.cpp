#include "physics/parameters/values.hpp"

#include "physics/theory/definition.hpp"

namespace screenmap {

Values::Values() : Values(*given_coefficients()) {}

Values::Values(const TheoryDefinition& definition) : theory(&definition) {
  for (const Parameter& input : definition.schema()) (*this)[input] = input.fallback;
}

Body host_of(const Values& point) {
  static const double edge = parameter("epsilon").fallback;
  Body host = point.host;
  host.source = {static_cast<SourceKind>(point.host_source), nullptr};
  host.epsilon = edge;
  host.delta_inf = point.body.delta_inf;
  return host;
}

void apply_h(Values& point) {
  for (const Parameter& input : point.theory->schema()) {
    if (point.awaits_h[input.index]) point[input] *= point.cosmology.h;
  }
  point.awaits_h.reset();
}

}  // namespace screenmap
