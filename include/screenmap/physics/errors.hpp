#pragma once

#include <stdexcept>

namespace screenmap {

/// Something the user wrote or named is wrong. The message gives the place, the cause and the remedy.
/// The program exits 2 on it, and 1 on any other exception.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace screenmap
