#pragma once

#include <array>
#include <chrono>
#include <csignal>
#include <optional>
#include <string_view>

namespace screenmap {

inline constexpr std::array kStopSignals{SIGUSR1, SIGTERM, SIGINT};

/// Makes those signals ask for a clean stop. A second SIGINT ends the process at once.
void catch_stop_signals();

/// Catches them again, if they were caught before a library put in handlers of its own.
void reclaim_stop_signals();

/// The name of the signal that has asked this process to stop, if any has.
[[nodiscard]] std::optional<std::string_view> stop_signal();

/// A duration in one of Slurm's forms: M, M:S, H:M:S, D-H, D-H:M or D-H:M:S. Throws an InputError otherwise.
[[nodiscard]] std::chrono::duration<double> parse_duration(std::string_view text);

}  // namespace screenmap
