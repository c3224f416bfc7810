#pragma once

/// Fitting text to a terminal.

#include <string>
#include <string_view>
#include <vector>

namespace screenmap::cli {

inline constexpr std::size_t kTerminalWidth = 80;

/// The columns that UTF-8 text takes, at one for each character.
[[nodiscard]] std::size_t width_of(std::string_view text);

/// `lead` and then `text`, broken at spaces into lines that each end in a newline. Later lines are indented
/// as far as `lead` is long, or by `indent` if that is given. `joint` ends each line but the last. A word
/// that is too long for a line, such as a path, stays whole.
[[nodiscard]] std::string wrapped(std::string_view lead, std::string_view text,
                                  std::size_t indent = std::string_view::npos, std::string_view joint = "");
[[nodiscard]] inline std::string wrapped(std::string_view text) { return wrapped("", text); }

/// Wraps each line that is too long. What is moved lines up with the line's last column, if it has columns.
/// A command to reproduce a point gets backslashes, so that it can still be pasted.
[[nodiscard]] std::string folded(std::string_view text);

/// Rows in aligned columns. The last column is wrapped, and the others are cut short if they leave it no
/// room.
[[nodiscard]] std::string tabulated(const std::vector<std::vector<std::string>>& rows);

}  // namespace screenmap::cli
