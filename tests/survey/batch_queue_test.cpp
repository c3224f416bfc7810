#include "survey/batch_queue.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace screenmap {
namespace {

constexpr std::uint64_t kManyPoints = 5'000'001;
constexpr std::size_t kOneOutput = 13;

std::vector<Batch> all_tasks(const Layout& layout, const SavedRows& saved, std::size_t row_bytes, int ranks) {
  std::vector<Batch> tasks;
  BatchQueue queue(layout, row_bytes, ranks);
  while (const std::optional<Batch> task = queue.next(saved)) tasks.push_back(*task);
  return tasks;
}

TEST(BatchQueue, HandsOutEveryUnsavedRowOnceWithItsOwnPoint) {
  for (const Shard shard : {Shard{}, Shard{1, 2}}) {
    const Layout layout(kManyPoints, shard);
    SavedRows saved(layout);
    // Parts of batches 2 and 5, and all of 3 and 4.
    saved.add(3 * 2048 - 5, 2 * 2048 + 12);
    EXPECT_TRUE(saved.has_rows(3 * 2048 + 1, 4095));
    EXPECT_FALSE(saved.has_rows(3 * 2048 + 1, 4096));
    std::uint64_t rows = 0;
    for (const Batch& task : all_tasks(layout, saved, kOneOutput, 2)) {
      EXPECT_EQ(layout.point(task.first_row), task.first_point);
      EXPECT_EQ(layout.point(task.first_row + task.size - 1), task.first_point + task.size - 1);
      rows += task.size;
      saved.add(task.first_row, task.size / 3);
      saved.add(task.first_row + task.size / 3, task.size - task.size / 3);
    }
    EXPECT_EQ(rows, layout.rows() - 4096);
    EXPECT_EQ(saved.count(), layout.rows());
    EXPECT_TRUE(all_tasks(layout, saved, kOneOutput, 2).empty());
  }
}

TEST(BatchQueue, JoinsOnlyLightBatchesOfWhichEachRankHasManyToCome) {
  const Layout layout(kManyPoints, {});
  const SavedRows none(layout);
  const std::vector<Batch> tasks = all_tasks(layout, none, kOneOutput, 2);
  EXPECT_GT(tasks.front().size, layout.batch_size());
  EXPECT_EQ(tasks[tasks.size() - 16].size, layout.batch_size());
  EXPECT_EQ(all_tasks(layout, none, 311, 2).size(), layout.batches());
  EXPECT_EQ(all_tasks(layout, none, kOneOutput, 1000).size(), layout.batches());
  const Layout small(100'000, {});
  EXPECT_EQ(all_tasks(small, SavedRows(small), kOneOutput, 2).size(), small.batches());
}

}  // namespace
}  // namespace screenmap
