#pragma once

/// The free functions of a model, as the solver calls them: the kinetic function G(p), and the potential
/// V′(q) with the coupling β(q). `adapters.hpp` makes these from a plain struct.

#include <optional>
#include <span>
#include <string>

#include "screenmap/physics/point.hpp"
#include "solver/basis/element.hpp"
#include "solver/basis/jet.hpp"
#include "solver/model/wall.hpp"

namespace screenmap {

/// The model on the nodes of four elements.
///
/// Where the signs of q and q′ are known in advance, each term is continued as an odd function: it is taken
/// at `q` and `p`, which have those signs. That leaves the solution as it is, but an iterate that overshoots
/// zero in a faint tail is then pushed back, instead of meeting a fold that the true field never comes near.
struct TermBlock {
  NodeLanes q, p;
  NodeLanes kinetic, kinetic_slope;    ///< G − 1 and G′
  NodeLanes restoring;                 ///< V′, with the sign of the iterate
  NodeLanes curvature;                 ///< V″ − β′ λ s
  NodeLanes coupling, coupling_slope;  ///< β and β′; not filled in where β = 1
  NodeLanes load;                      ///< β x² s dx/dξ; likewise
  NodeLanes
      uncancelled;  ///< only for a Wall: the share of V′ and λ s whose rounding is left in their difference
  Lanes sign;       ///< ±1 where q is known to have that sign and to fall outward in size; else 0
};

/// G is even, and G(0) = 1. The virtual functions with a body have a general method, which a closed form may
/// replace.
class KineticFunction {
 public:
  KineticFunction() = default;
  KineticFunction(const KineticFunction&) = delete;
  KineticFunction& operator=(const KineticFunction&) = delete;
  virtual ~KineticFunction() = default;

  /// G − 1.
  [[nodiscard]] virtual Jet<double> at(double p) const = 0;
  virtual void tabulate(std::span<TermBlock> blocks) const = 0;

  /// Appends the function's type and every one of its numbers.
  virtual void identify(std::string& key) const = 0;

  /// The |p| at which G has a pole or ends.
  [[nodiscard]] virtual double greatest_gradient() const = 0;

  /// The |p| up to which a table knows G, and whether the theory ends there too.
  struct KnownGradients {
    double greatest = kInfinity;
    bool ends_at_edge = false;
  };
  [[nodiscard]] virtual KnownGradients known_gradients() const { return {}; }

  /// About the reciprocal of the |p| at which |G − 1| is 1. It is zero if G = 1, and negative if the function
  /// may bring Z_r to zero.
  [[nodiscard]] virtual double scale() const;

  /// Whether a function of positive scale lowers Z_r for a while before it raises it.
  [[nodiscard]] virtual bool dips() const = 0;

  /// The p > 0 at which p (G − 1) = `flux`, for a function of positive scale.
  [[nodiscard]] virtual double gradient_for(double flux) const;
};

/// What a potential and a coupling do to a strong field.
struct StrongField {
  /// The q of a wall, of a zero of β, or of the edge of the domain of V.
  double limit = kInfinity;
  /// The field levels off at the limit, however strong the source.
  bool saturates = false;
  /// The field may reach the limit, and the physical branch then ends. The formulas go on beyond it.
  bool ends_branch = false;
  /// V″ − β′ λ s is positive, or for some other reason no solution can roll away.
  bool is_confined = false;
  std::optional<Wall> wall;
  /// The c₃ of a symmetron, whose V is a quartic well about the limit; else zero.
  double quartic = 0;

  /// Null unless the potential is a table. That knows only a range of q, at whose lower and upper end the
  /// theory may end too.
  const TabulatedPotential* table = nullptr;
  Range known{};
  std::array<bool, 2> known_ends_at_edge{};
};

/// V′(0) = 0. β(0) = 1, or else 0 where a symmetry is restored.
class PotentialFunction {
 public:
  PotentialFunction() = default;
  PotentialFunction(const PotentialFunction&) = delete;
  PotentialFunction& operator=(const PotentialFunction&) = delete;
  virtual ~PotentialFunction() = default;

  /// V′ and β.
  [[nodiscard]] virtual Jet<double> slope(double q) const = 0;
  [[nodiscard]] virtual Jet<double> coupling(double q) const = 0;
  [[nodiscard]] virtual bool has_coupling() const = 0;
  virtual void tabulate(std::span<TermBlock> blocks) const = 0;
  virtual void identify(std::string& key) const = 0;

  /// The open interval of q on which V′ is defined. It holds zero.
  [[nodiscard]] virtual Range domain() const = 0;

  [[nodiscard]] virtual StrongField strong_field() const = 0;

  /// Whether V″ falls under V″(0) anywhere on the side of `sign`.
  [[nodiscard]] virtual bool weakens(double sign) const;

  /// V′(q)/q − V″(0), which is c q in the paper.
  [[nodiscard]] virtual double self_interaction(double q) const;

  /// The least |q| of the sign of `sign` at which the self-interaction has this size; infinite if there is
  /// none.
  [[nodiscard]] virtual double onset(double sign, double size) const;

  /// The least |q| of either sign at which the coupling has changed by this much.
  [[nodiscard]] virtual double coupling_onset(double change) const {
    return change / std::abs(coupling(0).first);
  }

  /// The q at which V′(q) = `density`, on a side where the self-interaction is positive.
  [[nodiscard]] virtual double equilibrium(double density) const;
};

}  // namespace screenmap
