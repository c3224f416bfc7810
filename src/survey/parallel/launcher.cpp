#include "survey/parallel/launcher.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "store/output_files.hpp"
#include "survey/parallel/child_process.hpp"
#include "survey/parallel/stopping.hpp"

namespace screenmap {
namespace {

/// The variables in which a launcher tells a process its rank, and the number of ranks if it does.
struct LauncherVariables {
  const char* rank;
  const char* size;
  bool offers_mpi = true;
};

/// The innermost first: mpirun may start its daemons through srun, and its ranks then have both sets.
constexpr std::array kLaunchers{
    LauncherVariables{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    LauncherVariables{"MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"},
    LauncherVariables{"PMI_RANK", "PMI_SIZE"},
    LauncherVariables{"PALS_RANKID", nullptr},
    LauncherVariables{"ALPS_APP_PE", nullptr},
    LauncherVariables{"PMIX_RANK", "SLURM_STEP_NUM_TASKS"},
    LauncherVariables{"SLURM_PROCID", "SLURM_STEP_NUM_TASKS", false},
};

/// Empty if it is not set.
std::string_view environment_value(const char* name) {
  const char* value = name != nullptr ? std::getenv(name) : nullptr;
  return value != nullptr ? value : "";
}

bool is_in_environment(const char* name) { return std::getenv(name) != nullptr; }

/// A daemon, which may serve other jobs too, has another name.
bool is_open_mpirun(pid_t process) {
  std::string name;
  std::ifstream(fmt::format("/proc/{}/comm", process)) >> name;
  return std::ranges::any_of(std::array{"mpirun", "mpiexec", "orterun", "prterun"},
                             [&](const char* known) { return name.starts_with(known); });
}

std::vector<int> open_files() {
  std::vector<int> files;
  std::error_code unknown;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", unknown))
    files.push_back(std::stoi(entry.path().filename().string()));
  return files;
}

/// It looks too often for the number of the process to pass to another unseen.
bool ends_within(const std::string& link_to_program, std::chrono::milliseconds patience) {
  constexpr std::chrono::milliseconds kPause{20};
  for (char first = 0; readlink(link_to_program.c_str(), &first, 1) > 0; patience -= kPause) {
    if (patience.count() <= 0) return false;
    poll(nullptr, 0, kPause.count());
  }
  return true;
}

}  // namespace

Launch launch() {
  if (!environment_value("SCREENMAP_ALONE").empty()) return {};
  for (const LauncherVariables& launcher : kLaunchers) {
    const std::string_view rank = environment_value(launcher.rank);
    if (rank.empty()) continue;
    Launch found{.needs_mpi = launcher.offers_mpi && environment_value(launcher.size) != "1"};
    std::from_chars(rank.begin(), rank.end(), found.rank);
    return found;
  }
  return {};
}

bool is_launcher_variable(std::string_view entry) {
  const std::string_view name = entry.substr(0, entry.find('='));
  return std::ranges::any_of(kLaunchers, [&](const LauncherVariables& launcher) {
    return name == launcher.rank || (launcher.size != nullptr && name == launcher.size);
  });
}

bool is_terminated_by_srun() { return is_in_environment("SLURM_STEP_ID") && stop_signal() == "SIGTERM"; }

void record_exit_code(int exit_code) {
  const std::string_view path = environment_value("SCREENMAP_EXIT_FILE");
  try {
    if (!path.empty()) write_text_files({{path, fmt::format("{}\n", exit_code)}});
  } catch (const std::runtime_error& error) {
    std::cerr << fmt::format("SCREENMAP_EXIT_FILE: {} The exit code is {}.\n", error.what(), exit_code);
  }
}

bool limit_life_of_mpirun(std::chrono::seconds patience) {
  if (!is_in_environment("OMPI_COMM_WORLD_SIZE") || !is_open_mpirun(getppid())) return false;
  try {
    start_child(
        {std::string(kWatchMpirunArgument), std::to_string(getppid()), std::to_string(patience.count())});
    return true;
  } catch (const std::system_error&) {
    return false;
  }
}

int watch_mpirun(const std::vector<std::string>& words) {
  const pid_t mpirun = std::stoi(words.at(1));
  // mpirun waits until a rank's pipes are closed.
  for (const int file : open_files()) close(file);
  // On SIGTERM it would only begin another abort, and wait again.
  if (!ends_within(fmt::format("/proc/{}/exe", mpirun), std::chrono::seconds(std::stoi(words.at(2)))) &&
      is_open_mpirun(mpirun))
    kill(mpirun, SIGKILL);
  return 0;
}

}  // namespace screenmap
