#include "formats/text/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "formats/text/input_file.hpp"
#include "formats/text/opened_inputs.hpp"
#include "screenmap/physics/errors.hpp"
#include "screenmap/physics/point.hpp"

namespace screenmap {
namespace {

using namespace std::string_view_literals;

/// Converts from one encoding to UTF-8.
class Converter {
 public:
  explicit Converter(const char* encoding) : handle_(iconv_open("UTF-8", encoding), iconv_close) {}

  /// Moves the longest valid start of `bytes` to the end of `text`.
  void take(std::span<char>& bytes, std::string& text) const {
    std::array<char, 256> block{};
    for (bool is_full = true; is_full;) {
      char* from = bytes.data();
      char* to = block.data();
      std::size_t from_left = bytes.size();
      std::size_t to_left = block.size();
      is_full = iconv(handle_.get(), &from, &from_left, &to, &to_left) != 0 && errno == E2BIG;
      text.append(block.data(), to);
      bytes = bytes.last(from_left);
    }
  }

 private:
  std::unique_ptr<void, int (*)(iconv_t)> handle_;
};

/// UTF-8 in which any other byte is Windows-1252, as when a number is pasted into an old file. Three such
/// bytes in a row are no Western text, but some other code page, which cannot be told.
std::string from_narrow(std::span<char> bytes) {
  const Converter utf8("UTF-8");
  const Converter legacy("WINDOWS-1252");
  std::string text;
  utf8.take(bytes, text);
  for (int in_a_row = 1; !bytes.empty();) {
    std::span<char> stray = bytes.first(1);
    const bool is_space = stray[0] == '\xA0';
    if (in_a_row < 3 || is_space) legacy.take(stray, text);
    if (!stray.empty()) text += kUndecoded;
    bytes = bytes.subspan(1);
    const std::size_t left = bytes.size();
    utf8.take(bytes, text);
    in_a_row = bytes.size() == left && !is_space ? in_a_row + 1 : 1;
  }
  return text;
}

/// The wide encoding that a byte-order mark, or the zeros beside a first ASCII letter, give away.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

/// Fortran drops the E to make room for an exponent of three digits. Only that very form gets it back, with
/// one digit before the point and three or more after it, so that a range such as 0.5-100 stays an error.
void restore_exponent_letter(std::string& text) {
  constexpr std::size_t kExponentLength = 4;
  constexpr std::size_t kLeastDecimals = 3;
  const std::size_t point = text.find('.');
  if (point > (text.starts_with('-') ? 2U : 1U) || text.size() < point + 1 + kLeastDecimals + kExponentLength)
    return;
  const std::size_t sign = text.size() - kExponentLength;
  if (text.find_first_not_of("0123456789", point + 1) == sign && (text[sign] == '-' || text[sign] == '+') &&
      text[sign + 1] != '0')
    text.insert(sign, "e");
}

std::size_t edit_distance(std::string_view one, std::string_view other) {
  std::vector<std::size_t> row(other.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : one) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == other[j - 1] ? 0 : 1)}));
    }
  }
  return row.back();
}

std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (end != text.data() + text.size() || error == std::errc::invalid_argument) return std::nullopt;
  return error == std::errc{} ? value : std::strtod(std::string(text).c_str(), nullptr);
}

}  // namespace

std::string located(const Place& place, std::string_view message) {
  std::string where = place.file;
  if (place.line > 0) where += fmt::format(":{}", place.line);
  if (place.column > 0) where += fmt::format(":{}", place.column);
  return fmt::format("{}{}{}", where, where.empty() ? "" : ": ", message);
}

void refuse(const Place& place, std::string_view message) { throw InputError(located(place, message)); }

std::ifstream open_input(const std::filesystem::path& path, const Place& asked_at) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    refuse(asked_at, fmt::format("'{}' is a folder: name a file.", path.string()));
  std::ifstream stream(path, std::ios::binary);
  if (!stream) {
    refuse(asked_at, fmt::format("cannot open '{}': {}. Check the path{}.", path.string(),
                                 std::generic_category().message(errno),
                                 asked_at.line > 0 ? ", which starts from the folder of the campaign" : ""));
  }
  record_opened_input(path);
  return stream;
}

std::string decode(std::string bytes, const Place& place) {
  if (const char* encoding = wide_encoding(bytes)) {
    std::span<char> rest = bytes;
    std::string text;
    Converter(encoding).take(rest, text);
    if (!rest.empty())
      refuse(place,
             fmt::format("this is not text, or is {} that has been cut short: save it as UTF-8.", encoding));
    bytes = std::move(text);
  } else if (std::ranges::any_of(bytes, [](char c) { return (c & 0x80) != 0; })) {
    bytes = from_narrow(bytes);
  }
  if (bytes.find('\0') != std::string::npos) {
    refuse(place, bytes.starts_with("PK") ? "this is a spreadsheet or an archive: save it as CSV text."
                                          : "this is not a text file: check the path.");
  }
  for (const auto& [odd, plain] :
       {std::pair{"\uFEFF", ""}, {"\u200B", ""}, {"\u00A0", " "}, {"\r\n", "\n"}}) {
    if (bytes.find(odd) != std::string::npos) boost::replace_all(bytes, odd, plain);
  }
  std::ranges::replace(bytes, '\r', '\n');
  if (bytes.ends_with('\x1A')) bytes.pop_back();
  return bytes;
}

std::string read_text(const std::filesystem::path& path, std::size_t most_bytes, const Place& asked_at) {
  InputFile stream(path, asked_at);
  std::error_code unsized;
  const std::uintmax_t size = std::filesystem::file_size(path, unsized);
  std::string bytes;
  std::array<char, 1 << 16> block{};
  while ((unsized || size <= most_bytes) && bytes.size() <= most_bytes &&
         stream.read(block.data(), block.size()).gcount() > 0) {
    bytes.append(block.data(), static_cast<std::size_t>(stream.gcount()));
  }
  if (bytes.size() > most_bytes || (!unsized && size > most_bytes)) {
    refuse({path.string()},
           fmt::format("the file is over the limit of {} MB for its kind: check the path, or split it.",
                       most_bytes >> 20));
  }
  return decode(std::move(bytes), {path.string()});
}

std::string_view trim(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  return first == std::string_view::npos ? ""
                                         : text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string quoted_briefly(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::size_t length = std::min({text.size(), kLongest, text.find('\n')});
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  return fmt::format("'{}{}'", text.substr(0, length), length < text.size() ? "..." : "");
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (const auto plain = parse_plain(text)) return plain;
  constexpr std::size_t kLongest = 400;
  if (text.size() > kLongest) return std::nullopt;

  std::string spelt = lower_case(text);
  for (const char* minus : {"\u2212", "\u2013", "\u2010", "\u2011"}) boost::replace_all(spelt, minus, "-");
  if (spelt.starts_with('+') && !spelt.starts_with("+-")) spelt.erase(0, 1);
  if (spelt == ".nan") return kNaN;
  if (spelt == ".inf" || spelt == "\u221E") return kInfinity;
  if (spelt == "-.inf") return -kInfinity;
  for (std::size_t i = 1; i + 1 < spelt.size(); ++i) {
    if (spelt[i] == 'd' && (is_digit(spelt[i - 1]) || spelt[i - 1] == '.')) spelt[i] = 'e';
    if (spelt[i] == '_' && is_digit(spelt[i - 1]) && is_digit(spelt[i + 1])) spelt.erase(i, 1);
  }
  restore_exponent_letter(spelt);
  return parse_plain(spelt);
}

std::string not_a_number(std::string_view what, std::string_view shown) {
  return fmt::format("{} is {}, which is not a number: {}.", what, shown,
                     shown.starts_with("'np.") ? "convert a NumPy scalar with float() before writing it"
                                               : "write one such as 0.5 or 1e-5");
}

std::string suggestion(std::string_view word, std::span<const std::string_view> known,
                       std::string_view otherwise) {
  const std::string lower = lower_case(word.substr(0, 64));
  const auto distance = [&](std::string_view name) { return edit_distance(lower, lower_case(name)); };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  const bool is_close =
      nearest != known.end() && 5 * distance(*nearest) <= 2 * std::max(lower.size(), nearest->size());
  return is_close ? fmt::format(" Did you mean '{}'?", *nearest) : std::string(otherwise);
}

}  // namespace screenmap
