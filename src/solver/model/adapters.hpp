#pragma once

/// Turns a plain struct of numbers and formulas into a function of a model. `T` is a Jet, so derivatives come
/// from the formulas themselves.
///
///     struct MyKinetic {
///       double k;
///       template <class T> T excess(const T& p) const;    // G − 1
///       double greatest_gradient() const;                 // optional: a pole
///     };
///     struct MyPotential {
///       double m2;
///       template <class T> T slope(const T& q) const;     // V′
///       template <class T> T coupling(const T& q) const;  // optional: β
///       Range domain() const;                             // optional: a wall
///     };
///
/// A struct may also have any other function of `functions.hpp`, as a closed form.

#include <memory>
#include <type_traits>
#include <typeinfo>

#include "solver/model/functions.hpp"

namespace screenmap {
namespace adapters {

template <class Formulas>
concept Coupled = requires(const Formulas& formulas) {
  formulas.coupling(Jet<double>{});
};

/// The bytes of the struct are its identity, so no number can be left out of a cache's key.
template <class Formulas>
void identify(const Formulas& formulas, std::string& key) {
  static_assert(std::is_trivially_copyable_v<Formulas>, "a model's struct holds plain numbers only");
  const std::type_info* type = &typeid(Formulas);
  key.append(reinterpret_cast<const char*>(&type), sizeof(void*));
  key.append(reinterpret_cast<const char*>(&formulas), sizeof formulas);
}

template <class Formulas>
SCREENMAP_KERNEL void tabulate_kinetic(Formulas formulas, std::span<TermBlock> blocks) {
  for (TermBlock& block : blocks) {
    for (int j = 0; j < kNodes; ++j) {
      const Jet<Lanes> excess = formulas.excess(Jet<Lanes>::of(block.p[j]));
      block.kinetic[j] = excess.value;
      block.kinetic_slope[j] = excess.first;
    }
  }
}

/// `restoring` comes in as the sign that continues V′ as an odd function.
template <class Formulas>
SCREENMAP_KERNEL void tabulate_potential(Formulas formulas, std::span<TermBlock> blocks) {
  for (TermBlock& block : blocks) {
    for (int j = 0; j < kNodes; ++j) {
      if constexpr (Coupled<Formulas>) {
        const Jet<Lanes> coupling = formulas.coupling(Jet<Lanes>::of(block.q[j]));
        block.coupling[j] = coupling.value;
        block.coupling_slope[j] = block.restoring[j] * coupling.first;
      }
      const Jet<Lanes> slope = formulas.slope(Jet<Lanes>::of(block.q[j]));
      block.restoring[j] *= slope.value;
      block.curvature[j] = slope.first;
    }
  }
}

/// Returns the struct's own `call` if it has one, and else `general`.
#define SCREENMAP_CLOSED_FORM_OR(call, general) \
  if constexpr (requires { formulas_.call; }) { \
    return formulas_.call;                      \
  } else {                                      \
    return general;                             \
  }

template <class Formulas>
class Kinetic final : public KineticFunction {
 public:
  explicit Kinetic(const Formulas& formulas) : formulas_(formulas) {}

  [[nodiscard]] Jet<double> at(double p) const override { return formulas_.excess(Jet<double>::of(p)); }
  void tabulate(std::span<TermBlock> blocks) const override { tabulate_kinetic(formulas_, blocks); }
  void identify(std::string& key) const override { adapters::identify(formulas_, key); }
  [[nodiscard]] double greatest_gradient() const override {
    SCREENMAP_CLOSED_FORM_OR(greatest_gradient(), kInfinity);
  }
  [[nodiscard]] double scale() const override { SCREENMAP_CLOSED_FORM_OR(scale(), KineticFunction::scale()); }
  [[nodiscard]] bool dips() const override { SCREENMAP_CLOSED_FORM_OR(dips(), false); }
  [[nodiscard]] double gradient_for(double flux) const override {
    SCREENMAP_CLOSED_FORM_OR(gradient_for(flux), KineticFunction::gradient_for(flux));
  }

 private:
  Formulas formulas_;
};

template <class Formulas>
class Potential final : public PotentialFunction {
 public:
  explicit Potential(const Formulas& formulas) : formulas_(formulas) {}

  [[nodiscard]] Jet<double> slope(double q) const override { return formulas_.slope(Jet<double>::of(q)); }
  [[nodiscard]] Jet<double> coupling(double q) const override {
    SCREENMAP_CLOSED_FORM_OR(coupling(Jet<double>::of(q)), Jet<double>{1});
  }
  [[nodiscard]] bool has_coupling() const override { return Coupled<Formulas>; }
  void tabulate(std::span<TermBlock> blocks) const override { tabulate_potential(formulas_, blocks); }
  void identify(std::string& key) const override { adapters::identify(formulas_, key); }
  [[nodiscard]] Range domain() const override { SCREENMAP_CLOSED_FORM_OR(domain(), Range{}); }
  [[nodiscard]] StrongField strong_field() const override {
    SCREENMAP_CLOSED_FORM_OR(strong_field(), StrongField{});
  }
  [[nodiscard]] bool weakens(double sign) const override {
    SCREENMAP_CLOSED_FORM_OR(weakens(sign), PotentialFunction::weakens(sign));
  }
  [[nodiscard]] double self_interaction(double q) const override {
    SCREENMAP_CLOSED_FORM_OR(self_interaction(q), PotentialFunction::self_interaction(q));
  }
  [[nodiscard]] double onset(double sign, double size) const override {
    SCREENMAP_CLOSED_FORM_OR(onset(sign, size), PotentialFunction::onset(sign, size));
  }
  [[nodiscard]] double equilibrium(double density) const override {
    SCREENMAP_CLOSED_FORM_OR(equilibrium(density), PotentialFunction::equilibrium(density));
  }

 private:
  Formulas formulas_;
};

#undef SCREENMAP_CLOSED_FORM_OR

}  // namespace adapters

template <class Formulas>
[[nodiscard]] std::shared_ptr<const KineticFunction> kinetic_function(const Formulas& formulas) {
  return std::make_shared<const adapters::Kinetic<Formulas>>(formulas);
}

template <class Formulas>
[[nodiscard]] std::shared_ptr<const PotentialFunction> potential_function(const Formulas& formulas) {
  return std::make_shared<const adapters::Potential<Formulas>>(formulas);
}

}  // namespace screenmap
