#include "cli/output/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "cli/output/console.hpp"
#include "cli/output/layout.hpp"

namespace screenmap::cli {
namespace {

constexpr std::size_t kBarWidth = 20;
constexpr double kBarSeconds = 0.1;
/// A log gets its first line soon, and later ones ever more rarely.
constexpr double kFirstLineSeconds = 2;
constexpr double kLongestLineGap = 300;

}  // namespace

Progress::Progress() : is_terminal_(is_terminal(STDERR_FILENO)) {
  // screenmap.run reads the bar from a pipe, and draws it again where Python's output goes.
  if (const char* wish = std::getenv("SCREENMAP_PROGRESS")) is_terminal_ = wish == std::string_view("bar");
}

void Progress::update(std::uint64_t done, std::uint64_t rows) {
  done_ = done;
  if (!inherited_) {
    inherited_ = done;
    start_ = Clock::now();
    next_seconds_ = is_terminal_ ? kBarSeconds : kFirstLineSeconds;
    if (done > 0 && done < rows)
      tell(fmt::format("Resuming: {} of {} points {} done.", grouped(done), grouped(rows),
                       done == 1 ? "is" : "are"));
  }
  const double elapsed = seconds();
  if (elapsed < next_seconds_ || done == rows) return;
  next_seconds_ = elapsed + (is_terminal_ ? kBarSeconds : std::min(elapsed, kLongestLineGap));

  const double fraction = static_cast<double>(done) / static_cast<double>(rows);
  const double rate = static_cast<double>(fresh()) / elapsed;
  const std::string line =
      fmt::format("{:5.1f}%  {} of {}  {}/s  {} left", 100 * fraction, grouped(done), grouped(rows),
                  grouped(static_cast<std::uint64_t>(rate)),
                  rate > 0 ? describe_seconds(std::max(1.0, static_cast<double>(rows - done) / rate)) : "?");
  if (!is_terminal_) return tell(line);
  // A line that wrapped could not be written over. The brackets and a space take 3 columns, and the cursor 1.
  const std::size_t width = std::min(kBarWidth, kTerminalWidth - std::min(line.size() + 4, kTerminalWidth));
  const auto filled = static_cast<std::size_t>(fraction * static_cast<double>(width));
  std::fputs(fmt::format("\r[{:#<{}}{:.<{}}] {}\033[K", "", filled, "", width - filled, line).c_str(),
             stderr);
  is_open_ = true;
}

void Progress::close() {
  if (std::exchange(is_open_, false)) std::fputs("\r\033[K", stderr);
}

}  // namespace screenmap::cli
