#include "physics/theory/typed/equation.hpp"

#include <mutex>
#include <unordered_map>

#include "physics/constants.hpp"

namespace screenmap {
namespace {

/// Some hundreds of theories, in a small part of the memory of a rank.
constexpr std::size_t kMostTableBytes = std::size_t{16} << 20;

template <class Table>
class TableCache {
 public:
  /// No lock is held while a table is made, so two threads may both make it.
  template <class Make>
  Tabled<Table> find(const std::string& key, Make make) {
    {
      const std::scoped_lock lock(mutex_);
      if (const auto found = known_.find(key); found != known_.end()) return found->second;
    }
    const Tabled<Table> made = make();
    const std::scoped_lock lock(mutex_);
    bytes_ += key.size() + sizeof(made) + (made.table ? made.table->bytes() : 0);
    if (bytes_ > kMostTableBytes) {
      known_.clear();
      bytes_ = 0;
    }
    return known_.try_emplace(key, made).first->second;
  }

 private:
  std::mutex mutex_;
  std::unordered_map<std::string, Tabled<Table>> known_;
  std::size_t bytes_ = 0;
};

}  // namespace

struct TypedFamily {
  std::shared_ptr<const TheoryFormulas> formulas;
  std::vector<std::string> names;
  TableCache<PotentialTable> potentials;
  TableCache<KineticTable> kinetic_functions;
};

std::shared_ptr<TypedFamily> typed_family(std::shared_ptr<const TheoryFormulas> formulas,
                                          std::vector<std::string> names) {
  auto family = std::make_shared<TypedFamily>();
  family->formulas = std::move(formulas);
  family->names = std::move(names);
  return family;
}

TypedEquation::TypedEquation(std::shared_ptr<TypedFamily> family, std::vector<double> values,
                             const Cosmology& cosmology)
    : family_(std::move(family)), values_(std::move(values)), cosmology_(cosmology) {}

const TheoryFormulas& TypedEquation::formulas() const { return *family_->formulas; }

BoundTheory TypedEquation::bound() const {
  const Wide H0 = formulas().is_in_eV ? Wide{ev::kHubbleEnergy} * cosmology_.h : 1;
  BoundTheory theory{family_->formulas,
                     {{"Mpl", formulas().is_in_eV ? ev::kPlanckMass : 1},
                      {"H0", H0},
                      {"Mpc_h", 1 / (kHubbleDistance * H0)},
                      {"Omega_m0", cosmology_.Omega_m0},
                      {"h", cosmology_.h},
                      {"z", cosmology_.z}}};
  for (std::size_t i = 0; i < values_.size(); ++i) theory.bindings.emplace(family_->names[i], values_[i]);
  return theory;
}

bool TypedEquation::is_potential_switched_off() const {
  if (std::ranges::count(values_, 0) == 0) return false;
  Bindings anywhere = bound().bindings;
  anywhere.insert({{"phi", 1}, {"X", 1}});
  return !formulas().has_potential([&](const Formula& part) { return value_of(part, anywhere).high == 0; });
}

double TypedEquation::density(double delta) const {
  return formulas().feels_mean_density ? 3 * cosmology_.Omega_m0 * std::pow(1 + cosmology_.z, 3) * (1 + delta)
                                       : 0;
}

std::string TypedEquation::key(std::initializer_list<double> more) const {
  std::string key;
  const auto append = [&](std::span<const double> numbers) {
    key.append(reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes());
  };
  append(values_);
  append(std::array{cosmology_.z, cosmology_.h, cosmology_.Omega_m0});
  append(more);
  return key;
}

Tabled<PotentialTable> TypedEquation::potential(double delta) const {
  return family_->potentials.find(key({delta}), [&]() -> Tabled<PotentialTable> {
    const BoundTheory theory = bound();
    const std::unique_ptr<Curve> curve = potential_curve(theory);
    // The curvature of general relativity, where f(R) is given no start.
    const Position start = formulas().minimum_near
                               ? value_of(*formulas().minimum_near, theory.bindings)
                               : Position{(density(delta) + 12 * (1 - cosmology_.Omega_m0)) * curve->unit()};
    if (!std::isfinite(start.high)) return {nullptr, Status::invalid};
    const Minimum minimum = roll_to_minimum(*curve, start, density(delta));
    if (minimum.status != Status::solved) return {nullptr, minimum.status};
    return {std::make_shared<const PotentialTable>(theory, *curve, minimum, density(delta), true)};
  });
}

std::shared_ptr<const PotentialTable> TypedEquation::potential_about(const Surroundings& around) const {
  const double delta = around.delta;
  if (around.field.Q == 0 && density(delta) == around.table->density()) return around.table;
  const Minimum start = around.table->start_at(around.field, density(delta));
  const Position& field = start.field;
  const int side = start.restored_side;
  const auto leading = static_cast<double>(field.high);
  const auto rest = static_cast<double>(field - Position{leading});
  const auto make = [&]() -> Tabled<PotentialTable> {
    const BoundTheory theory = bound();
    return {std::make_shared<const PotentialTable>(theory, *potential_curve(theory),
                                                   Minimum{Status::solved, Position{leading} + rest, side},
                                                   density(delta), false)};
  };
  return family_->potentials.find(key({delta, leading, rest, static_cast<double>(side)}), make).table;
}

Tabled<KineticTable> TypedEquation::kinetic() const {
  return family_->kinetic_functions.find(key({}), [&]() -> Tabled<KineticTable> {
    const BoundTheory theory = bound();
    Rolling rolling;
    if (!formulas().has_potential() || is_potential_switched_off()) {
      const double dark = 3 * (1 - cosmology_.Omega_m0);
      const double age =
          2 / std::sqrt(3 * density(0)) *
          (dark == 0 ? 1 : std::asinh(std::sqrt(dark / density(0))) / std::sqrt(dark / density(0)));
      rolling = std::isfinite(beta()) ? rolling_background(theory, std::abs(beta()) * density(0) * age)
                                      : Rolling{Status::invalid};
    }
    if (rolling.status != Status::solved) return {nullptr, rolling.status};
    auto table = std::make_shared<const KineticTable>(theory, rolling.X);
    if (std::isnan(table->Gamma()) || !table->is_real()) return {nullptr, Status::invalid};
    if (!(table->Gamma() > 0 && table->kinetic_coefficient() > 0)) return {nullptr, Status::ghost};
    return {std::move(table)};
  });
}

double TypedEquation::beta() const {
  if (!formulas().A) return 0;
  const BoundTheory theory = bound();
  const Formula log_A = logarithm_of(*formulas().A);
  const Surface surface = BoundSurface(log_A, theory.bindings).at(0, 0);
  return std::isnan(surface.value) ? kNaN : static_cast<double>(surface.by_phi * theory.planck_mass());
}

double TypedEquation::stiffness() const {
  return formulas().K ? static_cast<double>(BoundSurface(*formulas().K, bound().bindings).at(0, 0).by_X) : 1;
}

}  // namespace screenmap
