/// The kinetic function of a theory that is typed as formulas: its KineticTable, in the variables of one
/// body.

#include "physics/theory/typed/kinetic_table.hpp"
#include "solver/model/catalogue.hpp"
#include "solver/model/second_order.hpp"

namespace screenmap {
namespace {

class TabulatedKinetic final : public KineticFunction {
 public:
  /// w = `k` p².
  TabulatedKinetic(std::shared_ptr<const KineticTable> table, double k) : table_(std::move(table)), k_(k) {}

  [[nodiscard]] Jet<double> at(double p) const override { return excess(p); }

  void tabulate(std::span<TermBlock> blocks) const override {
    for (TermBlock& block : blocks) {
      for (int j = 0; j < kNodes; ++j) {
        for (int lane = 0; lane < kLanes; ++lane) {
          const Jet<double> G = excess(block.p[j][lane]);
          block.kinetic[j][lane] = G.value;
          block.kinetic_slope[j][lane] = G.first;
        }
      }
    }
  }

  void identify(std::string& key) const override {
    const std::array numbers{static_cast<double>(table_->serial()), k_};
    key.append("kinetic table").append(reinterpret_cast<const char*>(numbers.data()), sizeof numbers);
  }

  [[nodiscard]] double greatest_gradient() const override {
    return side().end == Side::End::wall ? last_gradient() : kInfinity;
  }
  [[nodiscard]] KnownGradients known_gradients() const override {
    return {side().end == Side::End::wall ? kInfinity : last_gradient(), side().end == Side::End::edge};
  }
  /// As in KineticFunction::scale, the onset is where |G − 1| is the square of a half.
  [[nodiscard]] double scale() const override {
    return (table_->is_adverse() ? -0.5 : 0.5) * std::sqrt(k_ / table_->onset());
  }
  [[nodiscard]] bool dips() const override { return table_->dips(); }

 private:
  [[nodiscard]] const Side& side() const { return table_->side(); }
  [[nodiscard]] double last_gradient() const { return std::sqrt(side().length / k_); }

  /// Beyond its table G goes on as a line in w. At an edge its slope may have no bound, so there it stays
  /// level.
  [[nodiscard, gnu::always_inline]] Jet<double> excess(double p) const {
    const double w = k_ * p * p;
    const auto [piece, s] = side().at(w);
    const auto [change, slope, bend] = piece->of_U.at(s);
    const double beyond = std::max(0.0, w - side().length);
    const double by_w = beyond > 0 && side().end == Side::End::edge ? 0 : slope * piece->inverse_width;
    const double by_w_w = beyond > 0 ? 0 : bend * piece->inverse_width * piece->inverse_width;
    return {piece->drive + change + beyond * by_w, 2 * k_ * p * by_w, 2 * k_ * (by_w + 2 * w * by_w_w)};
  }

  std::shared_ptr<const KineticTable> table_;
  double k_;
};

}  // namespace

std::shared_ptr<const KineticFunction> tabulated_kinetic(const Scaled& scaled) {
  const double k = 0.5 * scaled.tables.gradient_unit * scaled.tables.gradient_unit;
  if (k == 0 || std::isinf(scaled.tables.kinetic->onset())) return second_order_kinetic(0);
  return std::make_shared<const TabulatedKinetic>(scaled.tables.kinetic, k);
}

}  // namespace screenmap
