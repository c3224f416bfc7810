#include "screenmap/campaign/density_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "screenmap/campaign/sheet.hpp"

namespace screenmap {

DensityTable parse_density_table(std::string text, const std::string& file) {
  const auto is_known = [](const std::string& name) { return name == "x" || name == "s"; };
  Sheet sheet(std::move(text), file, is_known, {"x", "s"});
  const std::vector<std::string>& header = sheet.header();
  if (header.size() != 2 || !is_known(lower_case(header[0])) || !is_known(lower_case(header[1]))) {
    refuse(sheet.place(),
           fmt::format(
               "the columns are {}, but a density table has just two: x, which is r/R, and s, the shape.",
               quoted_briefly(fmt::format("{}", fmt::join(header, ", ")))));
  }
  const std::size_t x_column = lower_case(header[0]) == "x" ? 0 : 1;

  DensityTable table;
  while (sheet.next()) {
    const double x = sheet.number(x_column);
    const double s = sheet.number(1 - x_column);
    if (!(std::abs(s) < 1e30))
      refuse(sheet.place(), fmt::format("s is {}: give it a finite number.",
                                        std::isnan(s) ? "NaN" : sheet.text(1 - x_column)));
    if (!(x == 0 || (x >= 1e-12 && x <= 1e12)))
      refuse(sheet.place(), fmt::format("x is {}: make it 0, or from 1e-12 to 1e12.", sheet.text(x_column)));
    if (!table.x.empty() && (std::abs(x - table.x.back()) <= 1e-12 * x ||
                             (table.x.size() > 1 && (x > table.x.back()) != (table.x[1] > table.x[0])))) {
      refuse(sheet.place(),
             fmt::format("x = {} is repeated or out of order: sort the rows, and give a step a small width.",
                         x));
    }
    if (table.x.size() == kMostDensityRows)
      refuse(sheet.place(),
             fmt::format("the table has over {} rows, which is the limit: thin it.", kMostDensityRows));
    table.x.push_back(x);
    table.s.push_back(s);
  }
  if (table.x.empty() || std::ranges::max(table.x) == 0)
    refuse({file}, "the table has no row with x > 0: add some.");
  if (std::ranges::all_of(table.s, [](double s) { return s == 0; }))
    refuse({file}, "s is zero in every row: for no source, set delta_c to 0.");
  if (table.x.front() > table.x.back()) {
    std::ranges::reverse(table.x);
    std::ranges::reverse(table.s);
  }
  return table;
}

}  // namespace screenmap
