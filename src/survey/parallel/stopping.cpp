#include "survey/parallel/stopping.hpp"

#include <fmt/format.h>

#include <array>
#include <atomic>
#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/split.hpp>
#include <csignal>
#include <vector>

#include "formats/text/text.hpp"

namespace screenmap {
namespace {

std::atomic<int>& caught() {
  static constinit std::atomic<int> signal{0};
  return signal;
}

bool& is_catching() {
  static constinit bool value = false;
  return value;
}

}  // namespace

void catch_stop_signals() {
  is_catching() = true;
  for (const int signal : kStopSignals) {
    struct sigaction action {};
    action.sa_handler = [](int number) { caught() = number; };
    action.sa_flags = static_cast<int>(signal == SIGINT ? SA_RESTART | SA_RESETHAND : SA_RESTART);
    sigaction(signal, &action, nullptr);
  }
}

void reclaim_stop_signals() {
  if (is_catching()) catch_stop_signals();
}

std::optional<std::string_view> stop_signal() {
  const int signal = caught();
  if (signal == 0) return std::nullopt;
  if (signal == SIGINT) return "Ctrl-C";
  return signal == SIGUSR1 ? "SIGUSR1" : "SIGTERM";
}

std::chrono::duration<double> parse_duration(std::string_view text) {
  constexpr std::array<double, 4> kSeconds{86400, 3600, 60, 1};
  const bool has_days = text.find('-') < text.find(':') && text.find('-') == text.rfind('-');
  std::vector<std::string> fields;
  boost::split(fields, text, boost::is_any_of(has_days ? "-:" : ":"));
  std::size_t unit = fields.size() == 3 ? 1 : 2;
  if (has_days) unit = 0;

  double seconds = 0;
  for (const std::string& field : fields) {
    const double value = parse_number(field).value_or(-1);
    if (unit == kSeconds.size() || !(value >= 0 && value < 1e6)) {
      refuse({}, fmt::format("--max-time {} is not a duration: write HH:MM:SS, or D-HH:MM:SS.",
                             quoted_briefly(text)));
    }
    seconds += value * kSeconds.at(unit++);
  }
  return std::chrono::duration<double>(seconds);
}

}  // namespace screenmap
