#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>

#include "cli/commands/commands.hpp"

namespace screenmap::cli {
namespace {

/// An installation, such as the Debian package, carries the source of the Python package.
std::string how_to_get_python(const std::filesystem::path& programs) {
  const std::filesystem::path source = programs.parent_path() / "share/screenmap";
  if (std::error_code unknown; !std::filesystem::exists(source / "pyproject.toml", unknown))
    return "In the source folder, run scripts/quickstart, or 'pip install .' in a virtual environment.";
  return fmt::format(
      "These commands build it, in a few minutes. The first is for Debian and Ubuntu.\n"
      "  sudo apt install $(cat '{0}/debian-packages.txt')\n"
      "  python3 -m venv ~/screenmap-venv && . ~/screenmap-venv/bin/activate\n"
      "  pip install '{0}'",
      source.string());
}

}  // namespace

void hand_to_python(std::vector<std::string> words) {
  const std::string program = words.front() = "screenmap-" + words.front();
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  // The one beside this program belongs to the same installation.
  std::error_code unknown;
  const std::filesystem::path programs =
      std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path();
  execv((programs / program).c_str(), arguments.data());
  execvp(program.c_str(), arguments.data());
  throw std::runtime_error(fmt::format("{} is part of the Python package, which is not installed.\n{}",
                                       program, how_to_get_python(programs)));
}

}  // namespace screenmap::cli
