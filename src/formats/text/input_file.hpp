#pragma once

#include <filesystem>
#include <istream>
#include <memory>

#include "formats/text/text.hpp"

namespace screenmap {

/// The bytes of a text file, through gzip if it is compressed. A file in a known binary format is refused by
/// the name of that format. The only place to seek is the start.
class InputFile : public std::istream {
 public:
  /// `asked_at` is where the file was named.
  InputFile(const std::filesystem::path& path, const Place& asked_at);

 private:
  std::unique_ptr<std::streambuf> buffer_;
};

}  // namespace screenmap
