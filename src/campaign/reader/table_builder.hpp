#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "campaign/grid/axis.hpp"
#include "campaign/reader/quantities.hpp"
#include "formats/profiles/profile_cache.hpp"
#include "physics/constraints/constraint.hpp"

namespace screenmap {

/// Fills an axis a cell at a time. What a row leaves out takes its default.
class TableBuilder {
 public:
  enum class Kind : std::int8_t { number, choice, source, label };
  struct Slot {
    Kind kind;
    std::size_t index;

    bool operator==(const Slot&) const = default;
  };

  TableBuilder(ProfileCache& profile_cache, const Schema& schema)
      : profile_cache_(profile_cache), schema_(schema) {
    axis_.kind = AxisKind::table;
  }

  /// The column of that name, which is added if it is new.
  Slot slot(const std::string& name, const Place& place);

  void start_row();

  [[nodiscard]] const Parameter& input_in(const Slot& slot) const { return *axis_.columns[slot.index].input; }

  void set_number(const Slot& slot, const Quantity& quantity, const Place& place);

  void set(const Slot& slot, const Node& value, std::string_view name);

  /// In a row of `tests`, `z` takes the place of the test's own redshift. It stays a column too, since a test
  /// without a redshift, or another object, is solved at that.
  void move_test_to_its_z(const Place& place);

  /// A test that objects to any other object sets all of its own, and its surroundings too.
  void warn_of_fixed_object(const Place& place, Notes& notes) const;

  void end_row(const Place& place);

  Axis finish(const Place& place);

 private:
  [[nodiscard]] std::optional<double> given_in_row(const Parameter& input) const;

  [[nodiscard]] const Constraint* test_of_row() const;

  /// A test brings its name and its object, but for what the row itself gives.
  void fill_in_test(const Place& place);

  /// Whether the last row is called a total, as in a spreadsheet, and is one in some column.
  [[nodiscard]] bool ends_in_totals() const;

  Slot label_slot(const std::string& name, const Place& place);

  ProfileCache& profile_cache_;
  const Schema& schema_;
  Axis axis_;
  bool has_sources_ = false;
  std::optional<Place> first_gap_;
  std::vector<Slot> filled_;  ///< in the current row
};

}  // namespace screenmap
