#pragma once

#include <istream>
#include <string>

#include "formats/text/notes.hpp"
#include "screenmap/physics/theory.hpp"

namespace screenmap {

struct HiClassFile {
  Background background;
  /// α_B + α_M was only noise, as in f(R), and has been set to zero.
  bool lost_vainshtein_noise = false;
  double h = 0;
};

/// Above this redshift the α's of such a file are themselves noisy.
inline constexpr double kNoisyRedshift = 20;

/// Reads the background output of hi_class 2 or 3 or of mochi_class, a line at a time.
[[nodiscard]] HiClassFile parse_hi_class(std::istream& stream, const std::string& file, Notes& notes);

}  // namespace screenmap
