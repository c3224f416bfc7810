/// measured.hpp, scaling.hpp, source.hpp and surroundings.hpp.

#include "compat/conversion.hpp"
#include "physics/classify.hpp"

namespace screenmap {

double table_stretch(const Point& point) { return table_stretch(values_of(point).body); }

void apply_measured_profile(Point& point) {
  Values values = values_of(point);
  apply_measured_profile(values);
  assign(values, point);
}

Shape Shape::of(const Point& point) { return shape_of(values_of(point).body); }

Classified classify(const Point& point) { return classify(values_of(point)); }

Classified classify(const Point& point, const Surroundings& around) {
  const Values values = values_of(point);
  return classify(values.equation, values.body, around);
}

bool is_massless_in_surroundings(const Point& point) { return is_massless_in_surroundings(values_of(point)); }

std::optional<Surroundings> background(const Point& point) {
  return background(values_of(point).equation, point.delta_inf);
}

ShiftedCoefficients shifted_coefficients(const Point& point, const Surroundings& around) {
  return shifted_coefficients(values_of(point).equation, around);
}

bool is_symmetron(const Point& point) { return is_symmetron(values_of(point).equation); }

Point host_of(const Point& point) {
  Values values = values_of(point);
  values.body = host_of(values);
  values.body.hsw_scale = point.hsw_scale;
  values.body.M200c = values.host.delta_c = values.host.R = values.host.probe = values.host.M200c = kNaN;
  Point host = point;
  assign(values, host);
  return host;
}

}  // namespace screenmap
