#include "formats/chains/chain_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "formats/text/input_names.hpp"

namespace screenmap {
namespace {

/// The weight and −ln L stand before the parameters.
constexpr std::size_t kLeadingColumns = 2;

/// The columns of one file. A name is empty if it is not known.
struct ChainNames {
  std::vector<ChainParameter> columns;
  std::string origin;
  bool has_scales = false;
};

bool is_weight_name(const std::string& name) {
  const std::string lower = lower_case(name);
  return lower == "weight" || lower == "weights" || lower == "multiplicity";
}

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

ChainNames name_columns(const ChainHead& head, const Node& entry, const std::filesystem::path& folder) {
  ChainNames names{std::vector<ChainParameter>(head.width)};
  const Node* given = entry.find("paramnames");
  const std::optional<std::filesystem::path> paramnames =
      given != nullptr ? folder / given->word("paramnames") : find_paramnames(head.path);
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
    const std::vector<ChainParameter> listed =
        read_paramnames(*paramnames, given != nullptr ? given->place : entry.place);
    if (listed.size() + kLeadingColumns != head.width) {
      refuse({head.path.string()},
             fmt::format("the chain has {} columns, but {} names {} parameters, which with the weight and "
                         "-ln L make {}: "
                         "name the file that belongs to it with 'paramnames: FILE'.",
                         head.width, paramnames->string(), listed.size(), listed.size() + kLeadingColumns));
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
    refuse(choice.place,
           fmt::format("{} has no header and no .paramnames beside it, so it has no column {}: add "
                       "'paramnames: FILE', or give the column's number. The weight is column 1.",
                       file, quoted_briefly(wanted)));
  }
  std::erase(wanted, '*');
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

/// The entries of `columns`.
std::vector<ChainColumn> mapped_columns(const ChainHead& head, const ChainNames& names, const Node* map,
                                        const Schema& schema) {
  std::vector<ChainColumn> chosen;
  if (map == nullptr) return chosen;
  if (map->kind != Node::Kind::map)
    refuse(map->place,
           "columns must be a map from an input to its column, such as {c_B: parameters_smg__2}.");
  for (const auto& [key, value] : map->entries) {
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

/// Adds the columns that are named as inputs, and are neither mapped nor ignored. The letter case matters,
/// since omega_m is not Omega_m, nor r R.
void add_named_columns(const ChainHead& head, const ChainNames& names, const Node* ignore,
                       const TheoryDefinition& theory, std::vector<ChainColumn>& chosen) {
  const std::vector<ChainColumn> mapped = chosen;
  std::vector<std::size_t> ignored;
  if (ignore != nullptr) {
    if (ignore->kind != Node::Kind::list) ignored.push_back(chain_column(head, names, *ignore));
    for (const Node::Pointer& item : ignore->items) ignored.push_back(chain_column(head, names, *item));
  }
  for (std::size_t index = 0; index < head.width; ++index) {
    const Parameter* input = theory.schema().recognise(names.columns[index].name);
    // Names such as n and beta mean many things in a chain.
    if (input == nullptr || !input->words.empty() || (input->use == Use::named && !theory.reads(*input)) ||
        std::ranges::count(ignored, index) > 0 ||
        std::ranges::count(mapped, input, &ChainColumn::input) > 0 ||
        (input->use != Use::sample && std::ranges::count(mapped, index, &ChainColumn::index) > 0))
      continue;
    if (std::ranges::count(chosen, input, &ChainColumn::input) > 0) {
      refuse({head.path.string()},
             fmt::format("two columns are called {0}: choose one with 'columns: {{{0}: NUMBER}}'.",
                         input->name));
    }
    chosen.push_back({input, index});
  }
}

/// Whether a label starts with a factor, as 10^{-2}\omega_b and 100~\theta do.
bool has_factor(std::string_view label) { return !label.empty() && is_digit(label.front()); }

}  // namespace

std::vector<ChainColumn> choose_chain_columns(const ChainHead& head, const Node& entry,
                                              const std::filesystem::path& folder,
                                              const TheoryDefinition& theory, FileReport& report,
                                              Notes& notes) {
  const ChainNames names = name_columns(head, entry, folder);
  std::vector<ChainColumn> chosen = mapped_columns(head, names, entry.find("columns"), theory.schema());
  add_named_columns(head, names, entry.find("ignore"), theory, chosen);
  std::ranges::sort(chosen, std::bind_front(&Schema::precedes, &theory.schema()), &ChainColumn::input);

  const Place place{head.path.string()};
  std::vector<std::string> parts;
  for (ChainColumn& column : chosen) {
    const auto& [name, label, scale] = names.columns[column.index];
    column.scale = scale;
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
    if (column.input->use != Use::sample && column.index < kLeadingColumns && head.header.empty()) {
      notes.warn(
          place,
          fmt::format("{} is read from column {}, but the first two columns of a chain are the weight and "
                      "-ln L: count them too.",
                      column.input->name, column.index + 1));
    }
  }
  if (std::ranges::none_of(chosen,
                           [](const ChainColumn& column) { return column.input->use == Use::sample; })) {
    notes.warn(place,
               "no column is read as the weight, so the rows weigh alike: if there is one, choose it with "
               "'columns: {weight: COLUMN}'.");
  }
  parts.push_back(fmt::format("{} in all", head.width));
  report.facts.emplace_back("header", names.origin.empty() ? "none" : names.origin);
  report.facts.emplace_back("columns", fmt::format("{}", fmt::join(parts, "; ")));
  return chosen;
}

}  // namespace screenmap
