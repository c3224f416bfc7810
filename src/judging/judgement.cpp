#include "judging/judgement.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "formats/text/text.hpp"
#include "physics/constraints/constraint.hpp"

namespace screenmap {
namespace {

Judgement in_doubt(Doubt doubt) { return {.doubts = bit_of(doubt)}; }

Judgement judge_outputs(const Values& point, const Outputs& outputs, Criterion criterion) {
  if (outputs.status == Status::pending) return in_doubt(Doubt::pending);

  if (outputs.test_result == TestResult::other_epoch) return {.is_of_other_epoch = true};
  if (outputs.test_result == TestResult::not_applicable) return {};
  if (outputs.status == Status::failed) return in_doubt(Doubt::failed);
  if (outputs.status == Status::out_of_range) return in_doubt(Doubt::out_of_range);
  if (outputs.status == Status::invalid) return in_doubt(Doubt::invalid);
  if (outputs.background_end != BackgroundEnd::undefined) return {.causes = bit_of(Cause::no_background)};
  if (const unsigned caveats = left_out_for(outputs.caveats, criterion.without); caveats != 0)
    return {.doubts = static_cast<std::uint16_t>(caveats * bit_of(Doubt::first_caveat))};
  if (outputs.test_result == TestResult::cannot_judge) return in_doubt(Doubt::cannot_judge);
  if (outputs.branch_end == BranchEnd::no_background && outputs.viable == Viable::undefined)
    return in_doubt(Doubt::no_background);
  if (outputs.status == Status::solved && (criterion.asks_only_solution || outputs.viable == Viable::yes))
    return {};

  static const double default_limit = parameter("max_force_ratio").fallback;
  const std::uint8_t causes = outputs.status == Status::solved && outputs.causes != kUndefined
                                  ? static_cast<std::uint8_t>(outputs.causes)
                                  : causes_of(point.limits, outputs);
  // With no cause the probe encloses no mass, and has no Newtonian force to compare with.
  if (causes == 0) return in_doubt(Doubt::undefined_force);
  return {.causes = causes,
          .is_void_at_default_limit = causes == bit_of(Cause::force_limit) &&
                                      (point.body.delta_c < 0 || point.seed.amplitude < 0) &&
                                      point.limits.max_force_ratio == default_limit};
}

}  // namespace

std::uint8_t caveats_named(const std::vector<std::string>& words, std::uint8_t otherwise) {
  if (words.empty()) return otherwise;
  if (words == std::vector<std::string>{"none"}) return 0;
  const std::span<const std::string_view> known = code_output("caveats").words;
  std::uint8_t bits = 0;
  for (const std::string& word : words) {
    const auto found = std::ranges::find(known, word);
    if (found == known.end()) {
      const std::string remedy = fmt::format(" Name some of {}, or none alone.", fmt::join(known, ", "));
      refuse({}, fmt::format("--without names {}, which is no caveat.{}", quoted_briefly(word),
                             suggestion(word, known, remedy)));
    }
    bits |= 1U << (found - known.begin());
  }
  return bits;
}

std::vector<std::string_view> caveat_words(std::uint8_t caveats) {
  const std::span<const std::string_view> known = code_output("caveats").words;
  std::vector<std::string_view> words;
  for (std::size_t bit = 0; bit < known.size(); ++bit) {
    if (((caveats >> bit) & 1U) != 0) words.push_back(known[bit]);
  }
  return words;
}

std::span<const std::string_view> doubt_names() {
  static const std::vector<std::string_view> names = [] {
    std::vector<std::string_view> all{"pending",      "failed",       "invalid",      "undefined_force",
                                      "cannot_judge", "out_of_range", "no_background"};
    std::ranges::copy(code_output("caveats").words, std::back_inserter(all));
    return all;
  }();
  return names;
}

Judgement judge_point(const Values& point, const Outputs& outputs, Criterion criterion) {
  Judgement judgement = judge_outputs(point, outputs, criterion);
  if (outputs.status == Status::pending) return judgement;
  if (outputs.test_result == TestResult::not_applicable) {
    judgement.applies = Applies::no;
  } else if ((judgement.causes & kCausesOfTheory) != 0 || outputs.status == Status::invalid ||
             outputs.background_end != BackgroundEnd::undefined) {
    judgement.applies = Applies::untold;
  }
  judgement.caveats = std::max<std::int8_t>(outputs.caveats, 0);
  if (left_out_for(outputs.caveats, criterion.without) == 0) judgement.mechanism = outputs.mechanism;
  if (const double z = epoch_of_test(point);
      !std::isnan(z) && outputs.test_result != TestResult::not_applicable)
    judgement.epoch = static_cast<float>(z);
  return judgement;
}

void TheoryVerdict::add(const Judgement& judgement, std::size_t object) {
  mechanism_ = judgement.mechanism;
  if (judgement.applies == Applies::yes) applicable_objects_ |= 1U << object;
  if (judgement.applies == Applies::no) skipped_objects_ |= 1U << object;
  if (judgement.epoch) {
    std::size_t at = 0;
    while (at < epoch_count_ && epochs_.at(at).z != *judgement.epoch) ++at;
    if (at == epoch_count_ && at < kMostEpochs) epochs_.at(epoch_count_++).z = *judgement.epoch;
    if (at < kMostEpochs) {
      (judgement.is_of_other_epoch ? epochs_.at(at).skipped : epochs_.at(at).seen) |= 1U << object;
    } else if (judgement.is_of_other_epoch) {
      unable_objects_ |= 1U << object;
    }
  }
  if (judgement.is_of_other_epoch) return;
  if (judgement.doubts == bit_of(Doubt::cannot_judge)) unable_objects_ |= 1U << object;
  causes_.at((judgement.causes & kCausesOfTheory) != 0 ? 0 : object) |= judgement.causes;
  doubts_ |= judgement.doubts;
  caveats_ |= judgement.caveats;
  if (judgement.causes != 0)
    (judgement.is_void_at_default_limit ? has_void_at_default_limit_ : has_other_cause_) = true;
}

std::uint32_t TheoryVerdict::unjudged_objects() const {
  std::uint32_t objects = unable_objects_;
  for (const AtEpoch& epoch : epochs_) objects |= epoch.skipped & ~epoch.seen;
  return objects;
}

std::uint16_t TheoryVerdict::doubts() const {
  return doubts_ | (unjudged_objects() != 0 ? bit_of(Doubt::cannot_judge) : 0);
}

Outcome TheoryVerdict::outcome() const {
  if (has_void_at_default_limit_ || has_other_cause_) return Outcome::ruled_out;
  return doubts() != 0 ? Outcome::undecided : Outcome::viable;
}

bool TheoryVerdict::is_unknown() const {
  return outcome() == Outcome::undecided && (doubts_ & (bit_of(Doubt::pending) | bit_of(Doubt::failed))) != 0;
}

}  // namespace screenmap
