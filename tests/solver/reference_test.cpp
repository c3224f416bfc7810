#include <fstream>
#include <map>
#include <sstream>

#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

using Case = std::map<std::string, std::string>;

std::vector<Case> reference_cases() {
  std::ifstream file(SCREENMAP_TEST_DATA "/reference_cases.csv");
  std::string header;
  std::getline(file, header);
  std::vector<Case> cases;
  for (std::string line; std::getline(file, line);) {
    std::istringstream names(header);
    std::istringstream cells(line);
    Case& row = cases.emplace_back();
    for (std::string name; std::getline(names, name, ',');) std::getline(cells, row[name], ',');
  }
  return cases;
}

TEST(Reference, EveryCaseIsReproducedAtTheDefaultTolerance) {
  const std::vector<Case> cases = reference_cases();
  ASSERT_EQ(cases.size(), 32U);
  Solver solver;
  for (const Case& row : cases) {
    SCOPED_TRACE(row.at("name"));
    const auto number = [&](const std::string& name) { return std::stod(row.at(name)); };
    Point point;
    for (const auto& [name, text] : row) {
      if (const Input* input = find_input(name)) point.*input->member = std::stod(text);
    }
    const Outputs outputs = solver.solve(point);
    EXPECT_EQ(word(outputs.status), row.at("status"));
    EXPECT_TRUE(agrees_where_defined(outputs.delta_crit, number("delta_crit"), 1e-3));
    if (outputs.status != Status::solved) continue;
    EXPECT_TRUE(agrees(outputs.mu, number("mu"), 2e-5));
    EXPECT_TRUE(agrees(outputs.Q_center, number("Q_center"), 2e-5));
    EXPECT_TRUE(agrees_where_defined(outputs.r_star, number("r_star"), 2e-5));
    EXPECT_TRUE(agrees(outputs.force_ratio, number("force_ratio"), 2e-5));
    EXPECT_TRUE(agrees(outputs.charge_ratio, number("charge_ratio"), 2e-5));
    EXPECT_NEAR(outputs.slope, number("slope"), 1e-4);
  }
}

}  // namespace
}  // namespace screenmap::testing
