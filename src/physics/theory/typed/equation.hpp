#pragma once

/// A typed theory with its constants and its epoch. It makes tables only when they are asked for, since most
/// readers of a point need none.

#include "physics/theory/typed/kinetic_table.hpp"
#include "physics/theory/typed/potential_table.hpp"

namespace screenmap {

/// Something that a theory has, or the verdict that takes its place. `no_solution` means no background.
template <class Table>
struct Tabled {
  std::shared_ptr<const Table> table;
  Status status = Status::solved;
};

/// What the equations of one theory share: its formulas, the names in them, and the tables made so far.
struct TypedFamily;

/// The family of some formulas. `names` are all those whose values the points give.
[[nodiscard]] std::shared_ptr<TypedFamily> typed_family(std::shared_ptr<const TheoryFormulas> formulas,
                                                        std::vector<std::string> names);

/// Any number of threads may use one. A table depends on the numbers alone, whether or not it was kept.
class TypedEquation {
 public:
  /// `values` are those of the family's names.
  TypedEquation(std::shared_ptr<TypedFamily> family, std::vector<double> values, const Cosmology& cosmology);

  [[nodiscard]] const TheoryFormulas& formulas() const;
  [[nodiscard]] BoundTheory bound() const;

  /// Whether a constant that is 0 leaves no potential and no running of the coupling, so that the field
  /// rolls.
  [[nodiscard]] bool is_potential_switched_off() const;

  /// The density of matter at this contrast, in units of M_Pl² H₀².
  [[nodiscard]] double density(double delta) const;

  /// The potential about the minimum for uniform surroundings.
  [[nodiscard]] Tabled<PotentialTable> potential(double delta) const;
  /// The same about the field and the density of a host, which `around` gives in the host's own table.
  [[nodiscard]] std::shared_ptr<const PotentialTable> potential_about(const Surroundings& around) const;

  /// About the background of a field that rolls, or about X = 0 beside a potential.
  [[nodiscard]] Tabled<KineticTable> kinetic() const;

  /// M_Pl (ln A)′ and K_X, where they are constant.
  [[nodiscard]] double beta() const;
  [[nodiscard]] double stiffness() const;

 private:
  [[nodiscard]] std::string key(std::initializer_list<double> more) const;

  std::shared_ptr<TypedFamily> family_;
  std::vector<double> values_;
  Cosmology cosmology_;
};

}  // namespace screenmap
