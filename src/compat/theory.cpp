/// theory.hpp and named_theory.hpp.

#include <algorithm>

#include "compat/conversion.hpp"
#include "physics/theory/named.hpp"

namespace screenmap {
namespace {

/// The named theories that a Point has constants for are the first of `named_models()`.
template <std::size_t Place>
void apply_model(Point& point) {
  Values values = values_of(point, *definition_of(named_theories()[Place]));
  named_models()[Place]->derive(values);
  assign(values, point);
}

template <std::size_t Place>
double field_of_model(const Point& point, const FieldValue& value) {
  return named_models()[Place]->field(values_of(point, *definition_of(named_theories()[Place])), value);
}

template <std::size_t Place>
constexpr NamedTheory released(std::string_view name, std::span<const std::string_view> inputs,
                               std::string_view variable) {
  return {name, inputs, apply_model<Place>, variable, field_of_model<Place>};
}

constexpr auto kHuSawickiInputs = std::to_array<std::string_view>({"f_R0", "n"});
constexpr auto kChameleonInputs = std::to_array<std::string_view>({"beta", "Lambda", "n", "h"});
constexpr auto kSymmetronInputs = std::to_array<std::string_view>({"beta", "a_ssb", "range"});
constexpr auto kDgpInputs = std::to_array<std::string_view>({"H0_rc"});
constexpr auto kKmouflageInputs = std::to_array<std::string_view>({"beta", "K0", "m"});
constexpr auto kBransDickeInputs = std::to_array<std::string_view>({"omega"});

template <class Change>
void change_values(Point& point, const TheoryDefinition& theory, const Change& change) {
  Values values = values_of(point, theory);
  change(values);
  assign(values, point);
}

}  // namespace

namespace named {

constexpr NamedTheory kHuSawicki = released<0>("hu_sawicki", kHuSawickiInputs, "|f_R|");
constexpr NamedTheory kChameleon = released<1>("chameleon", kChameleonInputs, "phi/M_Pl");
constexpr NamedTheory kSymmetron = released<2>("symmetron", kSymmetronInputs, "phi/phi_0");
constexpr NamedTheory kNormalDgp = released<3>("ndgp", kDgpInputs, "brane-bending mode");
constexpr NamedTheory kKmouflage = released<4>("kmouflage", kKmouflageInputs, "delta phi/M_Pl");
constexpr NamedTheory kBransDicke = released<5>("brans_dicke", kBransDickeInputs, "delta phi/phi");

void set_scalar(Point& point, double coupling, double Gamma) {
  change_values(point, *given_coefficients(),
                [&](Values& values) { set_scalar(values.equation, coupling, Gamma); });
  // A caller may go on to change α_K.
  point.kinetic_coefficient = kNaN;
}

void set_wall(Point& point, double power, double wall, double M2) {
  change_values(point, *given_coefficients(),
                [&](Values& values) { set_wall(values.equation, power, wall, M2); });
}

double distance_to_wall(const Point& point, const FieldValue& value) {
  return distance_to_wall(values_of(point), value);
}

}  // namespace named

std::span<const NamedTheory* const> named_theories() {
  static constexpr std::array kReleased{&named::kHuSawicki, &named::kChameleon, &named::kSymmetron,
                                        &named::kNormalDgp, &named::kKmouflage, &named::kBransDicke};
  return kReleased;
}

const NamedTheory* find_named_theory(std::string_view name) {
  const auto found = std::ranges::find(named_theories(), name, &NamedTheory::name);
  return found == named_theories().end() ? nullptr : *found;
}

const TheoryDefinition* definition_of(const NamedTheory* named) {
  return std::ranges::count(named_theories(), named) > 0 ? find_theory(named->name).get() : nullptr;
}

struct Theory::Tracks {
  SharedTheory definition;

  /// Every named theory reads, sets and hides the same common inputs, so any one may answer for a caller's
  /// own.
  [[nodiscard]] static const TheoryDefinition& of(const Theory& theory) {
    if (theory.tracks_) return *theory.tracks_->definition;
    if (theory.named_ != nullptr) return *definition_of(&named::kBransDicke);
    return theory.kind_ == TheoryKind::none ? *given_coefficients() : *parametrised_theory(theory.kind_);
  }
};

Theory::Theory(Background background)
    : kind_(TheoryKind::hi_class),
      tracks_(std::make_shared<const Tracks>(Tracks{tabulated_theory(std::move(background))})) {}

const Background* Theory::background() const { return Tracks::of(*this).background(); }

std::string_view Theory::name() const { return named_ != nullptr ? named_->name : Tracks::of(*this).name(); }

bool Theory::reads(const Input& input) const {
  if (named_ != nullptr && std::ranges::count(named_->inputs, input.name) > 0) return true;
  return input.use != Use::named && Tracks::of(*this).reads(*known_parameters().find(input.name));
}

bool Theory::sets(const Input& input) const {
  return Tracks::of(*this).sets(*known_parameters().find(input.name));
}

bool Theory::yields(const Input& input) const {
  return Tracks::of(*this).yields(*known_parameters().find(input.name));
}

bool Theory::hides(const Input& input) const {
  return Tracks::of(*this).hides(*known_parameters().find(input.name));
}

Range Theory::redshifts() const { return Tracks::of(*this).redshifts(); }

void Theory::apply(Point& point) const {
  const TheoryDefinition& definition = Tracks::of(*this);
  if (named_ == nullptr || !redshifts().contains(point.z))
    return change_values(point, definition, [&](Values& values) { definition.apply(values); });
  change_values(point, definition, [](Values& values) { start_from_lambda_cdm(values, false); });
  point.theory = named_;
  named_->apply(point);
}

void Theory::follow(Point point, std::span<const double> log_a,
                    const std::function<void(const Point&)>& visit) const {
  const TheoryDefinition& definition = Tracks::of(*this);
  definition.follow(values_of(point, definition), log_a, [&](const Values& then) {
    if (named_ == nullptr) {
      assign(then, point);
    } else {
      point.z = then.cosmology.z;
      apply(point);
    }
    visit(point);
  });
}

}  // namespace screenmap
