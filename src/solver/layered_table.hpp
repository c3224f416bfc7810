#pragma once

/// The equation of layered_field.hpp for a typed potential, from its table about the surroundings.

#include <span>

#include "physics/theory/typed/potential_table.hpp"
#include "solver/layered_field.hpp"

namespace screenmap {

/// u is the distance in Q from the end of the side to which matter drives the field. In surroundings that
/// restore a symmetry, it is the distance from there.
class LayeredTable {
 public:
  /// `radius2` is (H₀R)².
  LayeredTable(const PotentialTable& table, double radius2);

  /// Whether no layer has a second minimum within the range of the field, which lies between their first
  /// ones.
  [[nodiscard]] bool has_one_well(std::span<const LayeredEquation::Layer> layers) const;
  /// Whether the field is held short of u = 0 by a steep potential, and not by a coupling that vanishes.
  [[nodiscard]] bool has_wall() const { return dense_ != nullptr && dense_->end != Side::End::zero_coupling; }

  /// Its minimum is the first from the surroundings. There is nothing if the table ends before that.
  [[nodiscard]] std::optional<LayeredEquation::Layer> layer(double outer, double density) const;

  /// ∇²u and its derivative by u, where u is `excess` over the minimum of its layer.
  [[nodiscard]] LayerDrive drive(const LayeredEquation::Layer& layer, const FieldLevel& u,
                                 double excess) const;

  /// Q, counted from the surroundings, and dQ/du.
  [[nodiscard]] double Q_at(const FieldLevel& u) const { return Q_per_u_ * (u - around_); }
  [[nodiscard]] double Q_per_u() const { return Q_per_u_; }
  [[nodiscard]] FieldValue value_at(const FieldLevel& u, double density) const;

 private:
  struct Place {
    Spot spot;
    bool is_dense;  ///< which side it is on
  };
  struct Derivatives {
    double value, slope, bend;
  };
  [[nodiscard]] Place place_of(const FieldLevel& u) const;
  [[nodiscard]] FieldLevel level_of(const Place& place) const;
  [[nodiscard]] Derivatives drive_at(const Place& place, double density) const;

  const PotentialTable& table_;
  double Q_per_u_;
  double unit_;  ///< from the drive of the table to ∇²u
  const PotentialSide* thin_;
  const PotentialSide* dense_;  ///< null where the symmetry is restored
  FieldLevel around_;
};

}  // namespace screenmap
