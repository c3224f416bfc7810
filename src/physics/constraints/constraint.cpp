#include "physics/constraints/constraint.hpp"

#include <vector>

namespace screenmap {

namespace catalogue {

// The list of tests.
extern const Constraint cassini, g_drift, galaxy_lens, cluster, empty_void, lunar_ep, mars_precession,
    atom_interferometer;
constexpr std::array kCurrent{&cassini,    &g_drift,  &galaxy_lens,     &cluster,
                              &empty_void, &lunar_ep, &mars_precession, &atom_interferometer};

std::vector<Constraint> of_format_2(std::span<const Constraint> current);

}  // namespace catalogue

std::span<const Constraint> constraints(Edition edition) {
  static const std::vector<Constraint> current = [] {
    std::vector<Constraint> all;
    all.reserve(catalogue::kCurrent.size());
    for (const Constraint* each : catalogue::kCurrent) all.push_back(*each);
    return all;
  }();
  static const std::vector<Constraint> old = catalogue::of_format_2(current);
  return edition == Edition::current ? current : old;
}

const Constraint* constraint_of(double test, Edition edition) {
  if (!(test >= 1)) return nullptr;
  const std::span all = constraints(edition);
  return test <= static_cast<double>(all.size()) ? &all[static_cast<std::size_t>(test) - 1] : nullptr;
}

std::string describe_object(const Constraint& test) {
  std::string text;
  for (const auto& [input, value] : test.object)
    text.append(text.empty() ? "" : ", ").append(input).append(": ").append(value);
  return text;
}

double epoch_of_test(const Values& point) {
  const Constraint* test = constraint_of(point.test, point.edition);
  return std::isnan(point.measured.z) && test != nullptr ? test->z : point.measured.z;
}

}  // namespace screenmap
