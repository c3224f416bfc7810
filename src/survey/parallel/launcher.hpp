#pragma once

/// What a rank knows of the program that started it, such as mpirun or srun.

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

namespace screenmap {

struct Launch {
  int rank = 0;
  /// Whether there may be other ranks for MPI to join. Otherwise MPI is not started: that takes longer than a
  /// small survey does, fails on some login nodes, and can be done only once in a script that mpirun runs.
  bool needs_mpi = false;
};

/// What the launcher's variables say. With SCREENMAP_ALONE set, they are passed over.
[[nodiscard]] Launch launch();

/// Whether an entry of the environment, NAME=VALUE, is one of those variables.
[[nodiscard]] bool is_launcher_variable(std::string_view entry);

/// Whether srun has sent SIGTERM, as it does to all other ranks when one dies.
[[nodiscard]] bool is_terminated_by_srun();

/// After an abort or a signal, a launcher may not report the job's own exit code. This
/// writes the code to the file that SCREENMAP_EXIT_FILE names, if it is set.
void record_exit_code(int exit_code);

/// After an abort, Open MPI's mpirun waits for every host, even one that is down. If it is this rank's
/// parent, this leaves a process behind that kills it should it still run after `patience`, and returns true.
bool limit_life_of_mpirun(std::chrono::seconds patience);

/// That process is this program with this first argument, for which `main` must call `watch_mpirun`.
inline constexpr std::string_view kWatchMpirunArgument = "--watch-mpirun";
[[nodiscard]] int watch_mpirun(const std::vector<std::string>& words);

}  // namespace screenmap
