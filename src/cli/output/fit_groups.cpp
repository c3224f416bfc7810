#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "cli/output/fit_report.hpp"
#include "judging/judgement.hpp"
#include "physics/constants.hpp"

namespace screenmap::cli {
namespace {

/// As many as fit across a terminal.
constexpr std::size_t kMostLocalShown = 7;

nlohmann::ordered_json by_input(const std::vector<const Parameter*>& inputs,
                                const std::vector<double>& values) {
  nlohmann::ordered_json map = nlohmann::ordered_json::object();
  for (std::size_t i = 0; i < values.size(); ++i) map[std::string(inputs[i]->name)] = values[i];
  return map;
}

nlohmann::ordered_json law_as_json(const Regime& regime) {
  return {{"exponent", regime.exponent},
          {"exponent_error", regime.exponent_error},
          {"prefactor", regime.prefactor},
          {"points", regime.points},
          {"mu_min", regime.least_mu},
          {"mu_max", regime.greatest_mu},
          {"mechanism", regime.points > 0 ? nlohmann::ordered_json(word(regime.mechanism)) : nullptr},
          {"expected_exponent", regime.expected}};
}

std::string describe_locals(const std::vector<GroupFit::Local>& locals) {
  if (locals.empty()) return "";
  std::string masses;
  std::string exponents;
  const std::size_t shown = std::min(kMostLocalShown, locals.size());
  for (std::size_t i = 0; i < shown; ++i) {
    const GroupFit::Local& at = locals[i * (locals.size() - 1) / std::max<std::size_t>(1, shown - 1)];
    masses += fmt::format("{:>9.1e}", at.mu);
    exponents += fmt::format("{:>9.4f}", at.exponent);
  }
  return fmt::format("  at |mu|{}\n  local p{}\n", masses, exponents);
}

}  // namespace

std::string describe_request(const FitRequest& request) {
  std::string law = fmt::format("{} = A |mu|^p", request.of.name);
  for (const Parameter* input : request.with) law += fmt::format(" |{}|^a", input->name);
  return fmt::format("{}{}, as {} varies\n", law,
                     request.of.unit == kLengthUnit ? " in Mpc/h" : ", with mu in Mpc/h",
                     request.varied.name);
}

GroupWriter::GroupWriter(const Campaign& campaign, const FitRequest& request)
    : campaign_(campaign), request_(request) {
  std::vector<std::optional<std::size_t>> spanned{campaign.axis_of(request.varied)};
  for (const Parameter* input : request.with) spanned.push_back(campaign.axis_of(campaign.origin_of(*input)));
  for (const Parameter* input : campaign.inputs_in_use()) {
    if (std::ranges::count(spanned, campaign.axis_of(campaign.origin_of(*input))) == 0)
      shared_.push_back(input);
  }
  for (const Campaign::TextColumn& column : campaign.text_columns()) {
    if (std::ranges::count(spanned, column.axis) == 0) texts_.push_back(column);
  }
}

std::string GroupWriter::as_json(const GroupFit& fit) const {
  using nlohmann::ordered_json;
  ordered_json object;
  ordered_json& parameters = object["parameters"];
  for (const Campaign::TextColumn& column : texts_)
    parameters[column.name] = campaign_.text_at(column, fit.index);
  const Values point = campaign_.point(fit.index);
  for (const Parameter* input : shared_) parameters[std::string(input->name)] = point[*input];
  object["point"] = fit.index;
  object.update(law_as_json(fit.regimes.empty() ? Regime{} : fit.regimes.back()));
  if (!request_.with.empty() && !fit.regimes.empty())
    object["exponents"] = by_input(request_.with, fit.regimes.back().exponents);
  object["single_power_law"] = fit.is_single_law;
  ordered_json& locals = object["local_exponents"] = ordered_json::array();
  for (const GroupFit::Local& at : fit.locals)
    locals.push_back({{"mu", at.mu}, {"exponent", at.exponent}, {"mechanism", word(at.mechanism)}});
  object["note"] = fit.note;
  ordered_json& regimes = object["regimes"] = ordered_json::array();
  for (const Regime& regime : fit.regimes) {
    ordered_json& law = regimes.emplace_back(law_as_json(regime));
    law["caveats"] = caveat_words(regime.caveats);
    law["caveats_throughout"] = caveat_words(regime.caveats_throughout);
    if (!request_.with.empty()) law["exponents"] = by_input(request_.with, regime.exponents);
  }
  for (const char* key : {"crossovers", "crossover_errors"}) object[key] = ordered_json::array();
  for (const auto& [mu, error] : fit.crossovers) {
    object["crossovers"].push_back(mu);
    object["crossover_errors"].push_back(mu * error);
  }
  if (!request_.with.empty()) object["crossovers_at"] = by_input(request_.with, fit.reference);
  return object.dump(-1, ' ', false, ordered_json::error_handler_t::replace);
}

std::string GroupWriter::describe(const Regime& regime) const {
  std::string text = fmt::format("  p = {:.5f} +- {:.0e}", regime.exponent, regime.exponent_error);
  if (!std::isnan(regime.expected)) text += fmt::format(" (expected {:.5f})", regime.expected);
  if (!std::isnan(regime.prefactor)) text += fmt::format("   A = {:.6g}", regime.prefactor);
  for (std::size_t i = 0; i < regime.exponents.size(); ++i) {
    if (!std::isnan(regime.exponents[i]))
      text += fmt::format("\n    times |{}|^{:.4f}", request_.with[i]->name, regime.exponents[i]);
  }
  text += fmt::format("\n    {}, {} points, |mu| {:.3g} to {:.3g}\n", word(regime.mechanism), regime.points,
                      regime.least_mu, regime.greatest_mu);
  const auto list = [&](std::string_view where, unsigned caveats) {
    if (caveats != 0)
      text += fmt::format("    at {} points: {}\n", where, fmt::join(caveat_words(caveats), ", "));
  };
  list("all", regime.caveats_throughout);
  list("some", regime.caveats & ~regime.caveats_throughout);
  return text;
}

std::string GroupWriter::as_text(const GroupFit& fit) const {
  std::string text = title(fit.index) + "\n";
  for (std::size_t i = 0; i < fit.regimes.size(); ++i) {
    text += describe(fit.regimes[i]);
    if (i == fit.crossovers.size() || std::isnan(fit.crossovers[i].mu)) continue;
    text +=
        fmt::format("  crossover at |mu| = {:.4g}, a mass of {:.3g} Msun/h +- {:.2g}%", fit.crossovers[i].mu,
                    fit.crossovers[i].mu * si::kSolarMassesPerMpc, 100 * fit.crossovers[i].error);
    for (std::size_t j = 0; j < fit.reference.size(); ++j)
      text +=
          fmt::format(", {}|{}| = {:.4g}", j == 0 ? "where " : "", request_.with[j]->name, fit.reference[j]);
    text += "\n";
  }
  if (!fit.note.empty()) text += fmt::format("  {}\n", fit.note);
  return text + describe_locals(fit.locals);
}

std::string GroupWriter::csv_header() const {
  Csv csv;
  for (const Campaign::TextColumn& column : texts_) csv.text(column.name);
  for (const Parameter* input : shared_) {
    if (campaign_.axis_of(*input)) csv.text(input->name);
  }
  for (const char* name : {"point", "regime", "mechanism", "exponent", "exponent_error", "expected_exponent",
                           "prefactor", "mu_min", "mu_max", "points", "crossover"})
    csv.text(name);
  for (const Parameter* input : request_.with) csv.text(fmt::format("exponent_{}", input->name));
  csv.text("caveats");
  csv.text("note");
  csv.end_row();
  return csv.take();
}

std::string GroupWriter::as_csv(const GroupFit& fit) const {
  Csv csv;
  const Values point = campaign_.point(fit.index);
  for (std::size_t i = 0; i < std::max<std::size_t>(1, fit.regimes.size()); ++i) {
    const bool has_law = i < fit.regimes.size();
    const Regime regime =
        has_law ? fit.regimes[i] : Regime{.exponents = std::vector(request_.with.size(), kNaN)};
    for (const Campaign::TextColumn& column : texts_) csv.text(campaign_.text_at(column, fit.index));
    for (const Parameter* input : shared_) {
      if (campaign_.axis_of(*input)) csv.text(input->spell(point[*input]));
    }
    csv.integer(fit.index);
    csv.text(has_law ? std::to_string(i) : "");
    csv.text(has_law ? word(regime.mechanism) : "");
    for (const double value : {regime.exponent, regime.exponent_error, regime.expected, regime.prefactor,
                               regime.least_mu, regime.greatest_mu})
      csv.number(value);
    csv.integer(regime.points);
    csv.number(i < fit.crossovers.size() ? fit.crossovers[i].mu : kNaN);
    for (const double exponent : regime.exponents) csv.number(exponent);
    csv.text(has_law ? code_output("caveats").spell(static_cast<std::int8_t>(regime.caveats)) : "");
    csv.text(fit.note);
    csv.end_row();
  }
  return csv.take();
}

/// The labels of a group, and those of its inputs that are set by an axis with no labels.
std::string GroupWriter::title(std::uint64_t index) const {
  std::vector<std::string> parts;
  const auto tells_apart = [&](std::optional<std::size_t> axis) {
    return axis && campaign_.axes[*axis].labels.empty();
  };
  for (const Campaign::TextColumn& column : texts_) {
    if (column.label != nullptr || tells_apart(column.axis))
      parts.push_back(fmt::format("{}={}", column.name, campaign_.text_at(column, index)));
  }
  const Values point = campaign_.point(index);
  for (const Parameter* input : shared_) {
    if (tells_apart(campaign_.axis_of(*input)))
      parts.push_back(fmt::format("{}={:g}", input->name, point[*input]));
  }
  return parts.empty() ? "all points" : fmt::format("{}", fmt::join(parts, " "));
}

}  // namespace screenmap::cli
