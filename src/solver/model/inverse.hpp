#pragma once

#include <functional>

namespace screenmap {

/// The argument in (0, `limit`) at which a rising function that starts from zero reaches `target` > 0, or
/// `limit` if it never does. The root is bracketed in its logarithm, since it may lie in any decade.
[[nodiscard]] double invert_rising(const std::function<double(double)>& function, double target,
                                   double limit);

}  // namespace screenmap
