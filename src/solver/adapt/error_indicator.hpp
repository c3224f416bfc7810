#pragma once

namespace screenmap {

/// How good a field is on one element.
struct ErrorIndicator {
  /// Under this roughness the polynomial has the right shape.
  static constexpr double kResolved = 1e-2;
  /// Under this roughness its series falls fast enough for the rate to be believed.
  static constexpr double kSmooth = 1e-3;

  double error;      ///< of q′, relative to the scale that the Accuracy sets there
  double roughness;  ///< the same error, relative to the element's own greatest q′
  double scale;      ///< that scale, as a dq/dξ
  double noise;      ///< the rounding error of dq/dξ
  double peak_flux;  ///< the greatest |x² p|
  bool is_firm;      ///< whether the error is too small to pass for a fold
  double jump;       ///< of p at the inner end
  int contact =
      -1;  ///< if the field leaves a Wall in this element, it does so between this node and the next

  /// Whether an exact ThinLayer bounds its flux, so that its own `peak_flux` says nothing.
  bool is_in_layer = false;

  /// A place in or at the element toward which a new mesh should be graded, and the finest width there. Both
  /// are in ln x.
  struct Focus {
    double t = 0;
    double width = 0;  ///< zero if there is none
  };
  Focus inner_focus, outer_focus;

  [[nodiscard]] bool is_resolved() const { return roughness < kResolved; }
};

}  // namespace screenmap
