#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>

#include "screenmap/cli/commands.hpp"

namespace screenmap::cli {

void hand_to_python(std::vector<std::string> words) {
  const std::string program = words.front() = "screenmap-" + words.front();
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  // The one beside this program belongs to the same installation.
  std::error_code unknown;
  execv((std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path() / program).c_str(),
        arguments.data());
  execvp(program.c_str(), arguments.data());
  throw std::runtime_error(
      fmt::format("{} is part of the Python package, which is not installed. In the source folder, run "
                  "scripts/quickstart, "
                  "or 'pip install .' in a virtual environment.",
                  program));
}

}  // namespace screenmap::cli
