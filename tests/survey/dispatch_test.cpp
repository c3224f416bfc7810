#include "survey/parallel/dispatch.hpp"

#include <gtest/gtest.h>

namespace screenmap {
namespace {

/// Three ranks and `count` tasks, each of one byte. Rank 1 holds tasks 0 and 1.
Dispatch begun_dispatch(std::uint8_t count) {
  Dispatch dispatch(3, [count, next = std::uint8_t{0}]() mutable {
    return next < count ? std::optional(Bytes{next++}) : std::nullopt;
  });
  EXPECT_EQ(dispatch.assign(1), Bytes{0});
  EXPECT_EQ(dispatch.assign(1), Bytes{1});
  return dispatch;
}

TEST(Dispatch, TheTasksOfASilentRankGoOutBeforeNewOnes) {
  Dispatch dispatch = begun_dispatch(3);
  dispatch.reassign(1);
  for (const std::uint8_t task : {0, 1, 2}) {
    EXPECT_FALSE(dispatch.is_finished());
    EXPECT_EQ(dispatch.assign(2), Bytes{task});
    dispatch.finish(2);
  }
  EXPECT_FALSE(dispatch.assign(2));
  EXPECT_TRUE(dispatch.is_finished());
}

TEST(Dispatch, ARankThatIsWellAgainIsNotGivenWhatItHolds) {
  Dispatch dispatch = begun_dispatch(3);
  dispatch.reassign(1);
  dispatch.finish(1);
  EXPECT_EQ(dispatch.assign(1), Bytes{2});
}

TEST(Dispatch, ASlowTaskTiesUpOneOtherRankAtMostAndOnlyAnIdleOne) {
  Dispatch dispatch = begun_dispatch(2);
  dispatch.back_up(1);
  EXPECT_EQ(dispatch.assign(2), Bytes{1});
  EXPECT_FALSE(dispatch.assign(2));
  dispatch.finish(2);
  EXPECT_EQ(dispatch.assign(2), Bytes{0});
  dispatch.back_up(2);
  EXPECT_FALSE(dispatch.assign(0));
}

}  // namespace
}  // namespace screenmap
