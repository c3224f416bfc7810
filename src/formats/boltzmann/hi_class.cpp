#include "formats/boltzmann/hi_class.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "formats/text/line_reader.hpp"
#include "physics/classify.hpp"

namespace screenmap {
namespace {

/// A luminal theory has these α's zero to the last digit printed.
constexpr double kLuminal = 1e-12;
/// In f(R), α_B + α_M stays under this fraction of α_B, where that is well above the floor of the noise.
constexpr double kNoiseFraction = 1e-4;
/// That floor is 3e-13 in mochi_class. A true α_B + α_M this small changes no cosmology.
constexpr double kNoiseFloor = 1e-10;
/// Only the rows after this redshift are looked at, since earlier ones are few and may be only noise.
constexpr double kQuietRedshift = 10;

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
             "'H [1/Mpc]': run the code with 'write background = yes', and name its file that ends in "
             "background.dat, as it was written.");
    }
  }

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] const Place& place() const { return place_; }

  /// The X of each column `(.)rho_X`, in the order of the file.
  [[nodiscard]] std::vector<std::string> species() const {
    constexpr std::string_view kPrefix = "(.)rho_";
    std::map<std::size_t, std::string> found;
    for (const auto& [title, position] : positions_) {
      if (title.starts_with(kPrefix)) found[position] = title.substr(kPrefix.size());
    }
    std::vector<std::string> names;
    names.reserve(found.size());
    for (const auto& [position, name] : found) names.push_back(name);
    return names;
  }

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

/// A species that counts as matter, by ρ − 3p.
struct Matter {
  std::string name;
  std::size_t density;
  std::optional<std::size_t> pressure;
};

/// The species that CLASS's background_functions adds to its rho_m, but for a second scalar field, whose ρ −
/// 3p is four times its density while it acts as dark energy.
std::vector<Matter> find_matter(const Titles& titles, Notes& notes) {
  static constexpr std::array kPressureless{"cdm", "idm", "idm_dr", "dcdm"};
  static constexpr std::array kNotMatter{"g", "ur", "dr", "idr", "lambda", "fld", "smg", "crit", "tot"};
  std::vector<Matter> matter{{"b", titles.at("(.)rho_b")}};
  for (const std::string& name : titles.species()) {
    if (name == "b" || std::ranges::count(kNotMatter, name) > 0) continue;
    const std::size_t density = titles.at("(.)rho_" + name);
    const std::optional<std::size_t> pressure = titles.find("(.)p_" + name);
    if (std::ranges::count(kPressureless, name) > 0) {
      matter.push_back({name, density});
    } else if (name.starts_with("ncdm") && pressure) {
      matter.push_back({name, density, pressure});
      notes.warn(titles.place(),
                 "Omega_m counts rho_ncdm - 3 p_ncdm, the part of the massive neutrinos that hi_class "
                 "counts as matter, so delta is the contrast of all matter, theirs included.");
    } else {
      notes.warn(titles.place(), fmt::format("rho_{} is left out of Omega_m, since {}. If it clusters, give "
                                             "the coefficients in a table instead.",
                                             name,
                                             name.starts_with("ncdm") ? "the file lacks its pressure"
                                                                      : "it is not known to be matter"));
    }
  }
  return matter;
}

class RowReader {
 public:
  RowReader(const Titles& titles, Notes& notes) : titles_(titles), matter_(find_matter(titles, notes)) {}

  [[nodiscard]] std::string describe_matter() const {
    std::vector<std::string> terms;
    terms.reserve(matter_.size());
    for (const Matter& species : matter_)
      terms.push_back("rho_" + species.name + (species.pressure ? " - 3 p_" + species.name : ""));
    return fmt::format("{}", fmt::join(terms, " + "));
  }

  /// Adds a row to `background`. A row that is not finite discards the early rows before it.
  void read(std::string_view line, bool has_line_end, const Place& place, Background& background) {
    split_words(line, cells_);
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
    double matter = 0;
    for (const Matter& species : matter_)
      matter += number(species.density) - (species.pressure ? 3 * number(*species.pressure) : 0);
    const std::array row{-std::log1p(number(z_)),
                         hubble,
                         number(braiding_),
                         number(running_),
                         number(kineticity_),
                         number(kinetic_) * number(sound_),
                         matter / (hubble * hubble * number(planck_mass_))};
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
  const Titles& titles_;
  std::size_t z_ = titles_.at("z");
  std::size_t hubble_ = titles_.at("H [1/Mpc]");
  std::size_t braiding_ = titles_.at("braiding_smg");
  std::size_t running_ = titles_.at(titles_.find("Mpl_running_smg") ? "Mpl_running_smg" : "M2_running_smg");
  std::size_t kineticity_ = titles_.at("kineticity_smg");
  std::size_t kinetic_ = titles_.at("kin (D)");
  std::size_t sound_ = titles_.at("c_s^2");
  std::size_t planck_mass_ = titles_.at("M*^2_smg");
  std::vector<Matter> matter_;
  std::map<std::string_view, std::optional<std::size_t>> must_vanish_{
      {"tensor_excess_smg", titles_.find("tensor_excess_smg")},
      {"beyond_horndeski_smg", titles_.find("beyond_horndeski_smg")}};
  std::vector<std::string_view> cells_;
  std::size_t last_digits_ = 0;
};

std::size_t first_quiet_row(const Background& background) {
  return std::ranges::upper_bound(background.log_a, -std::log1p(kQuietRedshift)) - background.log_a.begin();
}

bool is_vainshtein_term_noise(const Background& background) {
  bool is_above_floor = false;
  for (std::size_t i = first_quiet_row(background); i < background.log_a.size(); ++i) {
    const double size = std::abs(background.alpha_B[i]);
    const double sum = std::abs(background.alpha_B[i] + background.alpha_M[i]);
    if (!(sum < kNoiseFraction * size + kNoiseFloor)) return false;
    is_above_floor |= sum < kNoiseFraction * size || size > kNoiseFloor;
  }
  return is_above_floor;
}

/// The greatest α²/Γ over the least. That ratio is twice the fifth force, which is constant in f(R) and
/// Brans–Dicke.
double spread_of_force(const Background& background, const std::vector<double>& alpha) {
  double least = kInfinity;
  double greatest = 0;
  for (std::size_t i = first_quiet_row(background); i < alpha.size(); ++i) {
    if (!(background.Gamma[i] > 0)) continue;
    least = std::min(least, alpha[i] * alpha[i] / background.Gamma[i]);
    greatest = std::max(greatest, alpha[i] * alpha[i] / background.Gamma[i]);
  }
  return greatest / least;
}

/// Sets α_B to −α_M. The file's α_K is D − (3/2)α_B², so it has the noise of α_B too, which is taken out.
void replace_braiding(Background& background) {
  for (std::size_t i = 0; i < background.log_a.size(); ++i) {
    const double noisy = 1.5 * std::pow(background.alpha_B[i], 2);
    const double sound = 1.5 * std::pow(background.alpha_M[i], 2);
    double& alpha_K = background.alpha_K[i];
    const bool is_only_noise =
        std::abs(alpha_K) <= std::abs(noisy - sound) + kNoiseFraction * (noisy + sound);
    alpha_K = is_only_noise ? 0 : alpha_K + noisy - sound;
    background.alpha_B[i] = -background.alpha_M[i];
  }
}

/// A tiny Γ would turn noise in α_B + α_M into a Vainshtein term that the theory does not have. Of the two,
/// the one that agrees with Γ is kept, and α_B if both do.
bool remove_vainshtein_noise(Background& background, const std::string& file, Notes& notes) {
  if (!is_vainshtein_term_noise(background)) return false;
  // Relative noise can part the two spreads by four times its size.
  const bool keeps_running = spread_of_force(background, background.alpha_B) >
                             (1 + 10 * kNoiseFraction) * spread_of_force(background, background.alpha_M);
  if (keeps_running) {
    replace_braiding(background);
  } else {
    std::ranges::transform(background.alpha_B, background.alpha_M.begin(), std::negate<>());
  }
  notes.warn({}, fmt::format("in {}, alpha_B + alpha_M is only noise, as in f(R), so {} throughout.", file,
                             keeps_running ? "alpha_B is set to -alpha_M" : "alpha_M is set to -alpha_B"));
  return true;
}

}  // namespace

HiClassFile parse_hi_class(std::istream& stream, const std::string& file, Notes& notes) {
  std::string header;
  std::optional<Titles> titles;
  std::optional<RowReader> rows;
  Background background;
  std::size_t row_count = 0;
  for (LineReader lines(stream, file); lines.next();) {
    if (lines.is_comment() && !rows) header = lines.line();
    if (lines.is_comment()) continue;
    if (!rows) rows.emplace(titles.emplace(header, Place{file}), notes);
    rows->read(lines.line(), !lines.ends_abruptly(), lines.place(), background);
    ++row_count;
  }
  if (!rows) titles.emplace(header, Place{file});
  if (!titles || !rows || background.log_a.size() < 4 || background.log_a.back() < -1e-6) {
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
  const bool lost_noise = remove_vainshtein_noise(background, file, notes);
  const std::size_t kept = background.log_a.size();
  notes.files.push_back(
      {file,
       {{"separator", "spaces or tabs"},
        {"rows",
         fmt::format("{}, from z = {:.4g} to 0{}", kept, std::expm1(-background.log_a.front()),
                     kept < row_count
                         ? fmt::format("; {} more {} repeated, or not later than one that is not finite",
                                       row_count - kept, row_count - kept == 1 ? "is" : "are")
                         : "")},
        {"columns", fmt::format("{}, found by title", titles->count())},
        {"matter", rows->describe_matter()},
        {"units", fmt::format("H in 1/Mpc, so h = {:.5g}", today * kHubbleDistance)}}});
  return {std::move(background), lost_noise, today * kHubbleDistance};
}

}  // namespace screenmap
