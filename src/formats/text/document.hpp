#pragma once

#include <memory>
#include <string>
#include <vector>

#include "formats/text/text.hpp"

namespace screenmap {

inline constexpr std::size_t kMostDocumentBytes = std::size_t{16} << 20;
inline constexpr std::size_t kMostDocumentDepth = 32;
inline constexpr std::size_t kMostDocumentNodes = 5'000'000;  ///< with every alias expanded

/// A node of a YAML document that knows its place. Merge keys are resolved, and no key stands twice.
struct Node {
  enum class Kind : std::int8_t { null, scalar, list, map };
  using Pointer = std::shared_ptr<const Node>;
  struct Entry {
    Pointer key;
    Pointer value;
  };

  Kind kind = Kind::null;
  Place place;
  std::string text;
  std::vector<Pointer> items;
  std::vector<Entry> entries;

  /// The value of a key of a map, or null.
  [[nodiscard]] const Node* find(std::string_view key) const;

  /// Each of these refuses a node of another form. `what` names the node in the message.
  [[nodiscard]] double number(std::string_view what) const;
  [[nodiscard]] std::uint64_t whole_number(std::string_view what, double least, double most) const;
  [[nodiscard]] const std::string& word(std::string_view what) const;
  void expect_map(std::string_view what, std::span<const std::string_view> keys) const;
};

/// Parses the one YAML document in `text`.
[[nodiscard]] Node::Pointer parse_document(const std::string& text, const std::string& file);

}  // namespace screenmap
