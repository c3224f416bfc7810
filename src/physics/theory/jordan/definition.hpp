#pragma once

/// A theory in the Jordan frame as a campaign has it. Its background is integrated where a point is solved,
/// and each thread keeps the last few hundred. An answer depends on the point alone.

#include "physics/history/forces.hpp"
#include "physics/theory/definition.hpp"
#include "physics/theory/jordan/model.hpp"

namespace screenmap {
namespace jordan {
class Action;
class Completions;
}  // namespace jordan

/// Why a point has no background.
struct NoBackground {
  BackgroundEnd end;
  std::string words;

  /// `no_solution` where the theory is at fault, `invalid` where its start is, and else `failed`.
  [[nodiscard]] Status status() const;
};

/// Why a point in the Jordan frame has no background; nothing for any other point.
[[nodiscard]] std::optional<NoBackground> lacks_background(const Values& point);

/// What a top-hat feels in one model, from its start.
struct JordanPast {
  std::shared_ptr<const ForceHistory> forces;
  /// The first term that would keep it from staying uniform, with its ln a.
  std::optional<std::pair<double, std::string>> obstacle;
};

class JordanDefinition final : public TheoryDefinition {
 public:
  /// The model has no fault.
  [[nodiscard]] static SharedTheory of(jordan::Model model);

  struct Parts;
  explicit JordanDefinition(std::shared_ptr<const Parts> parts);

  [[nodiscard]] const jordan::Model& model() const;
  [[nodiscard]] std::optional<NoBackground> failure(const Values& point) const;

  /// The point with each equation that may stand for its theory, the fullest first. The last is its own.
  [[nodiscard]] std::vector<Values> static_forms(const Values& point) const;

  /// The one of those equations that is most like `other`, which is a form of the same model at another time.
  [[nodiscard]] FieldEquation form_like(const Values& point, const FieldEquation& other) const;

  /// From `start`, in ln a, until today or a later z of the point, which has a background.
  [[nodiscard]] JordanPast past(const Values& point, double start) const;

  /// The unscreened force β on the background, and dβ/d ln a. They are NaN where the background ends.
  [[nodiscard]] std::pair<double, double> linear_force(const Values& point) const;

  /// Adds `tuned` and `w_de`, and the background's φ where no solve has given an ambient one.
  void observe(const Values& point, Outputs& outputs) const;

  [[nodiscard]] const JordanDefinition* in_jordan_frame() const override { return this; }
  [[nodiscard]] bool sets(const Parameter& input) const override;
  [[nodiscard]] bool yields(const Parameter& input) const override { return input.name == "max_truncation"; }
  [[nodiscard]] Range redshifts() const override { return {-1, model().start_z, false, true}; }
  [[nodiscard]] std::string spelling() const override;
  [[nodiscard]] std::string_view field_variable() const override { return "phi/M_Pl"; }
  [[nodiscard]] double field(const Values& point, const FieldValue& value) const override;

 private:
  [[nodiscard]] bool reads_common(const Parameter& input) const override;
  void derive(Values& point) const override;

  std::shared_ptr<const Parts> parts_;
};

/// Why a campaign cannot have a constant of this name, worded to follow the key of its formula.
[[nodiscard]] std::optional<std::string> objection_to_jordan_constant(std::string_view name);

/// Whether a campaign gives this name a meaning of its own.
[[nodiscard]] bool is_reserved_in_jordan_frame(std::string_view name);

/// Why it cannot have so many constants.
[[nodiscard]] std::optional<std::string> objection_to_jordan_size(const jordan::Model& model);

}  // namespace screenmap
