#include "formats/profiles/profile_rows.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "formats/profiles/power_laws.hpp"
#include "physics/constants.hpp"

namespace screenmap {
namespace {

/// Radii that differ by less than this fraction are one radius, written with two roundings.
constexpr double kSameRadius = 1e-12;
/// The x that a mesh can reach, other than 0.
constexpr Range kTableRadii{1e-12, 1e12, true, true};
/// Values over this would overflow in the equation. It leaves room for a neutron star in M☉/Mpc³.
constexpr double kLargestShape = 1e30;
constexpr double kLargestMeasure = 1e100;
/// δ_c is the innermost value of at least this fraction of the peak. It then has the sign of the centre, and
/// s stays of moderate size even where the centre is empty.
constexpr double kLeastAmplitude = 0.01;

/// The solver was measured to take up to 6 kB for a row, and to reserve up to half as much again.
constexpr std::uint64_t kBytesPerRow = 10'000;
/// From here on, a point takes seconds.
constexpr std::size_t kManyRows = 100'000;

/// Lines and power laws between the rows may give masses this far apart before the user is asked to choose.
constexpr double kMostMassDoubt = 0.03;
/// Fewer rows than this are a sketch made by hand, and not bins, unless they fall as a halo does.
constexpr std::size_t kLeastBins = 7;
/// A halo has at least this many bins, which span at least this factor in radius.
constexpr std::size_t kLeastHaloBins = 5;
constexpr double kLeastHaloSpan = 20;
/// A stack of 1 + δ ends within this of 1, for all its noise and its ridge.
constexpr double kNearCosmicMean = 0.15;

/// G in Mpc³/(M☉ s²), with the h² that takes it to the program's units.
constexpr Measure kNewtonsConstant{si::kSolarGM / (si::kMegaparsec * si::kMegaparsec * si::kMegaparsec), 2};

double value_in(TableReader& reader, const ProfileColumn& column) {
  const double number = reader.number(column.index);
  return column.is_log ? std::pow(10.0, number) : number;
}

bool are_bins(const std::vector<double>& radii, const std::vector<double>& values) {
  const bool falls = std::ranges::adjacent_find(values, std::less_equal()) == values.end();
  return radii.size() >= kLeastBins || (falls && radii.size() >= kLeastHaloBins && radii.front() > 0 &&
                                        radii.back() > kLeastHaloSpan * radii.front());
}

std::uint64_t memory_limit() {
  auto bytes =
      static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0)
      bytes = std::min<std::uint64_t>(bytes, limit.rlim_cur);
  }
  return bytes;
}

double amplitude_of(const std::vector<double>& values) {
  const auto [least, greatest] = std::ranges::minmax(values);
  const double peak = std::max(-least, greatest);
  return *std::ranges::find_if(values,
                               [&](double value) { return std::abs(value) >= kLeastAmplitude * peak; });
}

}  // namespace

bool ProfileRows::add(TableReader& reader, Notes& notes) {
  const auto& [radial, density] = columns_;
  double radius = value_in(reader, radial);
  const double value = value_in(reader, density);
  if (!(std::abs(value) < (density.role == "s" ? kLargestShape : kLargestMeasure))) {
    refuse(reader.place(), fmt::format("{} is {}: give it a finite number, or remove the row.", density.role,
                                       std::isnan(value) ? "NaN" : reader.cells()[density.index]));
  }
  if (radial.role == "x" && radius != 0 && !kTableRadii.contains(radius))
    refuse(reader.place(),
           fmt::format("x is {}: make it 0, or from 1e-12 to 1e12.", reader.cells()[radial.index]));
  if (!(radius >= 0 && radius < kLargestMeasure))
    refuse(reader.place(),
           fmt::format("r is {}: make it finite, and not negative.", reader.cells()[radial.index]));

  if (!radii_.empty() && std::abs(radius - radii_.back()) <= kSameRadius * radius) {
    radius = radii_.back();
    if (size() > 1 && radii_[size() - 2] == radius) return false;
    ++jumps_;
  } else if (!radii_.empty()) {
    const double direction = std::copysign(1.0, radius - radii_.back());
    if (direction == -direction_) return false;
    direction_ = direction;
  }
  if (size() == kMostDensityRows)
    refuse(reader.place(),
           fmt::format("the table has over {} rows, which is the limit: thin it.", kMostDensityRows));
  if (density.role != "s" && density.role != "mass" && value < (density.role == "delta" ? -1 : 0) &&
      !std::exchange(has_negative_density_, true)) {
    notes.warn(
        reader.place(),
        fmt::format("{} is {}, {}: check the column, and what it holds.", density.role, value,
                    density.is_enclosed() ? "and is read without its sign" : "so the density is negative"));
  }
  radii_.push_back(radius);
  values_.push_back(value);
  return true;
}

void ProfileRows::check_size(const Place& place, Notes& notes) const {
  const std::uint64_t memory = memory_limit();
  if (size() > memory / kBytesPerRow) {
    refuse({place.file},
           fmt::format("the table has {} rows, but the limit is {} rows with the {:.1f} GB of memory that "
                       "this process may use: thin it. A few thousand rows resolve a smooth profile.",
                       size(), memory / kBytesPerRow, static_cast<double>(memory) / 1e9));
  }
  if (size() > kManyRows) {
    notes.warn({place.file},
               fmt::format("with {} rows, each point takes seconds, and each rank up to {:.1f} GB: thin the "
                           "table.",
                           size(), static_cast<double>(size() * kBytesPerRow) / 1e9));
  }
}

void ProfileRows::differentiate_mass(const Place& place, Notes& notes) {
  const Measure& length = columns_.radius.unit;
  Measure& unit = columns_.density.unit;
  if (columns_.density.role == "v_circ") {
    // M = v² r/G
    for (std::size_t i = 0; i < size(); ++i) values_[i] *= values_[i] * radii_[i];
    unit = {unit.value * unit.value * length.value / kNewtonsConstant.value,
            2 * unit.h_power + length.h_power - kNewtonsConstant.h_power};
  }
  unit = {unit.value / std::pow(length.value, 3), unit.h_power - 3 * length.h_power};
  for (std::size_t i = 0; i < size(); ++i) {
    if (i == 0 ? radii_[i] == 0 && values_[i] != 0
               : radii_[i] == radii_[i - 1] && values_[i] != values_[i - 1]) {
      refuse(
          place,
          fmt::format(
              "the enclosed mass jumps at r = {}, where the density would be infinite: remove a row there.",
              radii_[i]));
    }
  }
  if (values_.back() > 0 && !std::ranges::is_sorted(values_)) {
    notes.warn({place.file},
               "the enclosed mass falls between some rows, so the density there is negative: check that the "
               "column is not the mass of each shell, and smooth it if it is noisy.");
  }
  std::tie(radii_, values_) = density_of_mass({std::move(radii_), std::move(values_)});
}

void ProfileRows::make_linear(const Place& place, Notes& notes) {
  const std::string& role = columns_.density.role;
  if (columns_.density.is_enclosed()) return differentiate_mass(place, notes);
  if (role == "delta" && size() >= kLeastBins && std::abs(values_.back() - 1) < kNearCosmicMean &&
      std::ranges::min(values_) >= 0 && std::abs(values_.front() - 1) > kNearCosmicMean) {
    notes.warn(
        {place.file},
        "delta tends to 1 in the last rows, as the density over its mean does: if it is that, choose the "
        "column as one_plus_delta, and if not, end the table with a row where delta is 0.");
  } else if (!has_power_laws_ && role != "one_plus_delta" && are_bins(radii_, values_) &&
             std::ranges::min(values_) > 0 &&
             std::abs(mass_by_lines_over_power_laws(radii_, values_) - 1) > kMostMassDoubt) {
    notes.warn(
        {place.file},
        fmt::format(
            "the rows are too far apart: joined by straight lines, as they are here, they hold a mass that "
            "differs by over {:g}% from that of power laws. Choose with 'interpolation: log' or "
            "'interpolation: linear' in the source's map.",
            100 * kMostMassDoubt));
  }
  if (has_power_laws_ == true)
    std::tie(radii_, values_) = follow_power_laws({std::move(radii_), std::move(values_)});
  if (role != "one_plus_delta") return;
  for (double& value : values_) value -= 1;
}

DensityTable ProfileRows::finish(std::string name, const Place& place, Notes& notes) && {
  const auto& [radial, density] = columns_;
  if (std::ranges::max(radii_) == 0)
    refuse({place.file}, fmt::format("the table has no row with {} > 0: add some.", radial.role));
  if (jumps_ > 1 && 2 * jumps_ == size()) {
    notes.warn(
        place,
        "every radius stands twice, and each is read as a jump. If these are two profiles, pick one with "
        "'where' in the source's map.");
  }
  if (direction_ < 0) {
    std::ranges::reverse(radii_);
    std::ranges::reverse(values_);
  }
  make_linear(place, notes);
  check_size(place, notes);
  if (std::ranges::all_of(values_, [](double value) { return value == 0; })) {
    refuse(place, fmt::format("{} is {} in every row: for no source, use top_hat and set delta_c to 0.",
                              density.role, density.role == "one_plus_delta" ? "1" : "zero"));
  }
  DensityTable table{std::move(name), std::move(radii_), std::move(values_)};
  if (radial.role == "r") {
    const double last = table.x.back();
    table.last_radius = {last * radial.unit.value, radial.unit.h_power};
    for (double& x : table.x) x /= last;
    if (*std::ranges::upper_bound(table.x, 0.0) < kTableRadii.low || !std::isnormal(table.last_radius.value))
      refuse(place,
             "the radii span over 12 decades, or are too small to hold: make the first 0, or remove it.");
  }
  if (density.role == "s") return table;

  table.quantity = density.role.ends_with("delta") ? Tabulated::contrast : Tabulated::density;
  double amplitude = amplitude_of(table.s);
  // δ_c cannot be under −1, so a deeper table, of which there has been a warning, has s > 1.
  if (table.quantity == Tabulated::contrast) amplitude = std::max(amplitude, -1.0);
  table.amplitude = {amplitude * density.unit.value, density.unit.h_power};
  for (double& s : table.s) s /= amplitude;
  return table;
}

}  // namespace screenmap
