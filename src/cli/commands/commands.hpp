#pragma once

/// One function for each command. Each returns the exit code, prints results to stdout and messages to
/// stderr.

#include <optional>
#include <string>
#include <vector>

#include "judging/theories.hpp"
#include "store/merge.hpp"
#include "store/results_file.hpp"
#include "survey/parallel/communicator.hpp"

namespace screenmap::cli {

struct RunOptions {
  std::string campaign;
  std::optional<std::string> output;
  std::optional<std::string> max_time;
  std::optional<std::string> shard;
  ResultsPaths reuse;
  bool force = false;
  bool isolate = false;
};
int run(Communicator& communicator, const RunOptions& options);

int check(const std::string& path);

struct SolveOptions {
  std::vector<std::string> assignments;
  std::optional<std::string> profile;
  bool json = false;
  bool force = false;
  bool trace = false;
};
int solve(const SolveOptions& options);

int parameters(bool as_json);
int list_tests(bool as_json);
int info(const ResultsPaths& results);
int export_results(const ResultsPaths& results, const std::vector<std::string>& at);
int merge(const MergeRequest& request);

struct FitOptions {
  ResultsPaths results;
  std::optional<std::string> vary;
  std::string of = "r_star";
  std::vector<std::string> with;
  std::vector<std::string> at;
  std::vector<std::string> without;
  bool summary = false;
  bool csv = false;
  bool json = false;
};
int fit(const FitOptions& options);

struct VerdictOptions {
  ResultsPaths results;
  Scope scope;
  std::vector<std::string> without;
  bool json = false;
  bool csv = false;
};
int verdict(const VerdictOptions& options);

struct BoundaryOptions {
  ResultsPaths results;
  Scope scope{.over = {std::string(kOverNone)}};
  std::vector<std::string> without;
  std::string of = "viable";
  bool regions = false;
  bool json = false;
  bool csv = false;
};
int boundary(Communicator& communicator, const BoundaryOptions& options);

/// Replaces this process by the Python package's `screenmap-COMMAND`. The first word is the command.
[[noreturn]] void hand_to_python(std::vector<std::string> words);

}  // namespace screenmap::cli
