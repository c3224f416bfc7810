#pragma once

/// Plain values as the bytes in which they travel between ranks and into files.

#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

namespace screenmap {

using Bytes = std::vector<std::uint8_t>;

template <class Value>
[[nodiscard]] Bytes to_bytes(std::span<const Value> values) {
  static_assert(std::is_trivially_copyable_v<Value>);
  Bytes bytes(values.size_bytes());
  if (!bytes.empty()) std::memcpy(bytes.data(), values.data(), bytes.size());
  return bytes;
}

template <class Value>
[[nodiscard]] std::vector<Value> from_bytes(const Bytes& bytes) {
  std::vector<Value> values(bytes.size() / sizeof(Value));
  if (!values.empty()) std::memcpy(values.data(), bytes.data(), values.size() * sizeof(Value));
  return values;
}

}  // namespace screenmap
