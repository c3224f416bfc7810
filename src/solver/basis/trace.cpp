#include "solver/basis/trace.hpp"

#include <string>

namespace screenmap {

void Trace::write(Level level, fmt::string_view format, fmt::format_args arguments) const {
  sink_(std::string(2 * static_cast<std::size_t>(level), ' ') + fmt::vformat(format, arguments));
}

}  // namespace screenmap
