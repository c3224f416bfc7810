#pragma once

#include <string>

#include "formats/profiles/profile_columns.hpp"

namespace screenmap {

/// Every row is a break of the mesh, so a point takes time and memory in proportion.
inline constexpr std::size_t kMostDensityRows = 2'000'000;

/// The rows of one profile as they are read, in the units of the file, and the density table that they make.
class ProfileRows {
 public:
  /// `has_power_laws` is empty if the user has not said how the rows are joined.
  ProfileRows(ProfileColumns columns, std::optional<bool> has_power_laws)
      : columns_(std::move(columns)), has_power_laws_(has_power_laws) {}

  /// Adds the current row of the table, unless its radius is out of order. The radii may ascend or descend,
  /// and one that stands twice is a jump.
  [[nodiscard]] bool add(TableReader& reader, Notes& notes);

  [[nodiscard]] std::size_t size() const { return radii_.size(); }

  /// `place` is where the rows start.
  [[nodiscard]] DensityTable finish(std::string name, const Place& place, Notes& notes) &&;

 private:
  void check_size(const Place& place, Notes& notes) const;
  /// Turns the rows into those of a density, or of δ, that is linear between them.
  void make_linear(const Place& place, Notes& notes);
  void differentiate_mass(const Place& place, Notes& notes);

  ProfileColumns columns_;
  std::optional<bool> has_power_laws_;
  std::vector<double> radii_;
  std::vector<double> values_;
  double direction_ = 0;
  std::size_t jumps_ = 0;
  bool has_negative_density_ = false;
};

}  // namespace screenmap
