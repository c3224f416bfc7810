#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "campaign/grid/axis.hpp"
#include "physics/output_set.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

inline constexpr std::uint64_t kMostPoints = 100'000'000'000;

/// `same_as`: one input follows another.
struct Link {
  const Parameter* target = nullptr;
  const Parameter* origin = nullptr;
  double times = 1;
};

/// A function from an index to a point. It is never expanded in memory.
struct Campaign {
  /// Every parameter has its default.
  Campaign() : Campaign(given_coefficients()) {}
  explicit Campaign(SharedTheory of) : theory(std::move(of)), fixed(*theory) {}

  SharedTheory theory;
  Values fixed;
  std::vector<Axis> axes;   ///< the first varies slowest
  std::vector<Link> links;  ///< each after the link that it follows
  /// The inputs for which the campaign's value stands, and not the theory's.
  std::vector<const Parameter*> overrides;
  /// The density tables whose radii and densities are comoving. Each point makes them physical with its z.
  std::set<const DensityTable*> comoving;
  bool needs_h = false;  ///< something is in physical units
  bool evolves = false;  ///< its points have histories
  Settings settings;
  OutputSet outputs = OutputSet::usual({});
  std::string text;  ///< as it was written; no part of its meaning

  [[nodiscard]] const Schema& schema() const { return theory->schema(); }
  [[nodiscard]] std::uint64_t size() const;
  [[nodiscard]] Values point(std::uint64_t index) const;

  /// The two halves of `point`: what the axes set, and then what follows from that.
  [[nodiscard]] Values independent(std::uint64_t index) const;
  void complete(Values& point, bool integrates = true) const;

  /// The inputs that vary and take the background of a Lagrangian to find, and a point that lacks only those.
  [[nodiscard]] std::vector<const Parameter*> inputs_of_background() const;
  [[nodiscard]] Values point_without_background(std::uint64_t index) const;

  /// The distance between the indices of neighbours along an axis, and where along it an index lies.
  [[nodiscard]] std::uint64_t stride(std::size_t axis) const;
  [[nodiscard]] std::uint64_t step(std::size_t axis, std::uint64_t index) const {
    return index / stride(axis) % axes[axis].size;
  }

  [[nodiscard]] std::optional<std::size_t> axis_of(const Parameter& input) const;
  [[nodiscard]] const Link* link_to(const Parameter& input) const;
  /// The input at the head of a chain of links; the input itself if it follows none.
  [[nodiscard]] const Parameter& origin_of(const Parameter& input) const;
  [[nodiscard]] bool is_derived(const Parameter& input) const;
  /// Whether a size or a measured profile sets the input at some points, as they are completed.
  [[nodiscard]] bool is_left_to_object(const Parameter& input) const;
  /// Whether some of its values are in Mpc or M☉ until then, because h varies.
  [[nodiscard]] bool awaits_h(const Parameter& input) const;
  /// Whether the campaign gives an input any value but its default.
  [[nodiscard]] bool gives(const Parameter& input) const;
  [[nodiscard]] bool has_tests() const { return gives(parameter("test")) || gives(parameter("measured")); }
  /// How many numbers the profiles of one point hold.
  [[nodiscard]] std::size_t profile_values() const {
    return settings.profile_radii.size() * outputs.profiles.size();
  }

  /// Those, and then the inputs that are stored with its results.
  [[nodiscard]] std::size_t row_values() const { return profile_values() + outputs.inputs.size(); }

  /// The inputs that bear on the points, or that a table carries.
  [[nodiscard]] std::vector<const Parameter*> inputs_in_use() const;
  /// Whether an input may differ from one point to another.
  [[nodiscard]] bool varies(const Parameter& input) const;

  /// The inputs that are text: `source`, and the labels of the tables.
  struct TextColumn {
    std::string name;
    std::optional<std::size_t> axis;  ///< none if it is fixed
    const Label* label;               ///< null for `source`
  };
  [[nodiscard]] std::vector<TextColumn> text_columns() const;
  [[nodiscard]] std::string_view text_at(const TextColumn& column, std::uint64_t index) const;

  /// Each density table once, in the order in which they first appear.
  [[nodiscard]] std::vector<std::shared_ptr<const DensityTable>> density_tables() const;
};

/// The first key whose meaning differs between two campaigns, if any does.
[[nodiscard]] std::optional<std::string> first_difference(const Campaign& one, const Campaign& other);

}  // namespace screenmap
