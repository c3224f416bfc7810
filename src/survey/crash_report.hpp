#pragma once

/// Says which point a rank was solving when it crashed, and leaves word for the run that resumes.

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace screenmap {

/// From now on SIGSEGV and its like are reported on stderr and in `log`, and then take their course.
/// It is called once, by the thread that solves.
void report_crashes(const std::string& rank, const std::filesystem::path& log);

/// The point that this process is solving.
void set_current_point(std::optional<std::uint64_t> index);

/// Reports a crash in the current point, if there is one. A signal handler may call it.
void report_crash(std::string_view cause);

/// Lets those signals end this process without a word or a core file.
void crash_quietly();

/// "SIGSEGV", or "signal 34".
[[nodiscard]] std::string signal_name(int number);

}  // namespace screenmap
