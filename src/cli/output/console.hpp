#pragma once

/// What the commands share in talking to the user.

#include <cstdint>
#include <string>
#include <string_view>

#include "campaign/reader/reader.hpp"
#include "store/schema.hpp"

namespace screenmap::cli {

/// A result, to stdout. Throws if it cannot be written, unless only because its reader has left.
void print(std::string_view text);

/// The same for whole lines that people read, which are wrapped to the width of a terminal.
void show(std::string_view text);

/// Whether a person reads that stream, also under mpirun.
[[nodiscard]] bool is_terminal(int descriptor);

/// A message, to stderr. It is wrapped for a terminal, and stays one line in a log.
void tell(std::string_view message);

/// Tells the warnings of a reading, and returns its campaign.
[[nodiscard]] Campaign heed(Reading reading);

/// Such as "1,200,000", and "3 min 20 s".
[[nodiscard]] std::string grouped(std::uint64_t count);
[[nodiscard]] std::string describe_seconds(double seconds);

[[nodiscard]] Provenance this_build();

}  // namespace screenmap::cli
