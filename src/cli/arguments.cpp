#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <functional>
#include <nlohmann/json.hpp>
#include <sstream>

#include "analysis/fit/fit.hpp"
#include "cli/commands/commands.hpp"
#include "cli/commands/examples.hpp"
#include "cli/commands/hicola.hpp"
#include "cli/output/console.hpp"
#include "formats/text/text.hpp"
#include "physics/body/sizes.hpp"
#include "screenmap/physics/errors.hpp"

namespace screenmap::cli {
namespace {

/// Every command with its options. Unlike the help, this is laid out alike by every version of CLI11.
nlohmann::ordered_json commands_as_json(const CLI::App& app) {
  nlohmann::ordered_json all;
  for (const CLI::App* command : app.get_subcommands({})) {
    nlohmann::ordered_json options = nlohmann::ordered_json::array();
    for (const CLI::Option* option : command->get_options()) {
      if (option == command->get_help_ptr()) continue;
      std::vector<std::string> flags;
      for (const std::string& letter : option->get_snames()) flags.push_back("-" + letter);
      for (const std::string& word : option->get_lnames()) flags.push_back("--" + word);
      std::string value = option->get_option_text();
      if (value.empty() && option->get_items_expected_max() > 0) value = option->get_type_name();
      options.push_back({{"flags", flags}, {"value", value}, {"meaning", option->get_description()}});
    }
    all.push_back(
        {{"name", command->get_name()}, {"purpose", command->get_description()}, {"options", options}});
  }
  return all;
}

/// The command line. Parsing it picks the action.
class Arguments {
 public:
  explicit Arguments(std::optional<Communicator>& communicator) {
    const Provenance build = this_build();
    app_.set_version_flag(
        "--version", fmt::format("screenmap {} ({})\n{}", build.version, build.git_commit, build.libraries));
    app_.footer(
        "To begin, 'screenmap examples DIR' copies campaigns to run and to edit.\n"
        "Exit codes: 0 done; 1 a run-time failure; 2 bad input; 75 stopped early, run again to go on.");
    app_.require_subcommand(0, 1);
    // For the manual's reference. An empty group keeps it out of the help.
    app_.add_flag_callback("--commands-json",
                           [this] {
                             action_ = [this] {
                               print(commands_as_json(app_).dump(2) + "\n");
                               return 0;
                             };
                           })
        ->group("");
    add_surveying(communicator);
    add_reading();
    add_fit();
    add_judging(communicator);
    add_hicola();
    command("plot", "Draw maps, profiles and fits (Python package)", [] { return 0; });
    command("sensitivity", "Rank the inputs by their share of an output's variance (Python package)",
            [] { return 0; });
    command("report", "Answer a survey's questions in one HTML file (Python package)", [] { return 0; });
    command("derive", "Derive the coefficients from a Lagrangian (Python package)", [] { return 0; });
  }

  int act(std::vector<std::string> words, bool speaks) {
    if (words.empty()) words.emplace_back("--help");
    std::vector<std::string_view> names;
    for (const CLI::App* known : app_.get_subcommands({})) names.push_back(known->get_name());
    const std::string first = words.front();
    if (!first.starts_with('-') && std::ranges::find(names, first) == names.end()) {
      refuse({}, fmt::format("unknown command {}.{}", quoted_briefly(first),
                             suggestion(first, names, " 'screenmap --help' lists them.")));
    }
    try {
      std::ranges::reverse(words);
      app_.parse(words);
    } catch (const CLI::Success& request) {
      std::ostringstream help;
      const int exit_code = app_.exit(request, help);
      if (speaks) show(help.str());
      return exit_code;
    } catch (const CLI::ParseError& error) {
      if (speaks)
        tell(fmt::format("{}. See 'screenmap {}--help'.", error.what(),
                         first.starts_with('-') ? "" : first + " "));
      return kExitBadInput;
    }
    if (!action_) refuse({}, "no command is given: 'screenmap --help' lists them.");
    return action_();
  }

 private:
  CLI::App& command(const std::string& name, const std::string& purpose, std::function<int()> action) {
    return *app_.add_subcommand(name, purpose)->callback([this, action = std::move(action)] {
      action_ = action;
    });
  }

  static void add_results(CLI::App& command, ResultsPaths& paths) {
    command.add_option("results", paths, "A results file, or all the shards of a campaign")
        ->required()
        ->type_name("OUT.h5");
  }

  void add_surveying(std::optional<Communicator>& communicator) {
    CLI::App& running = command("run", "Survey a campaign, or go on with one; parallel under mpirun",
                                [&] { return run(*communicator, run_); });
    running.add_option("campaign", run_.campaign, "The campaign")->required()->type_name("CAMPAIGN.yaml");
    running.add_option("-o,--output", run_.output, "The results file; by default named after the campaign")
        ->type_name("OUT.h5");
    running.add_flag("--force", run_.force, "Start afresh, replacing that file");
    running.add_option("--max-time", run_.max_time, "Stop cleanly after this long")->type_name("HH:MM:SS");
    running.add_option("--shard", run_.shard, "Do only part I of N, counting from 0")->type_name("I/N");
    running
        .add_option("--reuse", run_.reuse, "Take over the points that an earlier run, or its shards, solved")
        ->type_name("OLD.h5");
    running.add_flag("--isolate", run_.isolate,
                     "Solve in child processes, and mark points that crash as failed");

    command("check",
            "Validate a campaign; show its files, axes and size, where each operator matters, and a sample's "
            "findings",
            [this] { return check(path_); })
        .add_option("campaign", path_, "The campaign")
        ->required()
        ->type_name("CAMPAIGN.yaml");

    CLI::App& solving = command("solve", "Solve one point", [this] { return solve(solve_); });
    solving.add_option("inputs", solve_.assignments, "Any inputs, and tolerance, theory or hi_class")
        ->type_name("NAME=VALUE");
    solving.add_flag("--json", solve_.json, "Print JSON");
    solving.add_option("--profile", solve_.profile, "Write the profiles as CSV")->type_name("OUT.csv");
    solving.add_flag("--force", solve_.force, "Replace that file");
    solving.add_flag("--trace", solve_.trace, "Show each step, mesh and Newton run on stderr");
    solving.footer("Example: screenmap solve alpha_B=1.2 Gamma=0.9 delta_c=200 R=2");

    command("parameters", "List every input and output", [this] {
      return parameters(lists_json_);
    }).add_flag("--json", lists_json_, "Print JSON");
    command("tests", "List the catalogue of tests, with their bounds and sources", [this] {
      return list_tests(lists_json_);
    }).add_flag("--json", lists_json_, "Print JSON");

    CLI::App& copying =
        command("examples", "Copy the example campaigns and the cluster templates into a folder",
                [this] { return copy_examples(examples_); });
    copying.add_option("folder", examples_.folder, "It is made if it does not exist")
        ->required()
        ->type_name("DIR");
    copying.add_flag("--force", examples_.force, "Replace the files that have been edited");
  }

  void add_hicola() {
    CLI::App& writing =
        command("hicola", "Write a theory's two files for Hi-COLA", [this] { return hicola(hicola_); });
    writing.add_option("theory", hicola_.theory, "A campaign, a table, or NAME=VALUE as for solve")
        ->required()
        ->type_name("THEORY");
    writing.add_option("-o,--output", hicola_.prefix, "Write NAME_expansion.txt and NAME_force.txt")
        ->type_name("NAME");
    writing.add_option("--point", hicola_.point, "Take the theory of this point, from 0")->type_name("N");
    writing.add_flag("--force", hicola_.force, "Replace those files");
    writing.footer("Example: screenmap hicola theory=ndgp H0_rc=1 -o ndgp");
  }

  void add_reading() {
    add_results(command("info", "Show the progress, findings and provenance of a results file",
                        [this] { return info(results_); }),
                results_);
    CLI::App& exporting =
        command("export", "Print a results file as CSV", [this] { return export_results(results_, at_); });
    add_results(exporting, results_);
    add_at(exporting, at_);

    CLI::App& merging =
        command("merge", "Join shards into one results file", [this] { return merge(merge_); });
    merging.add_option("shards", merge_.shards, "The shards")->required()->type_name("SHARD.h5");
    merging.add_option("-o,--output", merge_.output, "The whole results file")
        ->required()
        ->type_name("OUT.h5");
    merging.add_flag("--force", merge_.force, "Replace that file");
    merging.add_flag("--partial", merge_.partial, "Leave missing points pending, for 'run' to finish");
  }

  static CLI::Option* add_names(CLI::App& command, const std::string& flag, std::vector<std::string>& names,
                                const std::string& purpose) {
    return command.add_option(flag, names, purpose)
        ->delimiter(',')
        ->allow_extra_args(false)
        ->option_text("NAME,...");
  }

  static void add_at(CLI::App& command, std::vector<std::string>& at) {
    command.add_option("--at", at, "Keep only the points at this label, or nearest to this value")
        ->allow_extra_args(false)
        ->option_text("NAME=VALUE");
  }

  static void add_without(CLI::App& command, std::vector<std::string>& caveats,
                          const std::string& by_default) {
    add_names(command, "--without", caveats,
              "Leave out the points with these caveats. By default: " + by_default)
        ->option_text("CAVEAT,...|none");
  }

  void add_fit() {
    CLI::App& fitting = command("fit", "Find the power laws r_star = A |mu|^p, and their crossovers",
                                [this] { return fit(fit_); });
    add_results(fitting, fit_.results);
    fitting.add_option("--vary", fit_.vary, "The axis along which mu changes")
        ->check(CLI::IsMember(std::vector<std::string>(kVariedInputs.begin(), kVariedInputs.end())));
    fitting.add_option("--of", fit_.of, "Fit another positive output, such as r_chameleon")
        ->option_text("NAME");
    add_names(fitting, "--with", fit_.with, "Fit a power of each of these inputs too");
    add_at(fitting, fit_.at);
    add_without(fitting, fit_.without, "none");
    CLI::Option* summary =
        fitting.add_flag("--summary", fit_.summary, "Count the curves that follow each law");
    CLI::Option* json = fitting.add_flag("--json", fit_.json, "Print JSON");
    fitting.add_flag("--csv", fit_.csv, "Print a row for each regime")->excludes(json)->excludes(summary);
  }

  static void add_scope(CLI::App& command, Scope& scope, const std::string& default_over) {
    const auto set_over = [&scope](const std::vector<std::string>& names) {
      scope.over = names;
      std::ranges::replace(scope.over, std::string(), std::string(kOverAll));
    };
    command
        .add_option_function<std::vector<std::string>>(
            "--over", set_over,
            "The inputs, labels or tables that one theory spans; or all, for every object and z; or none. "
            "Without it: " +
                default_over)
        ->delimiter(',')
        ->type_size(0, 1)
        ->allow_extra_args(false)
        ->option_text("[NAME,...]");
    add_at(command, scope.at);
  }

  void add_judging(std::optional<Communicator>& communicator) {
    CLI::App& judging = command("verdict", "Say which theories pass, and what rules out the others",
                                [this] { return verdict(verdict_); });
    add_results(judging, verdict_.results);
    add_scope(judging, verdict_.scope, std::string(kOverAll));
    add_without(judging, verdict_.without, "strong_field,truncated");
    CLI::Option* json = judging.add_flag("--json", verdict_.json, "Print JSON");
    judging.add_flag("--csv", verdict_.csv, "Print a row for each theory")->excludes(json);

    CLI::App& tracing =
        command("boundary", "Find the edge of what is viable, or between mechanisms; parallel under mpirun",
                [&] { return boundary(*communicator, boundary_); });
    add_results(tracing, boundary_.results);
    add_names(tracing, "--along", boundary_.scope.along,
              "The axis to bisect along, or two for a curve in their plane")
        ->required()
        ->option_text("AXIS[,AXIS] REQUIRED");
    add_scope(tracing, boundary_.scope, std::string(kOverNone));
    add_without(tracing, boundary_.without,
                "strong_field,truncated where verdicts are compared, and none for single points");
    tracing.add_option("--of", boundary_.of, "What differs across the edge")
        ->check(CLI::IsMember({"viable", "status", "mechanism"}))
        ->capture_default_str();
    tracing.add_flag("--regions", boundary_.regions, "Outline what each test rules out, and what is viable");
    CLI::Option* csv = tracing.add_flag("--csv", boundary_.csv, "Print CSV even on a terminal");
    tracing
        .add_flag("--json", boundary_.json,
                  "Print curves or regions as JSON, with a count of the failed solves")
        ->excludes(csv);
  }

  CLI::App app_{"Surveys of screening in luminal Horndeski gravity.", "screenmap"};
  std::function<int()> action_;
  RunOptions run_;
  SolveOptions solve_;
  HiColaOptions hicola_;
  ExamplesOptions examples_;
  MergeRequest merge_;
  FitOptions fit_;
  VerdictOptions verdict_;
  BoundaryOptions boundary_;
  std::string path_;
  ResultsPaths results_;
  std::vector<std::string> at_;
  bool lists_json_ = false;
};

}  // namespace

int obey(const std::vector<std::string>& words, std::optional<Communicator>& communicator) {
  return Arguments(communicator).act(words, !communicator || communicator->is_master());
}

}  // namespace screenmap::cli
