#include "physics/theory/jordan/definition.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "physics/theory/jordan/completions.hpp"
#include "physics/theory/jordan/cosmos.hpp"
#include "physics/theory/truncation.hpp"
#include "physics/theory/typed/formulas.hpp"

namespace screenmap {
namespace {

/// Those of some hundreds of models, in a small part of the memory of a rank.
constexpr std::size_t kMostCosmosBytes = std::size_t{12} << 20;

/// The step in ln a of a difference. It is a thousandth of a radian of the fastest oscillation that is
/// usually integrated, and still leaves six of the background's eleven digits.
constexpr double kDifferenceStep = 1e-5;

/// The names that a formula may use without declaring them.
constexpr auto kJordanGivenNames =
    std::to_array<std::string_view>({"Omega_m0", "Omega_r0", "h", "Mpl", "H0", "Mpc_h"});

constexpr Parameter kRadiation{"Omega_r0", R"($\Omega_{r0}$)",        0, {0, 1, true, false},
                               "1",        "radiation fraction today"};

bool is_given_name(std::string_view name) { return std::ranges::count(kJordanGivenNames, name) > 0; }

}  // namespace

struct JordanDefinition::Parts {
  explicit Parts(jordan::Model model) : action(std::move(model)), completions(action) {
    for (const std::string& name : action.names()) {
      if (is_given_name(name)) continue;
      const bool is_tuned = name == action.model().tuned;
      constants.push_back(
          {.name = name,
           .symbol = name,
           .meaning = is_tuned ? "the first guess of the tuned constant" : "a constant of the Lagrangian",
           .index = constants.size()});
    }
    constants.push_back(kRadiation);
    constants.back().index = constants.size() - 1;
  }

  [[nodiscard]] jordan::Universe universe_of(const Values& point) const {
    return {point.cosmology.Omega_m0, point[constants.back()]};
  }

  /// One for each name of the action.
  [[nodiscard]] std::vector<double> values_of(const Values& point) const {
    std::vector<double> values;
    std::size_t next = 0;
    for (const std::string& name : action.names()) {
      values.push_back(!is_given_name(name) ? point.constants.at(next++)
                       : name == "Omega_m0" ? point.cosmology.Omega_m0
                       : name == "Omega_r0" ? universe_of(point).Omega_r0
                       : name == "h"        ? point.cosmology.h
                       : name == "Mpc_h"    ? 1 / kHubbleDistance
                                            : 1);
    }
    return values;
  }

  jordan::Action action;
  jordan::Completions completions;
  std::vector<Parameter> constants;
};

namespace {

/// A model, with what has been asked of it at each redshift.
struct KeptCosmos {
  KeptCosmos(std::shared_ptr<const JordanDefinition::Parts> of, const Values& point)
      : parts(std::move(of)), cosmos(parts->action, parts->values_of(point), parts->universe_of(point)) {}

  struct Entry {
    std::optional<NoBackground> failure;
    jordan::Row row;
    std::optional<std::vector<jordan::StaticForm>> forms;
  };

  std::shared_ptr<const JordanDefinition::Parts> parts;
  jordan::Cosmos cosmos;
  std::map<double, Entry> epochs;
  std::map<double, JordanPast> pasts;  ///< by their end
};

/// What one thread has integrated.
class CosmosCache {
 public:
  /// It holds until the next call.
  KeptCosmos& find(const std::shared_ptr<const JordanDefinition::Parts>& parts, const Values& point) {
    if (bytes_ > kMostCosmosBytes) *this = {};
    Key key{parts.get(), parts->values_of(point)};
    key.second.insert(key.second.end(), {point.cosmology.Omega_m0, parts->universe_of(point).Omega_r0});
    const auto [place, is_new] = known_.try_emplace(std::move(key), parts, point);
    if (is_new) count(jordan::Cosmos::kUsualBytes);
    return place->second;
  }

  KeptCosmos::Entry& epoch(KeptCosmos& kept, double z) {
    const auto [place, is_new] = kept.epochs.try_emplace(z);
    KeptCosmos::Entry& entry = place->second;
    if (!is_new) return entry;
    const std::size_t before = kept.cosmos.bytes();
    try {
      entry.row = jordan::row_at(kept.cosmos.instant(z), kept.cosmos.universe());
    } catch (const jordan::Singular& failure) {
      entry.failure = {failure.end, failure.what()};
    }
    count(2 * sizeof(entry) + kept.cosmos.bytes() - before);
    return entry;
  }

  void count(std::size_t bytes) { bytes_ += bytes; }

 private:
  using Key = std::pair<const void*, std::vector<double>>;

  std::map<Key, KeptCosmos> known_;
  std::size_t bytes_ = 0;
};

CosmosCache& cosmos_cache() {
  thread_local CosmosCache cache;
  return cache;
}

/// Whether the point has all that its background needs. If not, `objection` says what it lacks.
bool has_inputs(const JordanDefinition::Parts& parts, const Values& point) {
  static const Parameter& matter = parameter("Omega_m0");
  return point.cosmology.z > -1 && std::isfinite(point.cosmology.h) && matter.range.contains(point[matter]) &&
         std::ranges::all_of(parts.constants,
                             [&](const Parameter& input) { return input.range.contains(point[input]); });
}

/// Null if the point lacks an input.
const KeptCosmos::Entry* entry_of(const std::shared_ptr<const JordanDefinition::Parts>& parts,
                                  const Values& point) {
  if (!has_inputs(*parts, point)) return nullptr;
  return &cosmos_cache().epoch(cosmos_cache().find(parts, point), point.cosmology.z);
}

}  // namespace

Status NoBackground::status() const {
  using enum BackgroundEnd;
  if (end == too_many_steps) return Status::failed;
  return end == bad_start || end == no_minimum || end == before_start ? Status::invalid : Status::no_solution;
}

std::optional<NoBackground> lacks_background(const Values& point) {
  const JordanDefinition* theory = point.theory->in_jordan_frame();
  return theory != nullptr ? theory->failure(point) : std::nullopt;
}

SharedTheory JordanDefinition::of(jordan::Model model) {
  return std::make_shared<const JordanDefinition>(std::make_shared<const Parts>(std::move(model)));
}

JordanDefinition::JordanDefinition(std::shared_ptr<const Parts> parts)
    : TheoryDefinition(TheoryKind::lagrangian, "lagrangian", parts->constants), parts_(std::move(parts)) {}

const jordan::Model& JordanDefinition::model() const { return parts_->action.model(); }

std::optional<NoBackground> JordanDefinition::failure(const Values& point) const {
  const KeptCosmos::Entry* entry = entry_of(parts_, point);
  return entry != nullptr ? entry->failure : std::nullopt;
}

bool JordanDefinition::sets(const Parameter& input) const {
  return input.slot.part == Part::equation || input.name == "max_truncation" || input.name == "max_Q";
}

bool JordanDefinition::reads_common(const Parameter& input) const {
  return input.use == Use::epoch || input.name == "Omega_m0" ||
         (input.use == Use::units && std::ranges::count(parts_->action.names(), "h") > 0);
}

void JordanDefinition::derive(Values& point) const {
  point.limits.max_truncation = kTheoryTruncation;
  if (const KeptCosmos::Entry* entry = entry_of(parts_, point); entry != nullptr && !entry->failure) {
    point.equation = entry->row.equation;
    point.limits.max_Q = entry->row.max_Q;
    return;
  }
  for (const Parameter& input : common_parameters()) {
    if (input.slot.part == Part::equation && !input.is_discrete()) point[input] = kNaN;
  }
}

std::vector<Values> JordanDefinition::static_forms(const Values& point) const {
  if (const KeptCosmos::Entry* known = entry_of(parts_, point); known == nullptr || known->failure)
    return {point};
  KeptCosmos& kept = cosmos_cache().find(parts_, point);
  KeptCosmos::Entry& entry = cosmos_cache().epoch(kept, point.cosmology.z);
  if (!entry.forms) {
    entry.forms = parts_->completions.of(kept.cosmos.instant(point.cosmology.z), entry.row, point.cosmology);
    for (const jordan::StaticForm& form : *entry.forms)
      cosmos_cache().count(sizeof(form) +
                           (form.equation.kinetic_table ? form.equation.kinetic_table->bytes() : 0));
  }
  std::vector<Values> points;
  for (const jordan::StaticForm& form : *entry.forms) {
    if (form.is_massless && point.body.delta_inf != 0) continue;
    Values& next = points.emplace_back(point);
    next.equation = form.equation;
    next.limits.max_Q *= form.Q_scale;
  }
  return points;
}

FieldEquation JordanDefinition::form_like(const Values& point, const FieldEquation& other) const {
  const std::vector<Values> forms = static_forms(point);
  if (other.has_typed_potential) return forms.front().equation;
  if (other.potential_power != kQuadraticPower) return forms.back().equation;
  return forms.at(forms.front().equation.has_typed_potential ? 1 : 0).equation;
}

JordanPast JordanDefinition::past(const Values& point, double start) const {
  KeptCosmos& kept = cosmos_cache().find(parts_, point);
  const double end = std::max(0.0, -std::log1p(point.cosmology.z));
  if (const auto found = kept.pasts.find(end); found != kept.pasts.end()) return found->second;
  const JordanPast& made = kept.pasts[end] = jordan::past_of(kept.cosmos, start, end);
  cosmos_cache().count(made.forces ? made.forces->bytes() : 0);
  return made;
}

std::pair<double, double> JordanDefinition::linear_force(const Values& point) const {
  const auto force_after = [&](int steps) {
    Values later = point;
    later.cosmology.z = point.cosmology.z + (1 + point.cosmology.z) * std::expm1(-steps * kDifferenceStep);
    const KeptCosmos::Entry* entry = entry_of(parts_, later);
    if (entry == nullptr || entry->failure) return kNaN;
    const double b = matter_coupling(entry->row.equation);
    return b == 0 ? 0 : b * b / (2 * entry->row.equation.Gamma);
  };
  // The difference looks ahead, since the background may start at the point's own z.
  const double now = force_after(0);
  return {now, (4 * (force_after(1) - now) - (force_after(2) - now)) / (2 * kDifferenceStep)};
}

void JordanDefinition::observe(const Values& point, Outputs& outputs) const {
  const KeptCosmos::Entry* entry = entry_of(parts_, point);
  if (entry == nullptr || entry->failure) return;
  outputs.w_de = entry->row.w_de;
  if (std::isnan(outputs.field_ambient) && point.body.delta_inf == 0 && !point.has_host())
    outputs.field_ambient = entry->row.field.at({});
  outputs.tuned = cosmos_cache().find(parts_, point).cosmos.tuned();
}

double JordanDefinition::field(const Values& point, const FieldValue& value) const {
  if (point.equation.has_typed_potential) return value.own;
  const KeptCosmos::Entry* entry = entry_of(parts_, point);
  return entry != nullptr ? entry->row.field.at(value) : kNaN;
}

std::string JordanDefinition::spelling() const {
  std::vector<std::string> entries;
  std::vector<std::string> start{fmt::format("z: {}", model().start_z)};
  for (std::size_t i = 0; i < jordan::kModelKeys.size(); ++i) {
    const auto& [key, member] = jordan::kModelKeys.at(i);
    if (const std::optional<Formula>& formula = model().*member)
      (i < jordan::kModelFunctions ? entries : start)
          .push_back(fmt::format("{}: {}", key, as_quoted(formula->text)));
  }
  entries.push_back(fmt::format("start: {{{}}}", fmt::join(start, ", ")));
  if (!model().tuned.empty()) entries.push_back("tune: " + as_quoted(model().tuned));
  return fmt::format("{{{}}}", fmt::join(entries, ", "));
}

std::optional<std::string> objection_to_jordan_constant(std::string_view name) {
  return is_given_name(name) ? std::nullopt : objection_to_constant(name);
}

bool is_reserved_in_jordan_frame(std::string_view name) {
  return is_given_name(name) || objection_to_constant(name);
}

std::optional<std::string> objection_to_jordan_size(const jordan::Model& model) {
  if (static_cast<std::size_t>(std::ranges::count_if(model.names(), std::not_fn(is_given_name))) <
      kMostConstants)
    return std::nullopt;
  return fmt::format("the theory has over {} constants, which is the limit: write some as numbers.",
                     kMostConstants - 1);
}

}  // namespace screenmap
