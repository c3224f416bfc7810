#include "formats/chains/chain_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "formats/text/counts.hpp"
#include "formats/text/input_names.hpp"
#include "formats/text/unused_columns.hpp"

namespace screenmap {
namespace {

/// The weight and −ln L stand before the parameters.
constexpr std::size_t kLeadingColumns = 2;
/// After the parameters of a dead point come ln L and its birth. MultiNest adds ln X and the mode.
constexpr std::size_t kPolyChordTail = 2;
constexpr std::size_t kMultiNestTail = 4;

/// The columns of one file. A name is empty if it is not known.
struct ChainNames {
  std::vector<ChainParameter> columns;
  std::string origin;
  bool has_scales = false;
  std::size_t parameters = 0;  ///< how many there are, where they come first

  /// A column that samplers add, such as `old_weight`, in any letter case.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const {
    const auto found =
        std::ranges::find(columns, name, [](const ChainParameter& each) { return lower_case(each.name); });
    return found == columns.end() ? std::nullopt : std::optional<std::size_t>(found - columns.begin());
  }
};

/// Takes the scales of MontePython's `log.param`, if that describes this chain, and its names if there are no
/// others.
void adopt_log_param(const ChainHead& head, ChainNames& names) {
  const std::filesystem::path path = head.path.parent_path() / "log.param";
  if (std::error_code unknown; !std::filesystem::is_regular_file(path, unknown)) return;
  const std::vector<ChainParameter> logged = read_log_param(path);
  if (names.origin.empty() && logged.size() + kLeadingColumns == head.width) {
    std::ranges::copy(logged, names.columns.begin() + kLeadingColumns);
    names.origin = path.string();
  } else if (!names.origin.empty()) {
    for (ChainParameter& column : names.columns) {
      const auto found = std::ranges::find(logged, column.name, &ChainParameter::name);
      if (found != logged.end()) column.scale = found->scale;
    }
  }
  names.has_scales = true;
}

/// The files of nested samplers that have no weights start with the parameters.
void name_unweighted_columns(const ChainHead& head, const ChainRun& run,
                             const std::vector<ChainParameter>& listed, ChainNames& names) {
  const bool is_dead = run.layout == ChainRun::Layout::dead_birth;
  const std::size_t tail = !is_dead                                       ? 1
                           : listed.size() + kMultiNestTail == head.width ? kMultiNestTail
                                                                          : kPolyChordTail;
  if (head.width <= tail || (!listed.empty() && listed.size() + tail != head.width)) {
    refuse({head.path.string()},
           fmt::format("the chain has {}, but a file of this name has its {} and then {}: "
                       "name the file that belongs to it with 'paramnames: FILE'.",
                       counted(head.width, "column"), counted(listed.size(), "parameter"),
                       is_dead ? "ln L and its birth contour" : "ln L"));
  }
  std::ranges::copy(listed, names.columns.begin());
  names.parameters = head.width - tail;
}

ChainNames name_columns(const ChainHead& head, const ChainRun& run, const Node& entry,
                        const std::filesystem::path& folder) {
  ChainNames names{std::vector<ChainParameter>(head.width)};
  const Node* given = entry.find("paramnames");
  const std::optional<std::filesystem::path> paramnames =
      given != nullptr ? folder / given->word("paramnames") : find_beside_chain(head.path, ".paramnames");
  const Place asked_at = given != nullptr ? given->place : entry.place;
  if (run.layout != ChainRun::Layout::weighted) {
    name_unweighted_columns(
        head, run, paramnames ? read_paramnames(*paramnames, asked_at) : std::vector<ChainParameter>{},
        names);
    if (paramnames) names.origin = paramnames->string();
    return names;
  }
  // A comment with a word for each column may be a title, so it outranks a .paramnames only if it has a
  // weight.
  if (given == nullptr && !head.header.empty() &&
      (!paramnames || std::ranges::any_of(head.header, is_weight_name))) {
    for (std::size_t i = 0; i < head.width; ++i) {
      std::string name = is_weight_name(head.header[i]) ? "weight" : head.header[i];
      if (name.ends_with('*')) name.pop_back();
      names.columns[i].name = std::move(name);
    }
    names.origin = fmt::format("line {}", head.header_line);
    return names;
  }
  names.columns[0].name = "weight";
  if (paramnames) {
    const std::vector<ChainParameter> listed = read_paramnames(*paramnames, asked_at);
    if (listed.size() + kLeadingColumns != head.width) {
      refuse({head.path.string()},
             fmt::format("the chain has {}, but {} names {}, which with the weight and "
                         "-ln L make {}: "
                         "name the file that belongs to it with 'paramnames: FILE'.",
                         counted(head.width, "column"), paramnames->string(),
                         counted(listed.size(), "parameter"), listed.size() + kLeadingColumns));
    }
    std::ranges::copy(listed, names.columns.begin() + kLeadingColumns);
    names.origin = paramnames->string();
  }
  adopt_log_param(head, names);
  return names;
}

/// The column that a name, or a number from 1, stands for.
std::size_t chain_column(const ChainHead& head, const ChainNames& names, const Node& choice) {
  std::string wanted = choice.word("a column");
  if (parse_number(wanted))
    return choice.whole_number("the number of a column", 1, static_cast<double>(head.width)) - 1;
  const std::string file = head.path.string();
  if (names.origin.empty()) {
    refuse(
        choice.place,
        fmt::format("{} has no header and no .paramnames beside it, so it has no column {}: add "
                    "'paramnames: FILE', or give the column's number, counting the weight if there is one.",
                    file, quoted_briefly(wanted)));
  }
  std::erase(wanted, '*');
  if (is_weight_name(wanted)) wanted = "weight";
  std::vector<std::string_view> known;
  for (const ChainParameter& column : names.columns) known.emplace_back(column.name);
  const auto count = std::ranges::count(known, wanted);
  if (count == 1) return static_cast<std::size_t>(std::ranges::find(known, wanted) - known.begin());
  if (count > 1)
    refuse(choice.place, fmt::format("{} has {} columns called {}: choose one by its number.", file, count,
                                     quoted_briefly(wanted)));
  std::erase(known, "");
  refuse(choice.place,
         fmt::format("{} has no column {}.{}", file, quoted_briefly(wanted),
                     suggestion(wanted, known, fmt::format(" Its columns are {}.", fmt::join(known, ", ")))));
}

/// The entries of `columns`, but for the weight.
std::vector<ChainColumn> mapped_columns(const ChainHead& head, const ChainNames& names, const Node* map,
                                        const Schema& schema) {
  std::vector<ChainColumn> chosen;
  if (map == nullptr) return chosen;
  if (map->kind != Node::Kind::map)
    refuse(map->place,
           "columns must be a map from an input to its column, such as {c_B: parameters_smg__2}.");
  for (const auto& [key, value] : map->entries) {
    if (key->text == "weight" || key->text == "log_weight") continue;
    if (schema.recognise(key->text) == nullptr &&
        (schema.recognise(value->text) != nullptr || key->text == kSourceInput)) {
      refuse(key->place,
             fmt::format("{} is not a numeric input: write each entry of columns as 'INPUT: COLUMN'.",
                         quoted_briefly(key->text)));
    }
    chosen.push_back(
        {&input_named(schema, key->text, "parameter", key->place), chain_column(head, names, *value)});
  }
  return chosen;
}

std::vector<std::size_t> ignored_columns(const ChainHead& head, const ChainNames& names, const Node* ignore) {
  std::vector<std::size_t> ignored;
  if (ignore == nullptr) return ignored;
  if (ignore->kind != Node::Kind::list) ignored.push_back(chain_column(head, names, *ignore));
  for (const Node::Pointer& item : ignore->items) ignored.push_back(chain_column(head, names, *item));
  return ignored;
}

/// Adds the columns that are named as inputs, and are neither mapped nor ignored. The letter case matters,
/// since omega_m is not Omega_m, nor r R. Then warns of those that only look like inputs.
void add_named_columns(const ChainHead& head, const ChainNames& names, std::span<const std::size_t> ignored,
                       const TheoryDefinition& theory, std::vector<ChainColumn>& chosen, Notes& notes) {
  const Place place{head.path.string()};
  const std::vector<ChainColumn> mapped = chosen;
  std::vector<std::string> unused;
  for (std::size_t index = 0; index < head.width; ++index) {
    if (std::ranges::count(ignored, index) > 0 || std::ranges::count(mapped, index, &ChainColumn::index) > 0)
      continue;
    const std::string& name = names.columns[index].name;
    const Parameter* input = theory.schema().recognise(name);
    // Names such as n and beta mean many things in a chain.
    if (input == nullptr || !input->words.empty() || (input->use == Use::named && !theory.reads(*input))) {
      unused.push_back(name);
      continue;
    }
    if (input->use == Use::sample || std::ranges::count(mapped, input, &ChainColumn::input) > 0) continue;
    if (is_coordinate(name, head.header)) {
      notes.warn(place,
                 "the column 'z' stands beside x and y, so it is taken for a coordinate and is not used. If "
                 "it is the "
                 "redshift, add 'z: z' to 'columns', and if not, list it under 'ignore'.");
      continue;
    }
    if (std::ranges::count(chosen, input, &ChainColumn::input) > 0)
      refuse(place, fmt::format("two columns are called {0}: choose one with 'columns: {{{0}: NUMBER}}'.",
                                input->name));
    chosen.push_back({input, index});
  }
  for (const std::string& name : unused) {
    const Parameter* input = input_meant(name, theory);
    if (input != nullptr && std::ranges::count(chosen, input, &ChainColumn::input) == 0)
      warn_of_unused_column(name, input->name, place, notes);
  }
}

/// The keys `weight` and `log_weight` of `columns`, if it has either.
std::optional<ChainWeights> mapped_weights(const ChainHead& head, const ChainNames& names, const Node* map) {
  const Node* weight = map != nullptr ? map->find("weight") : nullptr;
  const Node* log_weight = map != nullptr ? map->find("log_weight") : nullptr;
  if (weight == nullptr && log_weight == nullptr) return std::nullopt;
  ChainWeights weights;
  if (weight != nullptr && weight->kind != Node::Kind::null && lower_case(weight->text) != "none") {
    const std::size_t column = chain_column(head, names, *weight);
    if (const std::string name = lower_case(names.columns[column].name);
        is_log_weight_name(name) || name == "log_w" || name == "logw") {
      weights.logarithms.push_back({column});
    } else {
      weights.factors.push_back(column);
    }
  }
  if (log_weight != nullptr) weights.logarithms.push_back({chain_column(head, names, *log_weight)});
  return weights;
}

/// The weights that the names of the columns, or the name of the file, declare.
ChainWeights declared_weights(const ChainHead& head, const ChainRun& run, const ChainNames& names) {
  ChainWeights weights;
  if (run.layout == ChainRun::Layout::dead_birth) weights.log_likelihood = names.parameters;
  if (std::ranges::count(names.columns, "weight", &ChainParameter::name) > 1)
    refuse({head.path.string()},
           "two columns are called weight: choose one with 'columns: {weight: NUMBER}'.");
  const std::optional<std::size_t> weight = names.find("weight");
  const auto logarithm = std::ranges::find_if(names.columns, is_log_weight_name, &ChainParameter::name);
  // CosmoSIS's importance sampler keeps the weight of the first run, and adds the ratio of the two
  // posteriors.
  if (const auto old = names.find("old_weight")) {
    weights.factors.push_back(*old);
  } else if (const auto old_logarithm = names.find("old_log_weight")) {
    weights.logarithms.push_back({*old_logarithm});
  }
  if (logarithm != names.columns.end() && !(weight && weights.is_empty())) {
    weights.logarithms.push_back({static_cast<std::size_t>(logarithm - names.columns.begin())});
  } else if (weight) {
    weights.factors.push_back(*weight);
    weights.is_assumed = names.origin.empty();
  }
  return weights;
}

/// Samples of P^(1/T) follow P once they are weighted by exp[−(T − 1) L], where L = −(ln P)/T is the second
/// column.
void cool(const ChainHead& head, const ChainRun& run, const ChainNames& names, ChainWeights& weights) {
  if (run.temperature == 1) return;
  const std::optional<std::size_t> named = names.find("minuslogpost");
  if (!named && (head.width < kLeadingColumns || names.find("weight") != 0)) {
    refuse(
        {head.path.string()},
        fmt::format("the chain has the temperature {}, but no column minuslogpost by which to cool it: name "
                    "that column so, or write 'temperature: 1' to take the samples as they are.",
                    run.temperature));
  }
  weights.logarithms.push_back({named.value_or(1), 1 - run.temperature});
}

ChainWeights choose_weights(const ChainHead& head, const ChainRun& run, const ChainNames& names,
                            const Node* map, std::span<const std::size_t> ignored,
                            std::span<const ChainColumn> chosen, Notes& notes) {
  const Place place{head.path.string()};
  if (const std::optional<ChainWeights> mapped = mapped_weights(head, names, map)) {
    const auto old = names.find("old_weight");
    if (old && mapped->factors.size() + mapped->logarithms.size() == 1 &&
        mapped->factors != std::vector{*old}) {
      notes.warn(place,
                 "the column 'old_weight' is not used, though the weight of an importance-sampled chain is "
                 "the old one "
                 "times the new: for that, leave the weight out of 'columns'.");
    }
    return *mapped;
  }
  ChainWeights weights = declared_weights(head, run, names);
  if (weights.is_assumed && std::ranges::count(chosen, 0, &ChainColumn::index) > 0) weights = {};
  const auto is_ignored = [&](std::size_t column) { return std::ranges::count(ignored, column) > 0; };
  const std::size_t dropped =
      std::erase_if(weights.factors, is_ignored) +
      std::erase_if(weights.logarithms, [&](const auto& each) { return is_ignored(each.column); });
  if (dropped > 0) weights.is_assumed = false;
  if (!weights.is_empty() || dropped > 0 || run.layout == ChainRun::Layout::equal_weights) return weights;

  if (head.sampler == "grid" || head.sampler == "apriori") {
    notes.warn(place,
               fmt::format(
                   "the rows are CosmoSIS's {} points, and no samples of the posterior. To weigh them by it, "
                   "add 'log_weight: {}' to 'columns', and else 'weight: none'.",
                   head.sampler, names.find("post") ? "post" : "like"));
  } else if (head.sampler != "emcee" && head.sampler != "metropolis" && head.sampler != "zeus") {
    notes.warn(place,
               "no column is read as the weight, so the rows weigh alike: if there is one, choose it with "
               "'columns: {weight: COLUMN}', and if not, write 'weight: none' there.");
  }
  return weights;
}

std::string describe_weights(const ChainWeights& weights) {
  if (weights.is_empty()) return "the rows weigh alike";
  std::vector<std::string> parts;
  if (weights.log_likelihood)
    parts.push_back(
        fmt::format("that of nested sampling, from ln L in column {}", *weights.log_likelihood + 1));
  for (const std::size_t column : weights.factors) parts.push_back(fmt::format("column {}", column + 1));
  for (const auto& [column, times] : weights.logarithms)
    parts.push_back(
        fmt::format("exp({}column {})", times == 1 ? "" : fmt::format("{:g} times ", times), column + 1));
  return fmt::format("weight is {}", fmt::join(parts, " times "));
}

/// Whether a label starts with a factor, as 10^{-2}\omega_b and 100~\theta do.
bool has_factor(std::string_view label) { return !label.empty() && is_digit(label.front()); }

}  // namespace

bool is_weight_name(const std::string& name) {
  const std::string lower = lower_case(name);
  return lower == "weight" || lower == "weights" || lower == "multiplicity";
}

bool is_log_weight_name(const std::string& name) {
  const std::string lower = lower_case(name);
  return lower == "log_weight" || lower == "log_weights" || lower == "logweight" || lower == "logwt";
}

ChainChoice choose_chain_columns(const ChainHead& head, const ChainRun& run, const Node& entry,
                                 const std::filesystem::path& folder, const TheoryDefinition& theory,
                                 FileReport& report, Notes& notes) {
  const ChainNames names = name_columns(head, run, entry, folder);
  const Node* map = entry.find("columns");
  const std::vector<std::size_t> ignored = ignored_columns(head, names, entry.find("ignore"));
  std::vector<ChainColumn> chosen = mapped_columns(head, names, map, theory.schema());
  add_named_columns(head, names, ignored, theory, chosen, notes);
  ChainWeights weights = choose_weights(head, run, names, map, ignored, chosen, notes);
  cool(head, run, names, weights);
  // The user may have said that the file is not laid out as usual.
  const bool has_leading_columns =
      head.header.empty() && run.layout == ChainRun::Layout::weighted && !mapped_weights(head, names, map);
  std::ranges::sort(chosen, std::bind_front(&Schema::precedes, &theory.schema()), &ChainColumn::input);

  const Place place{head.path.string()};
  std::vector<std::string> parts{describe_weights(weights)};
  for (ChainColumn& column : chosen) {
    const auto& [name, label, scale] = names.columns[column.index];
    column.scale = scale;
    column.name = name;
    parts.push_back(fmt::format("{} is column {}{}{}", column.input->name, column.index + 1,
                                name.empty() || name == column.input->name ? "" : ", " + quoted_briefly(name),
                                scale == 1 ? "" : fmt::format(", times its scale {} in log.param", scale)));
    if (!names.has_scales && has_factor(label)) {
      notes.warn(
          place,
          fmt::format("{} is read as it stands, though its label {} starts with a factor: if MontePython "
                      "scaled it, put the run's log.param beside the chain.",
                      name, quoted_briefly(label)));
    }
    if (column.index < kLeadingColumns && has_leading_columns) {
      notes.warn(
          place,
          fmt::format("{} is read from column {}, but the first two columns of a chain are the weight and "
                      "-ln L: count them too, or if this chain has neither, add 'weight: none' to 'columns'.",
                      column.input->name, column.index + 1));
    }
  }
  parts.push_back(fmt::format("{} in all", head.width));
  report.facts.emplace_back("header", names.origin.empty() ? "none" : names.origin);
  report.facts.emplace_back("columns", fmt::format("{}", fmt::join(parts, "; ")));
  if (run.temperature != 1)
    report.facts.emplace_back(
        "cooled", fmt::format("from the temperature {} of {}", run.temperature, run.temperature_origin));
  return {std::move(chosen), std::move(weights)};
}

}  // namespace screenmap
