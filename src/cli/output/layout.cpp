#include "cli/output/layout.hpp"

#include <algorithm>
#include <numeric>

namespace screenmap::cli {
namespace {

constexpr std::size_t kColumnGap = 2;
constexpr std::size_t kLeastLastColumn = 18;
constexpr std::string_view kCommandStart = "screenmap solve ";

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; }

std::string fitted(std::string cell, std::size_t width) {
  if (width_of(cell) <= width) return cell.append(width - width_of(cell), ' ');
  while (width_of(cell) >= width)
    cell.erase(std::ranges::find_if(cell.rbegin(), cell.rend(), starts_character).base() - 1, cell.end());
  return cell + "~";
}

}  // namespace

std::size_t width_of(std::string_view text) { return std::ranges::count_if(text, starts_character); }

std::string wrapped(std::string_view lead, std::string_view text, std::size_t indent,
                    std::string_view joint) {
  if (indent == std::string_view::npos) indent = width_of(lead);
  std::string lines(lead);
  std::size_t used = width_of(lead);
  while (!text.empty()) {
    // A word comes with the spaces before it.
    const std::size_t start = std::min(text.find_first_not_of(' '), text.size());
    std::string_view word = text.substr(0, text.find(' ', start));
    text.remove_prefix(word.size());
    if (used > indent && used + width_of(word) + (text.empty() ? 0 : joint.size()) > kTerminalWidth) {
      lines.erase(lines.find_last_not_of(' ') + 1).append(joint).append("\n").append(indent, ' ');
      used = indent;
      word.remove_prefix(start);
    }
    lines += word;
    used += width_of(word);
  }
  return lines.erase(lines.find_last_not_of(' ') + 1) + "\n";
}

std::string folded(std::string_view text) {
  std::string lines;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (width_of(line) <= kTerminalWidth) {
      lines.append(line).push_back('\n');
      continue;
    }
    const std::size_t margin = std::min(line.find_first_not_of(' '), line.size());
    if (line.substr(margin).starts_with(kCommandStart)) {
      lines += wrapped(line.substr(0, margin), line.substr(margin), margin + kColumnGap, " \\");
      continue;
    }
    const std::size_t gap = line.substr(0, kTerminalWidth - kLeastLastColumn).rfind("  ");
    const std::size_t column = gap == std::string_view::npos ? 0 : gap + kColumnGap;
    lines += column > margin ? wrapped(line.substr(0, column), line.substr(column))
                             : wrapped(line.substr(0, margin), line.substr(margin), margin + kColumnGap);
  }
  return lines;
}

std::string tabulated(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths(rows.front().size() - 1);
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t column = 0; column < widths.size(); ++column)
      widths[column] = std::max(widths[column], width_of(row[column]));
  }
  while (std::reduce(widths.begin(), widths.end()) + kColumnGap * widths.size() + kLeastLastColumn >
             kTerminalWidth &&
         std::ranges::max(widths) > 1)
    --*std::ranges::max_element(widths);
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    std::string lead;
    for (std::size_t column = 0; column < widths.size(); ++column)
      lead += fitted(row[column], widths[column]).append(kColumnGap, ' ');
    text += wrapped(lead, row.back());
  }
  return text;
}

}  // namespace screenmap::cli
