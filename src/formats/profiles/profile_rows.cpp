#include "formats/profiles/profile_rows.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <utility>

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
  double radius = reader.number(radial.index);
  const double value = reader.number(density.index);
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
  if (density.role != "s" && value < (density.role == "delta" ? -1 : 0) &&
      !std::exchange(has_negative_density_, true)) {
    notes.warn(reader.place(),
               fmt::format("{} is {}, so the density is negative: check the column, and what it holds.",
                           density.role, value));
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

DensityTable ProfileRows::finish(std::string name, const Place& place, Notes& notes) && {
  const auto& [radial, density] = columns_;
  check_size(place, notes);
  if (std::ranges::max(radii_) == 0)
    refuse({place.file}, fmt::format("the table has no row with {} > 0: add some.", radial.role));
  if (std::ranges::all_of(values_, [](double value) { return value == 0; })) {
    refuse(place, fmt::format("{} is zero in every row: for no source, use top_hat and set delta_c to 0.",
                              density.role));
  }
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

  table.quantity = density.role == "rho" ? Tabulated::density : Tabulated::contrast;
  double amplitude = amplitude_of(table.s);
  // δ_c cannot be under −1, so a deeper table, of which there has been a warning, has s > 1.
  if (table.quantity == Tabulated::contrast) amplitude = std::max(amplitude, -1.0);
  table.amplitude = {amplitude * density.unit.value, density.unit.h_power};
  for (double& s : table.s) s /= amplitude;
  return table;
}

}  // namespace screenmap
