#include "formats/text/line_reader.hpp"

#include <algorithm>

namespace screenmap {
namespace {

constexpr std::size_t kLongestLine = std::size_t{1} << 20;
constexpr std::size_t kSniffedBytes = 4096;
constexpr std::size_t kMostDecodedBytes = std::size_t{1} << 30;

/// Whether the file was saved again as UTF-16 or with lone carriage returns. Leaves the stream at its start.
bool needs_decoding(std::istream& stream) {
  if (stream.tellg() < 0) return false;  // a pipe can be read only once
  std::string head(kSniffedBytes, ' ');
  stream.read(head.data(), static_cast<std::streamsize>(head.size()));
  stream.clear();
  stream.seekg(0);
  const auto holds = [&](char byte) { return head.find(byte) != std::string::npos; };
  return holds('\0') || (holds('\r') && !holds('\n'));
}

std::string decode_whole(std::istream& stream, const Place& place) {
  std::string bytes;
  std::string block(kSniffedBytes, ' ');
  while (stream.read(block.data(), kSniffedBytes).gcount() > 0) {
    bytes.append(block, 0, static_cast<std::size_t>(stream.gcount()));
    if (bytes.size() > kMostDecodedBytes)
      refuse(place,
             "the file is not plain text, and is over the limit of 1 GB for decoding: save it as UTF-8.");
  }
  return decode(std::move(bytes), place);
}

}  // namespace

LineReader::LineReader(std::istream& stream, std::string file)
    : stream_(&stream), buffer_(kLongestLine), place_{std::move(file)} {
  if (!needs_decoding(stream)) return;
  decoded_.str(decode_whole(stream, place_));
  stream_ = &decoded_;
}

bool LineReader::next() {
  while (stream_->getline(buffer_.data(), static_cast<std::streamsize>(buffer_.size()))) {
    std::string_view whole = buffer_.data();
    if (++place_.line == 1 && whole.starts_with("\uFEFF")) whole.remove_prefix(3);
    constexpr std::string_view kNoBreakSpace = "\u00A0";
    for (std::size_t at = whole.find(kNoBreakSpace); at != std::string_view::npos;
         at = whole.find(kNoBreakSpace, at))
      std::fill_n(buffer_.begin() + (whole.data() - buffer_.data()) + static_cast<std::ptrdiff_t>(at),
                  kNoBreakSpace.size(), ' ');
    line_ = trim(whole);
    if (line_.empty()) continue;
    ends_abruptly_ = stream_->eof() && whole.back() == line_.back();
    return true;
  }
  if (!stream_->eof()) {
    refuse(
        {place_.file, place_.line + 1},
        "the line is over 1 MB or cannot be read, so this is not the file as it was written: copy it again.");
  }
  return false;
}

void split_words(std::string_view line, std::vector<std::string_view>& words) {
  words.clear();
  std::size_t start = 0;
  for (std::size_t at = 0; at <= line.size(); ++at) {
    if (at < line.size() && line[at] != ' ' && line[at] != '\t') continue;
    if (at > start) words.push_back(line.substr(start, at - start));
    start = at + 1;
  }
}

}  // namespace screenmap
