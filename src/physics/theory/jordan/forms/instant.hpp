#pragma once

/// One model at one time, and what each part of its equation becomes among the solver's inputs.

#include "physics/theory/field_equation.hpp"
#include "physics/theory/jordan/expansion.hpp"
#include "screenmap/physics/theory.hpp"

namespace screenmap::jordan {

struct Instant {
  /// The Lagrangian must outlive it.
  Instant(Lagrangian& of, Moment moment);

  /// δφ/Q.
  [[nodiscard]] double unit() const { return state.phi_dot / state.H; }
  /// What turns a second derivative of the potential by φ into M².
  [[nodiscard]] double mass_unit() const { return std::pow(unit() / state.H, 2) / expansion.planck_mass2; }
  /// An M² under this is of Hubble size.
  [[nodiscard]] double hubble_mass2() const { return kLeastMass2 * std::abs(expansion.Gamma); }
  [[nodiscard]] double ricci() const { return 6 * (state.H_dot + 2 * state.H * state.H); }

  /// The second, third and fourth derivatives by φ of the effective potential −K − G₄R̄.
  [[nodiscard]] std::array<Precise, 3> effective_potential(const Precise& field) const;

  Lagrangian& lagrangian;
  double log_a;
  State<double> state;
  Precise phi;  ///< in every digit that is known
  bool is_on_minimum;
  /// The X at which the potential is read: zero, unless K is singular there.
  double static_X = 0;
  Expansion expansion{};
  /// M², M_nl² and M_nl³ of the effective potential alone.
  std::array<double, 3> own_masses{};
  /// The field is heavy, and its speed changes much faster than the universe expands.
  bool oscillates = false;
};

/// Something that the solver's equation lacks, with the input that flags the points where it matters.
struct DroppedTerm {
  /// The part of the Lagrangian that it comes from. The first six depend on the field, and the last two on X.
  enum class Origin : std::int8_t {
    coupling,
    planck_mass,
    Gamma,
    vainshtein,
    kmouflage,
    potential,
    kinetic,
    braiding
  };

  Origin origin;
  double FieldEquation::*flag;
  std::string_view name;
  double weight = 0;  ///< one over the size at which it matters
};

/// The form that one part of the equation is given.
struct Form {
  std::string_view name;
  bool is_exact = false;
  std::string_view exponent{};  ///< the input that tells the members of this family apart
  double wall = kNaN;           ///< φ_s, for a power law
};

/// How the coupling to matter, b = (φ̇/H) d ln G₄/dφ, depends on the field.
struct Coupling {
  enum class Shape : std::int8_t {
    constant,  ///< G₄ is linear or exponential, so b changes no faster than the Planck mass
    linear,    ///< ln G₄ is quadratic, so the coupling is b + b₁Q
    other
  };
  Shape shape;
  double b_1 = 0;
};
[[nodiscard]] Coupling coupling_at(const Instant& instant);

using Dropped = std::vector<DroppedTerm>;

/// Each of these sets its own inputs of `equation`, and adds what they leave out to `dropped`.
Form set_potential(const Instant& instant, const Coupling& coupling, FieldEquation& equation,
                   Dropped& dropped);
Form set_kinetic_function(const Instant& instant, FieldEquation& equation, Dropped& dropped);

/// The coefficients that the equation holds constant, and how soon the field or its gradient changes them.
void add_variations(const Instant& instant, double b_1, Dropped& dropped);

}  // namespace screenmap::jordan
