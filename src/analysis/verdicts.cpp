#include "analysis/verdicts.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// A tile of this many points, with the verdicts on as many theories, takes about 10 MB.
constexpr std::uint64_t kVerdictTile = 1 << 16;

/// The columns of a run of points that a judgement needs.
class Evidence {
 public:
  explicit Evidence(const ResultsFile& file) : file_(file), point_(file.campaign().fixed) {
    for (const CodeOutput& code : code_outputs()) {
      if (file.has("/points/" + std::string(code.name))) codes_.push_back({code});
    }
    for (const NumberOutput& number : number_outputs()) {
      if (std::ranges::count(kJudgedOutputs, number.name) > 0 &&
          file.has("/points/" + std::string(number.name)))
        numbers_.push_back({number.name, &(outputs_.*number.member)});
    }
    const Values first = file.campaign().point(0);
    for (const Parameter* input : file.campaign().inputs_in_use()) {
      if (std::ranges::count(kJudgedInputs, input->name) == 0) continue;
      point_[*input] = first[*input];
      if (file.campaign().varies(*input)) numbers_.push_back({input->name, &point_[*input]});
    }
  }
  Evidence(const Evidence&) = delete;
  Evidence& operator=(const Evidence&) = delete;

  /// `status` is the first of the codes, so a row that a job is writing reads as pending.
  void load(std::uint64_t first, std::uint64_t rows) {
    for (Codes& codes : codes_) codes.values = file_.column<std::int8_t>(codes.output.name, first, rows);
    for (Numbers& numbers : numbers_) numbers.values = file_.column<double>(numbers.name, first, rows);
  }

  void add_to(TheoryVerdict& verdict, std::uint64_t row, std::size_t object, Criterion criterion) {
    for (const Codes& codes : codes_) codes.output.set(outputs_, codes.values[row]);
    for (const Numbers& numbers : numbers_) *numbers.target = numbers.values[row];
    verdict.add(judge_point(point_, outputs_, criterion), object);
  }

 private:
  struct Codes {
    const CodeOutput& output;
    std::vector<std::int8_t> values{};
  };
  struct Numbers {
    std::string_view name;
    double* target;
    std::vector<double> values{};
  };

  const ResultsFile& file_;
  Values point_;
  Outputs outputs_;
  std::vector<Codes> codes_;
  std::vector<Numbers> numbers_;
};

/// A tile is a run of steps along one axis, the pivot, with all of the faster axes: a slab for each step.
/// A batch of theories is finished, from every tile that holds their points, before the next is begun.
class TileReader {
 public:
  TileReader(const ResultsFile& file, const Theories& theories)
      : theories_(theories), campaign_(theories.campaign()), evidence_(file) {
    while (campaign_.stride(pivot_) > kVerdictTile) ++pivot_;
    slab_size_ = campaign_.stride(pivot_);
    most_steps_ = kVerdictTile / slab_size_;
    for (std::size_t axis = pivot_ + 1; axis < campaign_.axes.size(); ++axis) widen_slab(axis);
  }

  /// The verdicts on as many theories from `first` on as fit.
  const std::vector<TheoryVerdict>& read_batch(std::uint64_t first) {
    const Partition& partition = theories_.partition(pivot_);
    const std::uint64_t first_group = theories_.group(pivot_, first);
    const std::uint64_t groups = std::min(most_steps_, partition.groups() - first_group);
    verdicts_.assign(groups * theories_.stride(pivot_), {});
    for (std::uint64_t number = 0; number < theories_.members(first, pivot_); ++number) {
      const Theories::Member corner = theories_.member(first, number, pivot_);
      for (std::uint64_t group = 0; group < groups; ++group) {
        for (std::uint64_t member = 0; member < partition.size(first_group + group); ++member) {
          const std::uint64_t step = partition.step(first_group + group, member);
          if (run_.size() == most_steps_ || step != first_step_ + run_.size()) read_run(corner);
          if (run_.empty()) first_step_ = step;
          run_.push_back(group);
        }
      }
      read_run(corner);
    }
    return verdicts_;
  }

 private:
  /// A point of a slab, with its parts of the theory's and of the object's number.
  struct Spot {
    std::uint64_t row = 0;
    std::uint64_t theory = 0;
    std::size_t object = 0;
  };

  void widen_slab(std::size_t axis) {
    const Partition& partition = theories_.partition(axis);
    std::vector<Spot> wider;
    for (const Spot& spot : slab_) {
      for (std::uint64_t group = 0; group < partition.groups(); ++group) {
        for (std::uint64_t member = 0; member < partition.size(group); ++member) {
          const std::uint64_t step = partition.step(group, member);
          wider.push_back({spot.row + step * campaign_.stride(axis),
                           spot.theory + group * theories_.stride(axis),
                           spot.object + theories_.objects().part(axis, step)});
        }
      }
    }
    slab_ = std::move(wider);
  }

  void read_run(const Theories::Member& corner) {
    if (run_.empty()) return;
    evidence_.load(corner.index + first_step_ * slab_size_, run_.size() * slab_size_);
    for (std::size_t i = 0; i < run_.size(); ++i) {
      const std::size_t object = corner.object + theories_.objects().part(pivot_, first_step_ + i);
      for (const Spot& spot : slab_) {
        evidence_.add_to(verdicts_[run_[i] * theories_.stride(pivot_) + spot.theory],
                         i * slab_size_ + spot.row, object + spot.object, theories_.criterion());
      }
    }
    run_.clear();
  }

  const Theories& theories_;
  const Campaign& campaign_;
  Evidence evidence_;
  std::size_t pivot_ = 0;
  std::uint64_t slab_size_;
  std::uint64_t most_steps_;
  std::vector<Spot> slab_{Spot{}};
  std::uint64_t first_step_ = 0;
  std::vector<std::uint64_t> run_;  ///< the group, within the batch, of each step that waits to be read
  std::vector<TheoryVerdict> verdicts_;
};

}  // namespace

void require_whole(const ResultsFile& file) {
  if (file.layout().shard().count == 1) return;
  refuse({file.path().string()},
         "this is one shard, which holds only some points of each theory: name all the shards, or join them "
         "with 'screenmap merge'.");
}

void read_verdicts(const ResultsFile& file, const Theories& theories,
                   const std::function<void(std::uint64_t theory, const TheoryVerdict&)>& report) {
  require_whole(file);
  if (theories.campaign().axes.empty()) {
    Evidence evidence(file);
    TheoryVerdict verdict;
    evidence.load(0, 1);
    evidence.add_to(verdict, 0, 0, theories.criterion());
    return report(0, verdict);
  }
  TileReader reader(file, theories);
  for (std::uint64_t theory = 0; theory < theories.size();) {
    for (const TheoryVerdict& verdict : reader.read_batch(theory)) report(theory++, verdict);
  }
}

}  // namespace screenmap
