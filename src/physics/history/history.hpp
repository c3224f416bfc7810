#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "physics/history/forces.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

/// The scale factors at which a top-hat starts: on a formula, and on rows, which may hold radiation.
inline constexpr double kFormulaStart = 1e-6;
inline constexpr double kTableStart = 1e-3;

/// Up to this |κ±|/Γ, the Phaedrus terms change the force in a void of 30 Mpc/h, where Q ≈ 2e-5, by 0.2%.
inline constexpr double kNegligiblePhaedrus = 100;

/// The term of the equation at one epoch, if there is one, that is neither linear nor Vainshtein's nor a
/// mass of Hubble size. Only under those does the force inside a top-hat grow as the radius, so that it stays
/// uniform.
[[nodiscard]] std::optional<std::string> term_beyond_vainshtein(const FieldEquation& equation);

/// Where the past of a point comes from. A point that has one is evolved.
class History {
 public:
  /// The theory's formulas, with the inputs of each point, or the rows of its file. `keeps_mass` is false if
  /// the campaign gives its own M².
  explicit History(SharedTheory theory, bool keeps_mass = true);
  /// At least four rows of a table, in order of falling z.
  explicit History(std::span<const Values> rows);

  /// A number that no other history of this process has, by which results can be kept without keeping it.
  [[nodiscard]] std::uint64_t serial() const { return serial_; }

  /// ln a where a top-hat starts.
  [[nodiscard]] double start() const { return start_; }
  /// The rows, of a file or a table.
  [[nodiscard]] std::span<const Epoch> epochs() const { return epochs_; }

  /// The equation at each of those, if they are a table's.
  [[nodiscard]] std::span<const FieldEquation> equations() const { return equations_; }
  [[nodiscard]] bool keeps_mass() const { return keeps_mass_; }

  /// The forces from the start to the redshift of `point`, which must be later.
  [[nodiscard]] std::shared_ptr<const ForceHistory> forces(const Values& point) const;

  /// What keeps a top-hat from staying uniform until the redshift of `point`, such as "M2 is 1e+04 at z = 2".
  [[nodiscard]] std::optional<std::string> obstacle(const Values& point) const;

 private:
  void add_row(const Values& row, double log_a);
  void finish_rows();

  [[nodiscard]] static std::uint64_t next_serial();

  std::uint64_t serial_ = next_serial();
  SharedTheory theory_;
  double start_;
  bool keeps_mass_ = true;
  std::vector<Epoch> epochs_;
  std::vector<FieldEquation> equations_;
  std::shared_ptr<const ForceHistory> tabulated_;
  std::optional<std::pair<double, std::string>> first_obstacle_;  ///< with its ln a
};

}  // namespace screenmap
