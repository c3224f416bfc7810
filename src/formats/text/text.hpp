#pragma once

/// Text and numbers as people save and type them. Every input file is read through here.

#include <cstddef>
#include <filesystem>
#include <fstream>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace screenmap {

/// Where in the user's input something stands. A line or column of 0 is unknown.
struct Place {
  std::string file;
  std::size_t line = 0;
  std::size_t column = 0;
};

/// The message after "file:line:column: ".
[[nodiscard]] std::string located(const Place& place, std::string_view message);

/// Throws an InputError with that text.
[[noreturn]] void refuse(const Place& place, std::string_view message);

/// Opens an input file, or refuses it with the cause. `asked_at` is where it was named.
[[nodiscard]] std::ifstream open_input(const std::filesystem::path& path, const Place& asked_at);

/// Stands for bytes of an unknown code page. They do no harm in a comment.
inline constexpr std::string_view kUndecoded = "\uFFFD";

/// The bytes of a text file as UTF-8 with plain line ends. UTF-16 and UTF-32 are recognised, and what is not
/// valid UTF-8 is taken as Windows-1252, which holds Latin-1.
[[nodiscard]] std::string decode(std::string bytes, const Place& place);

[[nodiscard]] std::string read_text(const std::filesystem::path& path, std::size_t most_bytes,
                                    const Place& asked_at);

[[nodiscard]] constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
[[nodiscard]] constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

[[nodiscard]] std::string_view trim(std::string_view text);
[[nodiscard]] std::string lower_case(std::string_view text);

/// `text` in quotes for a message, cut short if it is long.
[[nodiscard]] std::string quoted_briefly(std::string_view text);

/// A decimal number, also as `1d-5`, Fortran's `0.1234-101`, `010`, `1_000`, `.inf` or with a Unicode minus.
/// NaN is a number here, so that the caller can name it.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

/// The refusal of a value that `parse_number` cannot read. `shown` describes it.
[[nodiscard]] std::string not_a_number(std::string_view what, std::string_view shown);

/// " Did you mean 'x'?" if one of `known` is close to `word`; else `otherwise`.
[[nodiscard]] std::string suggestion(std::string_view word, std::span<const std::string_view> known,
                                     std::string_view otherwise);

}  // namespace screenmap
