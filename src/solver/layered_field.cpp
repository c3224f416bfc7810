/// Finite volumes, with Richardson's extrapolation. Their matrix has a maximum principle, so Newton's method
/// converges monotonically: from below for a wall, whose ∇²u is concave in u, and from above for a symmetron.
/// The mesh is refined where the Green's function of the probe says that an error matters.

#include "solver/layered_field.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "solver/layered_table.hpp"

namespace screenmap {
namespace layered {
namespace {

using Layer = LayeredEquation::Layer;

/// A panel is this many equal cells, which give three nested meshes and a fourth difference.
constexpr std::size_t kCellsPerPanel = 4;
/// The first panels grow by this factor away from each jump.
constexpr double kPanelGrowth = 3;
/// The first panels span at most this share of a layer, so that the lowest mode of a cavity shows on them.
constexpr double kWidestPanelShare = 0.125;
/// A boundary layer moves the field at the probe by about its width over the radius. One that is thinner than
/// this share of the tolerance is left unresolved.
constexpr double kThinnestPanelShare = 1e-3;
/// The mesh ends this many Compton lengths into the surroundings, where the field is at its minimum.
constexpr double kLengthsOfTail = 20;
/// A light field falls as 1/x, and so is linear to the finest tolerance at this many times the body's radius.
constexpr double kLongestTail = 1e10;

/// The flux is held only absolutely under this share of x times the range of u in the probe's layer.
constexpr double kFluxFloor = 1e-12;
/// Newton's method ends after a step of this share of the tolerance, since the next would be its square.
constexpr double kLastStepShare = 0.1;
/// Each step raises the u^p of a wall by about e, through some 40 e-folds, and may free only one node of a
/// screened layer. This is several times what that takes.
constexpr int kMostNewtonSteps = 1000;
/// A symmetron under this share of its minimum is on its way to zero: the mesh has put the threshold of
/// breaking on the wrong side. No mesh can place that threshold to the square of this.
constexpr double kCollapsedShare = 1e-6;
/// Within this share of that threshold, the field goes as the square root of the distance from it.
constexpr double kNearThreshold = 0.01;
/// Rounding places the threshold to about this share, which the field's error magnifies as it comes near.
constexpr double kErrorOfThreshold = 1e-13;

/// Simpson's rule errs by the fourth difference of its integrand, times the width, over this.
constexpr double kSimpsonDivisor = 180;
/// At first each panel may have this share of the tolerance, since some tens of them add up.
constexpr double kFirstPanelShare = 0.03;
/// That share is divided by this whenever the extrapolation still misses the tolerance.
constexpr double kTightening = 8;
/// Halving a smooth panel divides its error by this.
constexpr double kGainOfHalving = 32;
/// An estimate says little of a much finer mesh, so a panel is split into at most this many at once.
constexpr std::size_t kMostParts = 4;
/// Two extrapolations of fourth order differ by 15 times the error of the finer. The edge of a screened
/// region converges more slowly, so only this much is counted on.
constexpr double kGainOfExtrapolation = 5;
/// This many panels take about a tenth of a second, and only a refinement that does not converge needs more.
constexpr std::size_t kMostPanels = 20'000;

/// A value of u, counted from a level that is known, such as a minimum. It may all but sit on that level.
struct Height {
  FieldLevel from;
  double rise = 0;

  [[nodiscard]] double value() const { return from.value() + rise; }
  [[nodiscard]] FieldLevel level() const { return {from.base, from.offset + rise}; }
  [[nodiscard]] double operator-(const Height& other) const {
    return (from - other.from) + (rise - other.rise);
  }
};

/// A node, and the cell that lies outside it. A width is kept apart from x, which may be too coarse for it.
struct Node {
  double x = 0;
  double width = 0;
  const Layer* layer = nullptr;
  Height u;
};

/// Whether u = 0 is stable. It is unless the solution y = x u of the linear equation, regular at the centre,
/// has a zero.
bool is_symmetry_stable(std::span<const Layer> layers) {
  if (layers.back().minimum.value() > 0) return false;
  double y = 0;
  double slope = 1;
  double inner = 0;
  for (const Layer& layer : layers.first(layers.size() - 1)) {
    const double width = layer.outer - inner;
    inner = layer.outer;
    if (layer.minimum.value() > 0) {
      const double wavenumber = std::sqrt(-layer.mass2_at_zero);
      const double phase = std::atan2(wavenumber * y, slope) + wavenumber * width;
      if (phase >= std::numbers::pi) return false;
      y = std::sin(phase) / wavenumber;
      slope = std::cos(phase);
    } else {
      const double mass = std::sqrt(layer.mass2);
      const double reach = mass > 0 ? std::tanh(mass * width) / mass : width;
      const double next = y + reach * slope;
      if (next <= 0) return false;
      slope = (slope + layer.mass2 * reach * y) / next;
      y = 1;
    }
  }
  return slope + std::sqrt(layers.back().mass2) * y >= 0;
}

class FiniteVolumes {
 public:
  FiniteVolumes(const LayeredEquation& equation, double probe, double tolerance)
      : equation_(equation), probe_(probe), tolerance_(tolerance) {
    const auto by_value = [](const FieldLevel& one, const FieldLevel& other) { return one - other < 0; };
    const auto [least, greatest] = std::ranges::minmax(equation.layers, by_value, &Layer::minimum);
    least_ = {least.minimum};
    greatest_ = {greatest.minimum};
    bound_ = {is_wall() ? least.minimum : greatest.minimum};
  }

  std::optional<LayeredField> solve() {
    Mesh mesh = first_panels();
    // The field on this mesh is only a guess for the next.
    if (!relax(mesh) && is_wall()) return std::nullopt;
    parts_.assign(mesh.size() - 1, kCellsPerPanel);
    for (double share = kFirstPanelShare; mesh.size() < kCellsPerPanel * kMostPanels;) {
      mesh = split(mesh, (mesh.size() - 1) / parts_.size());
      const std::optional<Reading> fine = relax(mesh);
      if (!fine) {
        if (is_wall()) return std::nullopt;
        parts_.assign((mesh.size() - 1) / kCellsPerPanel, 2);
        continue;
      }
      weigh_panels(mesh, *fine);
      const double tolerance = tolerance_for(*fine);
      if (plan_parts(share * tolerance)) continue;
      if (const auto result = extrapolate(mesh, *fine); result && result->error <= tolerance) return result;
      if (!(std::ranges::max(errors_) > 0)) break;
      while (!plan_parts((share /= kTightening) * tolerance)) continue;
    }
    return std::nullopt;
  }

 private:
  using Mesh = std::vector<Node>;

  /// The field at the probe.
  struct Reading {
    Height u;
    double flux = 0;
    double flux_scale = 0;  ///< |flux|, or its floor
  };

  /// The linearised equation of one node.
  struct Row {
    double link;     ///< the flux of the cell outside, per difference of u
    double inside;   ///< ∇²u in the cell inside
    double outside;  ///< ∇²u in the cell outside
    double uptake;   ///< the derivative by u of the flux that the node takes up
    double excess;   ///< the flux that it takes up, less what it is given
    double behind;   ///< the uptake of all that lies inside, this node included
  };

  [[nodiscard]] bool is_wall() const {
    return equation_.table != nullptr ? equation_.table->has_wall() : equation_.power > 0;
  }
  [[nodiscard]] const Layer& surroundings() const { return equation_.layers.back(); }

  [[nodiscard]] LayerDrive drive(const Layer& layer, const Height& level) const {
    const double u = level.value();
    const double minimum = layer.minimum.value();
    const double excess = level - Height{layer.minimum};
    if (equation_.table != nullptr) return equation_.table->drive(layer, level.level(), excess);
    if (is_wall()) {
      const double p = equation_.power;
      const bool is_near = std::abs(excess) < 0.5 * minimum;
      const double exponent = -p * (is_near ? std::log1p(excess / minimum) : std::log(u / minimum));
      const double rise = is_near ? std::expm1(exponent) : std::exp(exponent);
      const double unit = layer.mass2 * minimum;
      return {unit / p * (is_near ? -rise : 1 - rise), unit / u * (is_near ? 1 + rise : rise)};
    }
    const double c = equation_.quartic;
    if (minimum > 0) return {c * u * (u + minimum) * excess, c * (3 * u * u - minimum * minimum)};
    return {u * (layer.mass2 + c * u * u), layer.mass2 + 3 * c * u * u};
  }

  /// Counts u from whichever is nearest of zero, the minimum of its layer and that of the surroundings.
  void rebase(Node& node) const {
    for (const FieldLevel& from : {FieldLevel{}, node.layer->minimum, surroundings().minimum}) {
      const double rise = node.u - Height{from};
      if (std::abs(rise) < std::abs(node.u.rise)) node.u = {from, rise};
    }
  }

  /// Panels graded toward both sides of each jump, with a break at the probe.
  [[nodiscard]] Mesh first_panels() const {
    const std::span<const Layer> layers = equation_.layers;
    const auto first_width = [&](std::size_t jump) {
      const double mass = std::sqrt(std::max(layers[jump].mass2, layers[jump + 1].mass2));
      return std::max(1 / mass, kThinnestPanelShare * tolerance_ * layers[jump].outer);
    };
    Mesh mesh;
    const auto graded = [](double first, double widest, double length) {
      std::vector<double> widths;
      double width = std::min(first, widest);
      for (; 2 * width < length; width = std::min(widest, kPanelGrowth * width))
        length -= widths.emplace_back(width);
      widths.push_back(length);
      return widths;
    };
    const auto append = [&](const Layer& layer, double x, const std::vector<double>& widths) {
      for (const double width : widths) {
        mesh.push_back({x, width, &layer, bound_});
        x += width;
      }
    };
    double inner = 0;
    for (std::size_t i = 0; i + 1 < layers.size(); inner = layers[i++].outer) {
      const double outer = layers[i].outer;
      const double widest = kWidestPanelShare * (outer - inner);
      const double middle = probe_ > inner && probe_ < outer ? probe_ : 0.5 * (inner + outer);
      append(layers[i], inner, graded(i > 0 ? first_width(i - 1) : widest, widest, middle - inner));
      std::vector<double> inward = graded(first_width(i), widest, outer - middle);
      std::ranges::reverse(inward);
      append(layers[i], middle, inward);
    }
    const double tail = std::min(kLengthsOfTail / std::sqrt(surroundings().mass2), kLongestTail * inner);
    const double first = std::min(first_width(layers.size() - 2), kWidestPanelShare * inner);
    append(surroundings(), inner, graded(first, std::max(tail, first), std::max(tail, first)));
    mesh.push_back({mesh.back().x + mesh.back().width, 0, &surroundings(), bound_});
    return mesh;
  }

  /// Divides each cell by the entry of `parts_` for its group of `cells` cells.
  [[nodiscard]] Mesh split(const Mesh& mesh, std::size_t cells) const {
    Mesh finer;
    finer.reserve(2 * mesh.size());
    for (std::size_t i = 0; i + 1 < mesh.size(); ++i) {
      const std::size_t parts = parts_[i / cells];
      const double rise = (mesh[i + 1].u - mesh[i].u) / static_cast<double>(parts);
      Node node = mesh[i];
      node.width /= static_cast<double>(parts);
      finer.push_back(node);
      for (std::size_t part = 1; part < parts; ++part) {
        node.x += node.width;
        node.u.rise += rise;
        rebase(node);
        finer.push_back(node);
      }
    }
    finer.push_back(mesh.back());
    return finer;
  }

  /// The volumes that a cell gives to its two nodes. They make a uniform ∇²u exact.
  [[nodiscard]] static double inner_volume(const Node& cell) {
    return cell.x * cell.width * (0.5 * cell.x + cell.width / 6);
  }
  [[nodiscard]] static double outer_volume(const Node& cell) {
    return (cell.x + cell.width) * cell.width * (0.5 * cell.x + cell.width / 3);
  }

  /// Fills in `rows_` and eliminates outward. The centre has no volume, and so no row. Returns whether all
  /// the pivots are positive.
  bool linearise(const Mesh& mesh) {
    rows_.resize(mesh.size());
    rows_[0] = {};
    double flux_inside = 0;
    double share = 0;
    bool is_stable = true;
    for (std::size_t i = 1; i < mesh.size(); ++i) {
      const Node& node = mesh[i];
      const Node& before = mesh[i - 1];
      const LayerDrive outside = drive(*node.layer, node.u);
      const LayerDrive inside = before.layer == node.layer ? outside : drive(*before.layer, node.u);
      const bool is_last = i + 1 == mesh.size();
      // The last node is linked to the minimum of the surroundings, by a Yukawa tail.
      const double link = is_last ? node.x * (1 + node.x * std::sqrt(surroundings().mass2))
                                  : node.x * (node.x + node.width) / node.width;
      const double flux = link * ((is_last ? Height{surroundings().minimum} : mesh[i + 1].u) - node.u);
      const double uptake = outer_volume(before) * inside.slope + inner_volume(node) * outside.slope;
      const double taken = outer_volume(before) * inside.value + inner_volume(node) * outside.value;
      rows_[i] = {link,
                  inside.value,
                  outside.value,
                  uptake,
                  taken - (flux - flux_inside) + share * rows_[i - 1].excess,
                  uptake + share * rows_[i - 1].behind};
      is_stable = is_stable && link + rows_[i].behind > 0;
      share = link / (link + rows_[i].behind);
      flux_inside = flux;
    }
    return is_stable;
  }

  [[nodiscard]] std::size_t probe_node(const Mesh& mesh) const {
    return static_cast<std::size_t>(std::ranges::find(mesh, probe_, &Node::x) - mesh.begin());
  }

  [[nodiscard]] Reading read(const Mesh& mesh, std::size_t at) const {
    const Node& node = mesh[at];
    const double flux =
        rows_[at].link * (mesh[at + 1].u - node.u) - inner_volume(node) * drive(*node.layer, node.u).value;
    double range = 0;
    for (const Node& other : mesh) {
      if (other.layer == node.layer) range = std::max(range, std::abs(other.u - node.u));
    }
    return {node.u, flux, std::max(std::abs(flux), kFluxFloor * node.x * range)};
  }

  /// Newton's method. There is no result if it fails, or if a symmetron falls to zero.
  std::optional<Reading> relax(Mesh& mesh) {
    const std::size_t probe = probe_node(mesh);
    const auto restart = [&] {
      for (Node& node : mesh) node.u = bound_;
    };
    const double settled = std::sqrt(kLastStepShare * tolerance_);
    Reading last;
    for (int steps = 0; steps < kMostNewtonSteps; ++steps) {
      // A guess may lie under the top of a symmetron's potential, but no later iterate does.
      if (!linearise(mesh)) {
        if (steps > 0) break;
        restart();
        continue;
      }
      double step = 0;
      double greatest = 0;
      bool has_settled = true;
      for (std::size_t i = mesh.size() - 1; i > 0; --i) {
        const Row& row = rows_[i];
        Node& node = mesh[i];
        step = (row.link * step - row.excess) / (row.link + row.behind);
        node.u.rise += step;
        // The solution lies between the minima, and the iterates may as well. A table may end there.
        if (node.u - least_ < 0) node.u = least_;
        if (equation_.table != nullptr && node.u - greatest_ > 0) node.u = greatest_;
        rebase(node);
        greatest = std::max(greatest, node.u.value());
        // A wall that is far under its solution creeps toward it, by steps that the probe may not see.
        has_settled = has_settled && (!is_wall() || std::abs(step) < settled * node.u.value());
      }
      mesh[0].u = mesh[1].u;
      if (!is_wall() && surroundings().minimum.value() == 0 && greatest < kCollapsedShare * bound_.value())
        break;
      const Reading now = read(mesh, probe);
      if (!std::isfinite(now.flux)) break;
      const double allowed = kLastStepShare * tolerance_for(now);
      if (has_settled && std::abs(now.u - last.u) <= allowed * now.u.value() &&
          std::abs(now.flux - last.flux) <= allowed * now.flux_scale)
        return now;
      last = now;
    }
    restart();
    return std::nullopt;
  }

  /// Sets `errors_` to the relative error that each panel of the mesh just solved leaves at the probe.
  void weigh_panels(const Mesh& mesh, const Reading& reading) {
    const std::size_t probe = probe_node(mesh);
    // The Green's function: the change of u at the probe for a unit of flux that is lost at each node.
    std::vector<double> green(mesh.size());
    double ahead = rows_.back().link;
    for (std::size_t i = mesh.size() - 1; i > probe; --i) {
      ahead += rows_[i].uptake;
      green[i] = rows_[i - 1].link / (rows_[i - 1].link + ahead);
      ahead *= green[i];
    }
    green[probe] = 1 / (rows_[probe].behind + ahead);
    for (std::size_t i = probe + 1; i < mesh.size(); ++i) green[i] *= green[i - 1];
    for (std::size_t i = probe - 1; i > 0; --i)
      green[i] = green[i + 1] * rows_[i].link / (rows_[i].link + rows_[i].behind);

    errors_.clear();
    for (std::size_t first = 0; first + 1 < mesh.size(); first += kCellsPerPanel) {
      const std::size_t last = first + kCellsPerPanel;
      const double width = mesh[first].width;
      double weight = 0;
      double size = 0;
      for (std::size_t i = first; i <= last; ++i) {
        weight = std::max(weight, std::abs(green[i]));
        size = std::max(size, mesh[i].u.value());
      }
      // The edge of a screened region may lie in a panel whose own nodes are all screened.
      if (first > 0)
        weight = std::max(weight, (green[first - 1] - green[first]) * width / mesh[first - 1].width);
      if (last + 1 < mesh.size())
        weight = std::max(weight, (green[last + 1] - green[last]) * width / mesh[last].width);
      // On the thin side of a jump that is not resolved, −∇²u is huge, but at that one node alone.
      const double most = kCellsPerPanel * size / (width * width);
      constexpr std::array kFourthDifference{1.0, -4.0, 6.0, -4.0, 1.0};
      double difference = 0;
      for (std::size_t i = first; i <= last; ++i) {
        const double value = i == last ? rows_[i].inside : rows_[i].outside;
        difference += kFourthDifference.at(i - first) * mesh[i].x * std::max(value, -most);
      }
      const double lost = std::abs(difference) * mesh[last].x * kCellsPerPanel * width / kSimpsonDivisor;
      const double of_flux = std::abs(first < probe ? ahead : rows_[probe].behind) / reading.flux_scale;
      errors_.push_back(lost * weight * std::max(1 / reading.u.value(), of_flux));
    }
  }

  /// Sets `parts_`, and returns whether any panel is to be split.
  bool plan_parts(double allowed) {
    parts_.clear();
    for (const double error : errors_)
      parts_.push_back(error > kGainOfHalving * allowed ? kMostParts : error > allowed ? 2 : 1);
    return std::ranges::max(parts_) > 1;
  }

  /// About the share by which the symmetron's μ² is over the least at which a cavity breaks its symmetry.
  [[nodiscard]] double distance_from_threshold(const Reading& reading) const {
    if (is_wall() || surroundings().minimum.value() > 0) return 1;
    return std::pow(reading.u.value() / bound_.value(), 2);
  }

  /// The tolerance, or what rounding and the mesh allow so near to that threshold.
  [[nodiscard]] double tolerance_for(const Reading& reading) const {
    return std::max(tolerance_, kErrorOfThreshold / distance_from_threshold(reading));
  }

  [[nodiscard]] static Mesh coarsened(const Mesh& mesh) {
    Mesh coarse;
    for (std::size_t i = 0; i < mesh.size(); i += 2) coarse.emplace_back(mesh[i]).width *= 2;
    return coarse;
  }

  std::optional<LayeredField> extrapolate(const Mesh& mesh, const Reading& fine) {
    Mesh coarse = coarsened(mesh);
    const std::optional<Reading> half = relax(coarse);
    coarse = coarsened(coarse);
    const std::optional<Reading> quarter = relax(coarse);
    if (!half || !quarter) return std::nullopt;

    // Just past the threshold of breaking, it is the square of the field that is linear in a mesh's error.
    const bool is_squared = distance_from_threshold(fine) < kNearThreshold;
    const auto richardson = [&](double value, double finer, double coarser) {
      if (is_squared) {
        coarser *= 1 - (2 * finer + coarser) / (2 * value);
        finer *= 1 - finer / (2 * value);
      }
      return std::pair(is_squared ? value * (std::sqrt(1 + 2 * finer / (3 * value)) - 1) : finer / 3,
                       std::abs(4 * finer - coarser) / (3 * kGainOfExtrapolation));
    };
    const auto [more_u, error_of_u] = richardson(fine.u.value(), fine.u - half->u, half->u - quarter->u);
    const auto [more_flux, error_of_flux] =
        richardson(fine.flux, fine.flux - half->flux, half->flux - quarter->flux);
    if (!std::isfinite(more_u + more_flux)) return std::nullopt;
    LayeredField result{fine.u.level(), fine.flux + more_flux,
                        std::max(error_of_u / fine.u.value(), error_of_flux / fine.flux_scale),
                        fine.u.level(), fine.u.level()};
    result.field.offset += more_u;
    for (std::size_t i = 0; i + 1 < mesh.size(); ++i) {
      const FieldLevel u = mesh[i].u.level();
      if (u - result.least < 0) result.least = u;
      if (u - result.greatest > 0) result.greatest = u;
      result.steepest = std::max(result.steepest, std::abs(mesh[i + 1].u - mesh[i].u) / mesh[i].width);
    }
    return result;
  }

  const LayeredEquation& equation_;
  double probe_;
  double tolerance_;
  Height least_, greatest_;  ///< of the minima
  Height bound_;             ///< the uniform field from which Newton's method is monotone
  std::vector<Row> rows_;
  std::vector<double> errors_;
  std::vector<std::size_t> parts_;
};

}  // namespace
}  // namespace layered

std::optional<LayeredField> solve_layers(const LayeredEquation& equation, double probe, double tolerance) {
  if (layered::is_symmetry_stable(equation.layers)) return LayeredField{};
  return layered::FiniteVolumes(equation, probe, tolerance).solve();
}

}  // namespace screenmap
