#pragma once

#include <functional>
#include <vector>

#include "physics/parameters/parameter.hpp"

namespace screenmap {

/// The parameters of one campaign: the common ones, and the constants of its theory.
///
/// Their order is that of the dimensions of a Sobol sample, so two that exist must never change places.
class Schema {
 public:
  using List = std::vector<std::reference_wrapper<const Parameter>>;

  /// Of two constants with one name the first is kept. All must outlive the schema.
  explicit Schema(const List& constants);

  [[nodiscard]] List::const_iterator begin() const { return parameters_.begin(); }
  [[nodiscard]] List::const_iterator end() const { return parameters_.end(); }

  /// Null if there is none of that name.
  [[nodiscard]] const Parameter* find(std::string_view name) const;

  /// The same, or else the constant of some other theory, so that a reader can say why it has no effect.
  [[nodiscard]] const Parameter* recognise(std::string_view name) const;

  /// Whether `one` comes before `other`.
  [[nodiscard]] bool precedes(const Parameter* one, const Parameter* other) const;

 private:
  List parameters_;
};

/// The common parameters with the constants of every built-in theory, for the help and for messages.
[[nodiscard]] const Schema& known_parameters();

}  // namespace screenmap
