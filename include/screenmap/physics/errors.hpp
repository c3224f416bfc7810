#pragma once

#include <stdexcept>

namespace screenmap {

/// Something the user wrote or named is wrong. The message gives the place, the cause and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline constexpr int kExitFailure = 1;
inline constexpr int kExitBadInput = 2;
inline constexpr int kExitStopped = 75;  ///< EX_TEMPFAIL: run again to go on

[[nodiscard]] inline int exit_code_for(const std::exception& error) {
  return dynamic_cast<const InputError*>(&error) != nullptr ? kExitBadInput : kExitFailure;
}

}  // namespace screenmap
