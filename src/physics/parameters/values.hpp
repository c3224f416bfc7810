#pragma once

#include <array>
#include <bitset>
#include <memory>

#include "physics/body/body.hpp"
#include "physics/parameters/parameter.hpp"
#include "physics/theory/field_equation.hpp"

namespace screenmap {

class TheoryDefinition;

/// The epoch, and the flat background that the theories share.
struct Cosmology {
  double z{}, h{}, Omega_m0{}, w0{}, wa{};
};

/// What is asked of a solution, and where its caveats begin.
struct Limits {
  double max_force_ratio{}, max_slip{}, max_truncation{}, max_Q{};
};

/// A measurement of the user's own, which bounds one output.
struct Measurement {
  double output{};  ///< one more than its place in `number_outputs()`; 0 for none
  double least{}, greatest{};
  double h_power{};  ///< the bounds await h to this power
  double z{};        ///< its epoch; NaN for that of the point

  [[nodiscard]] bool exists() const { return output != 0; }
};

/// What `evolve: shells` follows. A table of the seed takes the place of the body's source.
struct Seed {
  double R_lagrangian{}, M_lagrangian{}, amplitude{}, slope{};
  double find{};  ///< see `seeks_collapse` and `seeks_deepest`
  bool is_evolved = false;

  [[nodiscard]] bool seeks_collapse() const { return find == 1 || find == 3; }
  [[nodiscard]] bool seeks_deepest() const { return find >= 2; }
};

/// The definitions of the built-in tests. Results files store these numbers.
enum class Edition : std::int8_t { format_2 = 1, current = 2 };

/// The numbers of one point: a theory at one epoch, and an object. The Schema of its theory describes them.
struct Values {
  /// The defaults, with coefficients that are given and not derived.
  Values();
  /// The defaults of a theory, which must outlive them.
  explicit Values(const TheoryDefinition& definition);

  const TheoryDefinition* theory;
  std::array<double, kMostConstants> constants{};  ///< in the order in which the theory declares them
  Cosmology cosmology;
  FieldEquation equation;
  std::shared_ptr<const History> history;  ///< the theory's past, under `evolve`

  Body body;
  Body host;  ///< a larger body around it, whose probe is where it sits. See `host_of`
  double host_source{};
  Seed seed;

  Limits limits;
  double test{};  ///< one more than its place in `constraints()`; 0 for none
  Edition edition = Edition::current;
  Measurement measured;
  double anisotropy{};
  double weight{};

  /// By their indices, the parameters that are still in Mpc or M☉, since h differs from point to point.
  std::bitset<kMostParameters> awaits_h;

  [[nodiscard]] double& operator[](const Parameter& input) {
    return input.slot.locate != nullptr ? input.slot.locate(*this) : constants[input.index];
  }
  [[nodiscard]] double operator[](const Parameter& input) const { return const_cast<Values&>(*this)[input]; }

  /// The first constants, for a structured binding.
  template <std::size_t Count>
  [[nodiscard]] std::array<double, Count> first_constants() const {
    std::array<double, Count> first{};
    for (std::size_t i = 0; i < Count; ++i) first[i] = constants[i];
    return first;
  }

  [[nodiscard]] bool has_host() const { return !std::isnan(host.R); }
};

/// The host as a body of its own, in the same surroundings.
[[nodiscard]] Body host_of(const Values& point);

/// Multiplies the parameters that await it by h.
void apply_h(Values& point);

/// Why the numbers have no meaning, alone or together; nothing if they have one.
[[nodiscard]] std::optional<std::string> objection(const Values& point);

/// The part of that which says why a top-hat cannot be followed through its history.
[[nodiscard]] std::optional<std::string> objection_to_history(const Values& point);

}  // namespace screenmap
