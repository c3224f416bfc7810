#include "cli/output/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "cli/output/layout.hpp"

namespace screenmap::cli {

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno != EPIPE) throw std::system_error(errno, std::generic_category(), "cannot write the output");
}

void show(std::string_view text) { print(folded(text)); }

bool is_terminal(int descriptor) {
  // mpirun gives its ranks a pipe or a terminal of its own making, so it is mpirun's own stream that tells.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return isatty(descriptor) != 0;
  std::error_code unknown;
  const std::string device =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/{}", getppid(), descriptor), unknown).string();
  return device.starts_with("/dev/pts/") || device.starts_with("/dev/tty");
}

void tell(std::string_view message) {
  static const bool wraps = is_terminal(STDERR_FILENO);
  const std::string text = fmt::format("{}\n", message);
  std::fputs((wraps ? folded(text) : text).c_str(), stderr);
}

Campaign heed(Reading reading) {
  for (const std::string& warning : reading.warnings) tell("warning: " + warning);
  return std::move(reading.campaign);
}

std::string grouped(std::uint64_t count) { return fmt::format("{}", fmt::group_digits(count)); }

std::string describe_seconds(double seconds) {
  const auto whole = static_cast<std::uint64_t>(seconds);
  if (seconds < 1e-3) return fmt::format("{:.0f} us", seconds * 1e6);
  if (seconds < 1) return fmt::format("{:.3g} ms", seconds * 1e3);
  if (seconds < 100) return fmt::format("{:.1f} s", seconds);
  if (seconds < 6000) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", grouped(whole / 3600), whole / 60 % 60);
}

}  // namespace screenmap::cli
