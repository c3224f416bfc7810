#include "campaign/grid/layout.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

namespace screenmap {
namespace {

TEST(Layout, EveryPointBelongsToExactlyOneShard) {
  for (const std::uint64_t points : {1, 5, 2048, 4097, 100'003}) {
    for (const std::uint64_t count : {1, 3, 64}) {
      std::vector<int> owners(points);
      for (std::uint64_t index = 0; index < count; ++index) {
        const Layout layout(points, {index, count});
        for (std::uint64_t row = 0; row < layout.rows(); ++row) {
          ++owners.at(layout.point(row));
          const ShardRow found = Layout(points, {0, count}).locate(layout.point(row));
          ASSERT_TRUE(found.shard == index && found.row == row) << "point " << layout.point(row);
        }
      }
      EXPECT_EQ(std::ranges::count(owners, 1), points) << count << " shards";
    }
  }
}

// Shards of format 1 rely on these. They were worked out in Python's whole numbers.
TEST(Layout, BatchesOfFormatOneNeverMove) {
  EXPECT_EQ(Layout(100'000, {3, 8}).batch(1).first_point, 720U);
  EXPECT_EQ(Layout(100'000, {3, 8}).batch(200).first_point, 77136U);
  EXPECT_EQ(Layout(100'000'000, {0, 100}).batch(77).first_point, 15888384U);
}

}  // namespace
}  // namespace screenmap
