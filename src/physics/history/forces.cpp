#include "physics/history/forces.hpp"

#include <algorithm>
#include <cmath>

#include "physics/classify.hpp"
#include "physics/history/peak.hpp"
#include "screenmap/physics/spline.hpp"

namespace screenmap {
namespace {

/// In ln a. A file may have ten times as many rows, but no background changes so fast.
constexpr double kClosestTimes = 0.005;
/// A contrast grows by about this fraction between such times, so samples at them show each peak of χ₁δ.
constexpr double kFarthestTimes = 0.05;

/// The error of a cubic spline falls by this factor when its steps are halved.
constexpr double kGainOfHalving = 16;

}  // namespace

Epoch Epoch::of(const FieldEquation& equation, double log_a) {
  const double b = matter_coupling(equation);
  const double v = vainshtein_coupling(equation) + equation.kappa_V;
  return {log_a, equation.E, equation.Omega_m, b, v, equation.Gamma, std::hypot(b, v, equation.Gamma)};
}

ForceHistory::ForceHistory(std::span<const Epoch> epochs) : pieces_(epochs.size() - 1) {
  // Before the scalar is switched on there is no force. The other columns stay level, so that they do not
  // ring.
  const auto first = std::ranges::find_if(epochs, [](const Epoch& epoch) { return epoch.size != 0; });
  std::array<std::vector<double>, kColumns> columns;
  for (const Epoch& epoch : epochs) {
    const Epoch& scalar = epoch.size != 0 || first == epochs.end() ? epoch : *first;
    const double b = scalar.size != 0 ? scalar.b / scalar.size : 0;
    log_a_.push_back(epoch.log_a);
    columns[kExpansion].push_back(std::exp(1.5 * epoch.log_a) * epoch.E);
    columns[kMatter].push_back(epoch.Omega_m);
    columns[kBeta].push_back(0.5 * b * b * epoch.size);
    columns[kChi].push_back(b != 0 ? 4 * b * scalar.Omega_m * scalar.v / scalar.size : 0);
    columns[kGamma].push_back(scalar.size != 0 ? scalar.Gamma / scalar.size : 1);
  }
  for (std::size_t column = 0; column < kColumns; ++column) {
    const Spline spline(log_a_, std::move(columns.at(column)));
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      const std::array<double, 4> cubic = spline.piece(i);
      for (std::size_t power = 0; power < cubic.size(); ++power) pieces_[i][power][column] = cubic[power];
    }
  }
  pieces_per_time_ = static_cast<double>(pieces_.size()) / (log_a_.back() - log_a_.front());
}

inline std::size_t ForceHistory::piece_at(double log_a) const {
  // Evenly spaced epochs need no search.
  if (const double even = (log_a - log_a_.front()) * pieces_per_time_;
      even >= 0 && even < static_cast<double>(pieces_.size())) {
    const auto piece = static_cast<std::size_t>(even);
    if (log_a_[piece] <= log_a && log_a <= log_a_[piece + 1]) return piece;
  }
  const auto inner = log_a_.begin() + 1;
  return static_cast<std::size_t>(std::upper_bound(inner, log_a_.end() - 1, log_a) - inner);
}

inline ForceHistory::Row ForceHistory::row_at(double log_a) const {
  const std::size_t piece = piece_at(log_a);
  const auto& [value, first, second, third] = pieces_[piece];
  const double since = log_a - log_a_[piece];
  Row row{};
  for (std::size_t i = 0; i < kColumns; ++i)
    row[i] = value[i] + since * (first[i] + since * (second[i] + since * third[i]));
  return row;
}

Forces ForceHistory::at(double log_a) const {
  const Row row = row_at(log_a);
  const double inverse = 1 / row[kGamma];
  return {row[kExpansion], row[kMatter], row[kBeta] * inverse, row[kChi] * inverse * inverse};
}

/// From a quintic through the nearest epochs, since the slope of a spline is poor at its ends.
double ForceHistory::hubble_slope(double log_a) const {
  const std::size_t count = std::min<std::size_t>(6, log_a_.size());
  const std::size_t first = std::min(std::max<std::size_t>(piece_at(log_a), 2) - 2, log_a_.size() - count);
  // Neville's recursion, with its derivative.
  std::array<double, 6> value{};
  std::array<double, 6> slope{};
  const auto since = [&](std::size_t i) { return log_a - log_a_[first + i]; };
  for (std::size_t i = 0; i < count; ++i) value[i] = row_at(log_a_[first + i])[kExpansion];
  for (std::size_t span = 1; span < count; ++span) {
    for (std::size_t i = 0; i + span < count; ++i) {
      const double width = since(i) - since(i + span);
      slope[i] = (value[i + 1] - value[i] + since(i) * slope[i + 1] - since(i + span) * slope[i]) / width;
      value[i] = (since(i) * value[i + 1] - since(i + span) * value[i]) / width;
    }
  }
  return slope[0] / value[0] - 1.5;
}

std::vector<double> ForceHistory::times(double from, double to) const {
  std::vector<double> times{from};
  const auto reach = [&](double next) {
    const double last = times.back();
    const int parts = static_cast<int>(std::ceil((next - last) / kFarthestTimes));
    for (int part = 1; part < parts; ++part) times.push_back(std::lerp(last, next, 1.0 * part / parts));
    times.push_back(next);
  };
  for (auto time = std::ranges::upper_bound(log_a_, from); time != log_a_.end(); ++time) {
    if (*time > to - kClosestTimes) break;
    if (*time > times.back() + kClosestTimes) reach(*time);
  }
  reach(to);
  return times;
}

bool ForceHistory::is_stable(double from, double to) const {
  const auto shortfall = [&](double log_a) { return -row_at(log_a)[kGamma]; };
  const std::vector<double> places = times(from, to);
  std::vector<double> values(places.size());
  std::ranges::transform(places, values.begin(), shortfall);
  // Between samples, a parabola rises by less than it falls to the next.
  const auto may_reach_zero = [](double value, double beside) { return value < 0 && 2 * value > beside; };
  return !(peak_of(shortfall, places, values, may_reach_zero) >= 0);
}

double ForceHistory::interpolation_error(std::span<const Epoch> epochs, double from) {
  std::vector<Epoch> half;
  for (std::size_t i = 0; i < epochs.size(); ++i) {
    if (i % 2 == 0 || i + 1 == epochs.size()) half.push_back(epochs[i]);
  }
  const ForceHistory fine(epochs);
  const ForceHistory coarse(half);
  double error = 0;
  for (const Epoch& epoch : epochs) {
    if (epoch.log_a < from) continue;
    const Row known = fine.row_at(epoch.log_a);
    const Row guessed = coarse.row_at(epoch.log_a);
    for (std::size_t i = 0; i < kColumns; ++i)
      error = std::max(error, std::abs(guessed[i] - known[i]) / std::max(1.0, std::abs(known[i])));
  }
  return error / kGainOfHalving;
}

}  // namespace screenmap
