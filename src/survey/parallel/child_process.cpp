#include "survey/parallel/child_process.hpp"

#include <spawn.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

#include "survey/parallel/launcher.hpp"
#include "survey/parallel/stopping.hpp"

namespace screenmap {

pid_t start_child(std::vector<std::string> words, std::optional<int> input) {
  words.insert(words.begin(), "screenmap");
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  std::vector<char*> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!is_launcher_variable(*variable)) variables.push_back(*variable);
  }
  variables.push_back(nullptr);

  sigset_t blocked;
  sigemptyset(&blocked);
  for (const int signal : kStopSignals) sigaddset(&blocked, signal);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &blocked);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (input) posix_spawn_file_actions_adddup2(&actions, *input, STDIN_FILENO);

  // This name holds even if the program has been replaced on the disk meanwhile.
  pid_t child = 0;
  const int error =
      posix_spawn(&child, "/proc/self/exe", &actions, &attributes, arguments.data(), variables.data());
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start a process");
  return child;
}

}  // namespace screenmap
