#include "screenmap/campaign/hi_class.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>
#include <utility>

#include "screenmap/campaign/text.hpp"

namespace screenmap {
namespace {

/// A luminal theory has these α's zero to the last digit printed.
constexpr double kLuminal = 1e-12;
/// In f(R), α_B + α_M stays under this fraction of α_B at every redshift below the next.
constexpr double kNoiseFraction = 1e-4;
constexpr double kQuietRedshift = 10;
constexpr std::size_t kLongestLine = std::size_t{1} << 20;
constexpr std::size_t kSniffedBytes = 4096;
constexpr std::streamsize kMostDecodedBytes = std::streamsize{1} << 30;

/// The positions of the columns, from a header of "N:title" pairs whose titles may hold spaces.
class Titles {
 public:
  Titles(std::string_view header, Place place) : place_(std::move(place)) {
    std::size_t start = header.find("1:");
    while (start != std::string_view::npos) {
      start = header.find(':', start) + 1;
      const std::size_t next = header.find(fmt::format("{}:", count_ + 2), start);
      positions_.emplace(trim(header.substr(start, next - start)), count_++);
      start = next;
    }
    if (!find("z") || !find("H [1/Mpc]")) {
      refuse(place_,
             "this is not a background file of hi_class or mochi_class, whose header names '1:z' and "
             "'H [1/Mpc]': run the code with 'write_background = yes', and name its file that ends in "
             "background.dat, as it was written.");
    }
  }

  [[nodiscard]] std::size_t count() const { return count_; }

  [[nodiscard]] std::optional<std::size_t> find(const std::string& title) const {
    const auto found = positions_.find(title);
    return found == positions_.end() ? std::nullopt : std::optional(found->second);
  }

  [[nodiscard]] std::size_t at(const std::string& title) const {
    if (const auto position = find(title)) return *position;
    refuse(place_, fmt::format("the file has no column '{}', so it lacks the alphas: run hi_class again with "
                               "'output_background_smg = 1' or higher.",
                               title));
  }

 private:
  Place place_;
  std::map<std::string, std::size_t> positions_;
  std::size_t count_ = 0;
};

class RowReader {
 public:
  explicit RowReader(const Titles& titles) : titles_(titles) {}

  /// Adds a row to `background`. A row that is not finite discards the early rows before it.
  void read(std::string_view line, bool has_line_end, const Place& place, Background& background) {
    split(line);
    // Columns have a fixed width, so a cut inside the file's last number shows in its length.
    const std::size_t digits = cells_.back().size() - (cells_.back().starts_with('-') ? 1 : 0);
    if (digits < std::exchange(last_digits_, digits) && !has_line_end)
      refuse(place,
             "the last number is short, so the file is cut off: copy it again, or run hi_class again.");
    if (cells_.size() != titles_.count()) {
      refuse(place, fmt::format("the row has {} of {} columns, so the file is cut off or damaged: copy it "
                                "again, or run hi_class again.",
                                cells_.size(), titles_.count()));
    }
    const auto number = [&](std::size_t column) {
      const std::optional<double> value = parse_number(cells_[column]);
      if (!value)
        refuse(place, fmt::format("{} is not a number, so the file is damaged: copy it again.",
                                  quoted_briefly(cells_[column])));
      return *value;
    };
    for (const auto& [title, column] : must_vanish_) {
      if (column && std::abs(number(*column)) > kLuminal && std::isfinite(number(*column))) {
        refuse(
            place,
            fmt::format(
                "{} is {:.3g} at z = {:.3g}, so the theory is not luminal Horndeski, and the master equation "
                "does not hold for it: use a theory in which it is zero.",
                title, number(*column), number(z_)));
      }
    }
    const double hubble = number(hubble_);
    const std::array row{-std::log1p(number(z_)),
                         hubble,
                         number(braiding_),
                         number(running_),
                         number(kineticity_),
                         number(kinetic_) * number(sound_),
                         (number(baryons_) + (dark_matter_ ? number(*dark_matter_) : 0)) /
                             (hubble * hubble * number(planck_mass_))};
    if (!std::ranges::all_of(row, [](double value) { return std::isfinite(value); }) || hubble <= 0) {
      background = {};
      return;
    }
    if (!background.log_a.empty() && row[0] == background.log_a.back()) return;
    if (!background.log_a.empty() && row[0] < background.log_a.back()) {
      refuse(
          place,
          "z rises here, but the rows must run from the past to today: use the file as hi_class wrote it.");
    }
    for (std::size_t i = 0; i < row.size(); ++i)
      (background.*kBackgroundColumns.at(i).second).push_back(row.at(i));
  }

 private:
  void split(std::string_view line) {
    cells_.clear();
    for (std::size_t start = line.find_first_not_of(" \t"); start != std::string_view::npos;) {
      const std::size_t end = line.find_first_of(" \t", start);
      cells_.push_back(line.substr(start, end - start));
      start = line.find_first_not_of(" \t", end);
    }
  }

  const Titles& titles_;
  std::size_t z_ = titles_.at("z");
  std::size_t hubble_ = titles_.at("H [1/Mpc]");
  std::size_t braiding_ = titles_.at("braiding_smg");
  std::size_t running_ = titles_.at(titles_.find("Mpl_running_smg") ? "Mpl_running_smg" : "M2_running_smg");
  std::size_t kineticity_ = titles_.at("kineticity_smg");
  std::size_t kinetic_ = titles_.at("kin (D)");
  std::size_t sound_ = titles_.at("c_s^2");
  std::size_t planck_mass_ = titles_.at("M*^2_smg");
  std::size_t baryons_ = titles_.at("(.)rho_b");
  std::optional<std::size_t> dark_matter_ = titles_.find("(.)rho_cdm");
  std::map<std::string_view, std::optional<std::size_t>> must_vanish_{
      {"tensor_excess_smg", titles_.find("tensor_excess_smg")},
      {"beyond_horndeski_smg", titles_.find("beyond_horndeski_smg")}};
  std::vector<std::string_view> cells_;
  std::size_t last_digits_ = 0;
};

/// A tiny Γ would turn noise in α_B + α_M into a Vainshtein term that the theory does not have.
bool remove_vainshtein_noise(Background& background) {
  for (std::size_t i = 0; i < background.log_a.size(); ++i) {
    const bool is_quiet = background.log_a[i] > -std::log1p(kQuietRedshift);
    if (is_quiet && !(std::abs(background.alpha_B[i] + background.alpha_M[i]) <
                      kNoiseFraction * std::abs(background.alpha_B[i])))
      return false;
  }
  std::ranges::transform(background.alpha_B, background.alpha_M.begin(), std::negate<>());
  return true;
}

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

std::istringstream decoded(std::istream& stream, const Place& place) {
  const std::streamsize size = stream.seekg(0, std::ios::end).tellg();
  if (size < 0 || size > kMostDecodedBytes)
    refuse(place,
           "the file is not plain text, and is over the limit of 1 GB for decoding: save it as UTF-8.");
  std::string bytes(static_cast<std::size_t>(size), ' ');
  stream.seekg(0).read(bytes.data(), size);
  return std::istringstream(decode(std::move(bytes), place));
}

HiClassFile parse_lines(std::istream& stream, const std::string& file) {
  std::string header;
  std::optional<Titles> titles;
  std::optional<RowReader> rows;
  Background background;
  Place place{file};
  std::vector<char> buffer(kLongestLine);
  while (stream.getline(buffer.data(), static_cast<std::streamsize>(buffer.size()))) {
    std::string_view line = trim(buffer.data());
    if (++place.line == 1 && line.starts_with("\uFEFF")) line.remove_prefix(3);
    if (line.starts_with('#') && !rows) header = line;
    if (line.empty() || line.starts_with('#')) continue;
    if (!rows) rows.emplace(titles.emplace(header, Place{file}));
    rows->read(line, !stream.eof(), place, background);
  }
  if (!stream.eof()) {
    ++place.line;
    refuse(place,
           "the line is over 1 MB or cannot be read, so this is not a file as hi_class wrote it: copy it "
           "again.");
  }
  if (!rows) titles.emplace(header, Place{file});
  if (background.log_a.size() < 4 || background.log_a.back() < -1e-6) {
    const std::string reached = background.log_a.empty()
                                    ? "has no finite last row"
                                    : fmt::format("ends at z = {:.4g}", std::expm1(-background.log_a.back()));
    refuse({file}, fmt::format("the table {} and does not run to z = 0, so the file is cut off: copy it "
                               "again, or run hi_class again.",
                               reached));
  }
  // Some codes print today as a rounding error.
  if (background.log_a.back() < 1e-6) background.log_a.back() = 0;
  const double today = Spline(background.log_a, background.E)(0).value;
  for (double& E : background.E) E /= today;
  const bool lost_noise = remove_vainshtein_noise(background);
  return {std::move(background), lost_noise};
}

}  // namespace

HiClassFile parse_hi_class(std::istream& stream, const std::string& file) {
  if (!needs_decoding(stream)) return parse_lines(stream, file);
  std::istringstream text = decoded(stream, {file});
  return parse_lines(text, file);
}

}  // namespace screenmap
