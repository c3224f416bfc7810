#include "campaign/reader/reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "campaign/checks/campaign_checks.hpp"
#include "campaign/checks/idle_inputs.hpp"
#include "campaign/checks/measurement_checks.hpp"
#include "campaign/checks/object_checks.hpp"
#include "campaign/checks/seed_checks.hpp"
#include "campaign/checks/source_checks.hpp"
#include "campaign/checks/surroundings_checks.hpp"
#include "campaign/grid/histories.hpp"
#include "campaign/reader/chosen_outputs.hpp"
#include "campaign/reader/measurements.hpp"
#include "campaign/reader/point_table.hpp"
#include "campaign/reader/quantities.hpp"
#include "campaign/reader/theory_entry.hpp"
#include "campaign/reader/values.hpp"
#include "formats/boltzmann/hi_class.hpp"
#include "formats/text/assignments.hpp"
#include "formats/text/units.hpp"
#include "physics/body/sizes.hpp"
#include "physics/constraints/constraint.hpp"
#include "physics/seed/seed.hpp"

namespace screenmap {
namespace {

using namespace std::string_view_literals;

constexpr std::array kSections{"parameters"sv, "tables"sv,  "tests"sv,          "sobol"sv,
                               "theory"sv,     "solver"sv,  "profiles"sv,       "speed_profiles"sv,
                               "evolve"sv,     "outputs"sv, "profile_outputs"sv};

/// A file's h is the campaign's if they differ by less than this, which is the rounding of four digits.
constexpr double kSameHubble = 1e-4;

/// A theory that reads an input.
std::string_view theory_for(const Parameter& input) {
  return (*std::ranges::find_if(built_in_theories(),
                                [&](const SharedTheory& each) { return each->reads(input); }))
      ->name();
}

/// Reads the sections of one document into a campaign.
class CampaignReader {
 public:
  explicit CampaignReader(std::filesystem::path folder, bool is_one_point = false)
      : profile_cache_(std::move(folder), notes_), is_one_point_(is_one_point) {}

  Reading read(const Node& root, std::vector<NamedArray> arrays = {}) {
    check_sections(root);
    if (asks_for_shells(root)) profile_cache_.read_as_seeds();
    if (const Node* theory = root.find("theory")) read_theory(*theory);
    if (const Node* parameters = root.find("parameters"))
      read_parameters(with_measurements_spelt_out(*parameters));
    if (!arrays.empty()) read_arrays(std::move(arrays));
    if (const Node* tables = root.find("tables")) read_tables(with_measurements_spelt_out(*tables));
    if (const Node* tests = root.find("tests"))
      add_table(read_test_table(with_measurements_spelt_out(*tests, true), profile_cache_, campaign_.schema(),
                                notes_),
                "tests", "tests", *tests);
    read_defaults_of_model();
    read_sobol(root.find("sobol"));
    fill_in_test();
    campaign_.settings = read_settings(root);
    read_chosen_outputs(root, campaign_);
    campaign_.comoving = profile_cache_.comoving();
    settle_units(campaign_, fixed_powers_, places_);
    settle_sizes(campaign_, places_);
    settle_sources(campaign_, places_, root.place.file);
    order_links(campaign_, places_);
    check_seed_inputs(campaign_, places_, root.place.file, notes_);
    campaign_.outputs.inputs = campaign_.inputs_of_background();
    check_combinations(campaign_, places_, root.place.file);
    const bool evolves = campaign_.settings.has_shells || read_switch(root, "evolve");
    check_measured_outputs(campaign_, places_, evolves);
    if (evolves) {
      attach_histories(campaign_, root.find("evolve")->place);
      review_histories(campaign_, root.find("evolve")->place, notes_);
    }

    if (theory_.has_noisy_alphas &&
        extremes(campaign_, parameter("z")).value_or(std::pair(0.0, 0.0)).second > kNoisyRedshift) {
      notes_.warn(
          {},
          fmt::format("the alphas of this f(R) file are noisy above z = {}, by several per cent near z = 70.",
                      kNoisyRedshift));
    }
    warn_of_h();
    warn_of_objects(campaign_, places_, notes_);
    warn_of_idle_columns(campaign_, places_, profile_cache_.constants(), notes_);
    warn_of_points(campaign_, places_, notes_);
    return {std::move(campaign_), std::move(notes_.warnings), std::move(notes_.files), std::move(places_)};
  }

 private:
  void warn_of_h() {
    const Parameter& h = parameter("h");
    const auto given = places_.find(h.name);
    if (given != places_.end() && !campaign_.needs_h && !campaign_.axis_of(h) && !campaign_.theory->reads(h))
      notes_.warn(given->second,
                  "h has no effect, since nothing is in physical units: R is in Mpc/h, and mass in Msun/h.");
    if (given == places_.end() && campaign_.needs_h && theory_.h &&
        std::abs(*theory_.h - campaign_.fixed.cosmology.h) > kSameHubble) {
      notes_.warn({}, fmt::format("physical units are converted with the default h = {}, but the hi_class "
                                  "file has h = {:.4g}: set h.",
                                  campaign_.fixed.cosmology.h, *theory_.h));
    }
  }

  static void check_sections(const Node& root) {
    if (root.kind == Node::Kind::null)
      refuse(root.place, "the campaign is empty: start it with 'parameters: {delta_c: 200}'.");
    for (const Node::Entry& entry : root.entries) {
      if (entry.key->text == "test") refuse(entry.key->place, "unknown key 'test'. Did you mean 'tests'?");
      if (known_parameters().find(entry.key->text) != nullptr || entry.key->text == kSourceInput) {
        refuse(entry.key->place,
               fmt::format("{} is a parameter: indent it under 'parameters:'.", entry.key->text));
      }
    }
    root.expect_map("the campaign", kSections);
  }

  void read_theory(const Node& node) {
    theory_ = screenmap::read_theory(node, profile_cache_.folder(), notes_);
    campaign_ = Campaign(theory_.definition);
  }

  /// Their axes come first, so that the points of one background are neighbours.
  void read_defaults_of_model() {
    const auto own_axes = std::ssize(campaign_.axes);
    for (const auto& [name, value] : theory_.defaults) {
      if (places_.contains(name)) continue;
      const Parameter& input = input_named(campaign_.schema(), name, "constant", value->place);
      claim(input, value->place, false);
      read_parameter(input, *value);
    }
    std::rotate(campaign_.axes.begin(), campaign_.axes.begin() + own_axes, campaign_.axes.end());
  }

  /// Notes that `name` is set at `place`, which it may be only once.
  void claim(std::string_view name, const Place& place, std::string_view advice = "") {
    if (const auto [first, is_new] = places_.try_emplace(std::string(name), place); !is_new) {
      refuse(place,
             fmt::format("{} is set twice{}: remove one of the two.{}", name,
                         first->second.line > 0 ? fmt::format(", first on line {}", first->second.line) : "",
                         advice));
    }
  }

  /// `advice` ends a refusal.
  void claim(const Parameter& input, const Place& place, bool in_table, std::string_view advice = "") {
    claim(input.name, place, advice);
    const TheoryDefinition& theory = *campaign_.theory;
    if (theory.yields(input)) {
      campaign_.overrides.push_back(&input);
    } else if (theory.sets(input)) {
      refuse(place,
             fmt::format("{} is set twice, here and by the theory {}: remove it, or remove the theory.{}",
                         input.name, theory.name(), advice));
    }
    if (input.use == Use::sample && !in_table)
      refuse(place, fmt::format("{} belongs to the rows of a chain or a table: make it a column of one.",
                                input.name));
    // A table may carry `z` with no theory, as the coordinate of coefficients that were derived elsewhere.
    const bool takes_z = in_table || has_comoving_radius_;
    if (input.is_of_theory() && !theory.reads(input) && !(takes_z && input.use == Use::epoch)) {
      refuse(place, !theory.derives_coefficients()
                        ? fmt::format("{} has no effect without a theory: add one, such as 'theory: {}'.{}",
                                      input.name, theory_for(input), advice)
                        : fmt::format("{} has no effect on the theory {}: remove it.{}", input.name,
                                      theory.name(), advice));
    }
  }

  /// A chain's columns cannot simply be removed.
  static std::string advice_on_chain(const Parameter& input) {
    if (input.use == Use::sample)
      return " The files of one chain go in one entry, as in {chain: [FILE, FILE]}.";
    return fmt::format(
        " To pass over this column of the chain, add 'ignore: [{0}]', or to use it for another input, "
        "'columns: {{INPUT: {0}}}'.",
        input.name);
  }

  void add_axis(Axis axis, const Place& place) {
    if (axis.size == 0)
      refuse(place, fmt::format("the axis {} is empty: give it at least one value.", axis.name));
    if (axis.size > kMostPoints / campaign_.size()) {
      refuse(place, fmt::format("with {} the campaign has over {:g} points, which is the limit: use fewer "
                                "values, or Sobol sampling.",
                                axis.name, static_cast<double>(kMostPoints)));
    }
    campaign_.axes.push_back(std::move(axis));
  }

  void read_parameters(const Node& parameters) {
    if (parameters.kind == Node::Kind::null) return;
    if (parameters.kind != Node::Kind::map)
      refuse(parameters.place, "parameters must be a map of 'name: value', with a space after each colon.");
    has_comoving_radius_ = parameters.find("R_comoving") != nullptr;
    for (const auto& [key, value] : parameters.entries) {
      if (key->text == kSeedInput && !profile_cache_.reads_seeds())
        refuse(key->place, "seed has no effect without shells: add 'evolve: shells', or remove it.");
      if (key->text == kSourceInput || key->text == kSeedInput) {
        claim(kSourceInput, key->place);
        read_sources(*value);
        continue;
      }
      const Parameter& input = input_named(campaign_.schema(), key->text, "parameter", key->place);
      claim(input, key->place, false);
      if (value->kind == Node::Kind::null)
        refuse(key->place, fmt::format("{} has no value: give it one, or remove the line.", input.name));
      read_parameter(input, *value);
    }
  }

  /// Parameters that a caller holds as numbers already, and that vary together.
  void read_arrays(std::vector<NamedArray> arrays) {
    Axis axis{"arrays", AxisKind::table, arrays.front().values.size()};
    for (auto& [name, values] : arrays) {
      const Parameter& input = input_named(campaign_.schema(), name, "parameter", {});
      if (values.size() != axis.size) refuse({}, "the arrays differ in length: give each as many values.");
      claim(input, {}, false);
      for (const double value : values) check_value(input, value, {});
      axis.columns.push_back({&input, std::move(values)});
    }
    add_axis(std::move(axis), {});
  }

  void read_sources(const Node& node) {
    if (node.kind == Node::Kind::list) {
      Axis axis{std::string(kSourceInput), AxisKind::list};
      for (const Node::Pointer& item : node.items)
        std::ranges::copy(profile_cache_.find_all(*item).sources, std::back_inserter(axis.sources));
      axis.size = axis.sources.size();
      add_axis(std::move(axis), node.place);
    } else if (const auto& [sources, labels, constants] = profile_cache_.find_all(node);
               !labels.empty() && !is_one_point_) {
      for (const Label& label : labels) claim(label.name, node.place);
      add_axis({std::string(kStacksAxis), AxisKind::table, sources.size(), 0, {}, sources, labels},
               node.place);
    } else {
      campaign_.fixed.body.source = profile_cache_.find(node);
    }
  }

  void read_parameter(const Parameter& input, const Node& node) {
    if (node.kind == Node::Kind::scalar) {
      const Measure measure = read_quantity(input, node).measure;
      campaign_.fixed[input] = measure.value;
      if (measure.h_power != 0) fixed_powers_.emplace_back(&input, measure.h_power);
    } else if (input.name == "test") {
      refuse(node.place,
             "several tests have a key of their own: write 'tests: [...]', outside 'parameters'.");
    } else if (node.kind == Node::Kind::list) {
      add_axis({std::string(input.name), AxisKind::list, node.items.size(), 0, {read_list(input, node)}},
               node.place);
    } else if (!input.words.empty()) {
      refuse(node.place,
             fmt::format("{} is a choice: write {}, or a list of them.", input.name, describe_range(input)));
    } else if (node.find("from") == nullptr && node.find("to") == nullptr) {
      read_link(input, node);
    } else {
      const auto [span, count, h_powers] = read_range(node, input.name, &input);
      check_value(input, span.from, node.find("from")->place);
      check_value(input, span.to, node.find("to")->place);
      if (count) {
        add_axis({std::string(input.name), AxisKind::range, *count, 0, {{&input, {}, span, h_powers}}},
                 node.place);
      } else {
        sampled_.push_back({&input, {}, span, h_powers});
      }
    }
  }

  /// A test among the parameters brings its object, but for what the campaign itself gives.
  void fill_in_test() {
    campaign_.needs_h |= campaign_.has_tests();
    const Constraint* test = constraint_of(campaign_.fixed.test);
    if (test == nullptr) return;
    const Place place = places_.at("test");
    for (const auto& [name, value] : test->object) {
      const Parameter* input = campaign_.schema().find(name);
      const auto replaces_it = [&](const Parameter& given) {
        return places_.contains(given.name) && stands_for(given, *input);
      };
      if (input != nullptr && std::ranges::any_of(common_parameters(), replaces_it)) continue;
      if (!places_.try_emplace(std::string(name), place).second) continue;
      const Node node{Node::Kind::scalar, place, std::string(value)};
      input == nullptr ? read_sources(node) : read_parameter(*input, node);
    }
  }

  void read_link(const Parameter& input, const Node& node) {
    node.expect_map(input.name, std::array{"same_as"sv, "times"sv, "from"sv, "to"sv, "count"sv, "scale"sv});
    const Node* origin = node.find("same_as");
    if (origin == nullptr)
      refuse(node.place,
             fmt::format("{} is neither a range nor a link: give it 'from' and 'to', or 'same_as'.",
                         input.name));
    node.expect_map(fmt::format("the same_as of {}", input.name), std::array{"same_as"sv, "times"sv});
    const Parameter* followed = campaign_.schema().find(origin->text);
    if (origin->text == kSourceInput || (followed != nullptr && !followed->words.empty()))
      refuse(origin->place, fmt::format("{} is not a number, so nothing can follow it: name a numeric input.",
                                        origin->text));
    const Node* times = node.find("times");
    const Parameter& leader =
        input_named(campaign_.schema(), origin->word("same_as"), "parameter", origin->place);
    if (followed == nullptr)
      refuse(origin->place,
             fmt::format("{} belongs to the theory {}, so it has no value here to follow: give {} a value.",
                         leader.name, theory_for(leader), input.name));
    campaign_.links.push_back({&input, &leader, times != nullptr ? times->number("times") : 1});
  }

  void read_tables(const Node& tables) {
    if (tables.kind == Node::Kind::null) return;
    if (tables.kind != Node::Kind::list)
      refuse(tables.place, "tables must be a list, such as 'tables: [theories.csv]'.");
    for (std::size_t i = 0; i < tables.items.size(); ++i) {
      const Node& entry = *tables.items[i];
      add_table(read_point_table(entry, profile_cache_, *campaign_.theory, notes_),
                fmt::format("table_{}", i + 1), std::to_string(i + 1), entry);
    }
  }

  /// `suffix` tells its names from those of an earlier table.
  void add_table(Axis axis, const std::string& name, const std::string& suffix, const Node& entry) {
    axis.name = name;
    const std::string_view of_tests =
        name == "tests" ? " A test brings its own object: see 'screenmap tests'." : "";
    // The tables of `derive` carry this limit only as a default.
    std::erase_if(axis.columns, [&](const Axis::Column& column) {
      return column.input->name == "max_truncation" && places_.contains(column.input->name);
    });
    for (const Axis::Column& column : axis.columns)
      claim(*column.input, entry.place, true,
            entry.find("chain") != nullptr ? advice_on_chain(*column.input) : std::string(of_tests));
    if (!axis.sources.empty()) claim(kSourceInput, entry.place, of_tests);
    for (Label& label : axis.labels) {
      // Tables of theories and of objects both have names. The first keeps the plain one.
      if (label.name == "name" && places_.contains(label.name)) label.name += "_" + suffix;
      claim(label.name, entry.place);
    }
    add_axis(std::move(axis), entry.place);
  }

  void read_sobol(const Node* sobol) {
    if (sobol == nullptr) {
      if (sampled_.empty()) return;
      const std::string_view name = sampled_.front().input->name;
      refuse(places_.find(name)->second,
             fmt::format(
                 "the range of {} has no count: give it one, or add 'sobol: {{count: 1024}}' to sample it.",
                 name));
    }
    sobol->expect_map("sobol", std::array{"count"sv, "seed"sv});
    const Node* count = sobol->find("count");
    const Node* seed = sobol->find("seed");
    if (count == nullptr)
      refuse(sobol->place, "sobol has no count: give the number of points, best a power of two.");
    if (sampled_.empty())
      refuse(sobol->place, "sobol has nothing to sample: write at least one range without a count.");
    // The order of the keys is no part of a campaign's meaning unless they are axes.
    std::ranges::sort(sampled_, std::bind_front(&Schema::precedes, &campaign_.schema()),
                      &Axis::Column::input);
    add_axis({"sobol", AxisKind::sobol, count->whole_number("count", 1, kMostPoints),
              seed != nullptr ? seed->whole_number("seed", 0, 9e15) : 0, std::move(sampled_)},
             sobol->place);
  }

  Campaign campaign_;
  Notes notes_;
  ProfileCache profile_cache_;
  bool is_one_point_;
  Places places_;
  std::vector<Axis::Column> sampled_;
  FixedPowers fixed_powers_;
  TheoryEntry theory_;
  bool has_comoving_radius_ = false;  ///< then z has an effect, even without a theory
};

}  // namespace

Reading parse_campaign(const std::string& text, const std::filesystem::path& path) {
  Reading reading = CampaignReader(path.parent_path()).read(*parse_document(text, path.string()));
  reading.campaign.text = text;
  return reading;
}

Reading read_campaign(const std::filesystem::path& path) {
  if (path == "-") return parse_campaign(read_text("/dev/stdin", kMostDocumentBytes, {}), "campaign");
  return parse_campaign(read_text(path, kMostDocumentBytes, {}), path);
}

Reading parse_assignments(const std::vector<std::string>& words, std::vector<NamedArray> arrays) {
  return CampaignReader({}, true).read(document_of(words), std::move(arrays));
}

void warn_of_points(const Campaign& campaign, const Places& places, Notes& notes) {
  warn_of_surroundings(campaign, places, notes);
  warn_of_densities(campaign, notes);
  std::ranges::move(physics_warnings(campaign), std::back_inserter(notes.warnings));
}

}  // namespace screenmap
