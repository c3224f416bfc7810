#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "analysis/csv.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "cli/output/layout.hpp"
#include "cli/output/reports.hpp"
#include "formats/text/text.hpp"
#include "physics/body/sizes.hpp"
#include "physics/seed/seed.hpp"
#include "predict/predictor.hpp"
#include "screenmap/physics/errors.hpp"
#include "store/output_files.hpp"

namespace screenmap::cli {
namespace {

using nlohmann::ordered_json;

ordered_json to_json(const CodeOutput& code, std::int8_t value) {
  if (value == kUndefined) return nullptr;
  if (code.kind == CodeKind::truth) return value != 0;
  if (code.kind == CodeKind::choice) return code.spell(value);
  ordered_json words = ordered_json::array();
  for (std::size_t bit = 0; bit < code.words.size(); ++bit) {
    if (((value >> bit) & 1) != 0) words.push_back(code.words[bit]);
  }
  return words;
}

std::string as_json(const Campaign& campaign, const Values& point, const Outputs& outputs) {
  ordered_json object;
  for (const CodeOutput* code : campaign.outputs.codes)
    object[std::string(code->name)] = to_json(*code, code->get(outputs));
  for (const NumberOutput* number : campaign.outputs.numbers)
    object[std::string(number->name)] = outputs.*number->member;
  for (const Parameter* input : campaign.inputs_in_use()) {
    const double value = point[*input];
    object[std::string(input->name)] =
        input->words.empty() ? ordered_json(value) : ordered_json(input->spell(value));
  }
  object[std::string(kSourceInput)] = source_name(point.body.source, point.seed.is_evolved);
  return object.dump(2, ' ', false, ordered_json::error_handler_t::replace) + "\n";
}

/// What is undefined is left out.
std::string as_text(const Campaign& campaign, const Values& point, const Outputs& outputs) {
  std::string text;
  const auto line = [&](std::string_view name, const std::string& value, std::string_view meaning) {
    text += fmt::format("{:<20}{:<20}  {}\n", name, value, meaning);
  };
  const auto with_unit = [](double value, std::string_view unit) {
    return fmt::format("{:.8g} {}", value, unit == "1" ? "" : unit);
  };
  for (const CodeOutput* code : campaign.outputs.codes) {
    if (code->get(outputs) != kUndefined && !(code->name == "causes" && outputs.causes == 0))
      line(code->name, code->spell(code->get(outputs)), code->meaning);
  }
  for (const NumberOutput* number : campaign.outputs.numbers) {
    if (std::isnan(outputs.*number->member)) continue;
    const bool names_variable = number->member == &Outputs::field_ambient && point.theory->names_field();
    line(number->name, with_unit(outputs.*number->member, number->unit),
         names_variable ? fmt::format("{} in the surroundings", point.theory->field_variable())
                        : std::string(number->meaning));
  }
  for (const Parameter& input : campaign.schema()) {
    // A Lagrangian sets every coefficient, and most to their defaults.
    const bool is_idle =
        campaign.theory->in_jordan_frame() != nullptr &&
        (std::isnan(point[input]) || (input.use == Use::optional && input.is_default(point[input])));
    if (campaign.is_derived(input) && !campaign.theory->hides(input) && !is_idle)
      line(input.name, input.words.empty() ? with_unit(point[input], input.unit) : input.spell(point[input]),
           "from the theory");
    if (campaign.is_left_to_object(input) && !point.seed.is_evolved)
      line(input.name, with_unit(point[input], input.unit),
           point.body.source.table && !is_set_by_size(point, input) ? "from the profile" : "from the size");
  }
  return is_limited_by_edge(outputs) ? fmt::format("{}{}\n", text, kLimitedByEdge) : text;
}

void write_profile(const std::string& path, const Campaign& campaign, const std::vector<double>& profiles) {
  const std::vector<double>& radii = campaign.settings.profile_radii;
  Csv csv;
  csv.text("x");
  for (const ProfileOutput* profile : campaign.outputs.profiles) csv.text(profile->name);
  csv.end_row();
  for (std::size_t i = 0; i < radii.size(); ++i) {
    csv.number(radii[i]);
    for (std::size_t at = i; at < profiles.size(); at += radii.size()) csv.number(profiles[at]);
    csv.end_row();
  }
  write_text_files({{path, csv.take()}});
}

}  // namespace

int solve(const SolveOptions& options) {
  Campaign campaign = heed(parse_assignments(options.assignments));
  // One point has room for every output, unless some were chosen.
  if (campaign.outputs.repeats_inputs) campaign.outputs = with_every_number(campaign.outputs);
  if (options.profile && campaign.profile_values() == 0)
    refuse({},
           "--profile has nothing to write, since outputs leaves out the profiles: add "
           "profile_outputs=default.");
  if (options.profile) check_text_output(*options.profile, options.force, "--profile");
  const Values point = campaign.point(0);
  std::vector<double> profiles(campaign.profile_values());
  Predictor solver(campaign.settings, campaign.outputs);
  if (options.trace)
    solver.trace_to([](std::string_view line) { std::fputs(fmt::format("{}\n", line).c_str(), stderr); });
  const Outputs outputs = solver.solve(point, profiles);
  print(options.json ? as_json(campaign, point, outputs) : folded(as_text(campaign, point, outputs)));
  if (options.profile) write_profile(*options.profile, campaign, profiles);
  if (outputs.status != Status::failed) return 0;
  tell(
      "The numerics gave up. That is a fault of the solver, and says nothing of the theory. "
      "--trace shows where.");
  return kExitFailure;
}

}  // namespace screenmap::cli
