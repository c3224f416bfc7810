#include "survey/survey.hpp"

#include <fmt/format.h>

#include <sstream>
#include <utility>

#include "campaign/checks/campaign_checks.hpp"
#include "campaign/grid/old_tests.hpp"
#include "campaign/grid/packing.hpp"
#include "formats/text/text.hpp"
#include "screenmap/physics/errors.hpp"
#include "store/earlier_results.hpp"
#include "store/results_writer.hpp"
#include "store/write_lock.hpp"
#include "survey/batch_queue.hpp"
#include "survey/growing_file.hpp"
#include "survey/parallel/stopping.hpp"
#include "survey/saved_rows.hpp"

namespace screenmap {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

/// A file up to this size is made before any point is solved. That takes a moment, and a crash in the first
/// points then finds it there.
constexpr std::uint64_t kSmallFileBytes = 16 << 20;
/// The share of a campaign that earlier results hold is judged from this many points, to a few per cent.
constexpr std::uint64_t kPointsTriedForReuse = 500;

struct StoppedBeforeStart {};

bool share_truth(Communicator& communicator, const std::function<bool()>& ask_master) {
  return !communicator.share([&] { return Bytes(ask_master() ? 1 : 0); }).empty();
}

std::string describe_batch(const Bytes& task) {
  const Batch batch = from_bytes<Batch>(task).front();
  if (batch.size == 1) return fmt::format("point {}", batch.first_point);
  return fmt::format("the batch of points {} to {}", batch.first_point, batch.first_point + batch.size - 1);
}

/// Refuses to go on with a file that holds anything but this very survey.
void require_same_survey(const SurveyRequest& request, const SurveyListener& listener) {
  const Place place{request.output.string()};
  constexpr std::string_view kRemedy =
      "To start afresh, name another file with -o, or replace this one with --force.";
  std::optional<ResultsFile> file;
  try {
    file.emplace(request.output);
  } catch (const InputError& error) {
    const std::string_view cause = error.what();
    throw InputError(
        fmt::format("{}, so it cannot be resumed. {}", cause.substr(0, cause.rfind(": ")), kRemedy));
  }
  const std::optional<std::string> old_tests = note_on_old_tests(file->campaign());
  if (const auto key = first_difference(
          file->campaign(), old_tests ? with_tests_of_format_2(request.campaign) : request.campaign)) {
    refuse(place,
           fmt::format("the file holds a campaign that differs in {}. To resume it, undo that change. {}",
                       *key, kRemedy));
  }
  if (const Shard held = file->layout().shard(); held != request.shard) {
    refuse(place, fmt::format("the file holds shard {}/{}, not {}/{}. {}", held.index, held.count,
                              request.shard.index, request.shard.count, kRemedy));
  }
  if (old_tests) listener.note(*old_tests);
  if (file->format_version() < kFormatVersion) {
    listener.note(
        fmt::format("{} is of format {}, which has no room for {} or the other newer outputs. To have them, "
                    "run afresh with --force.",
                    place.file, file->format_version(),
                    file->format_version() == 1 ? "truncation, its caveat" : "delta_stable"));
  }
  if (file->attribute("git_commit") != request.provenance.git_commit) {
    listener.note(fmt::format(
        "{} was begun by screenmap {} ({}), so its points may differ from this build's within the tolerance.",
        place.file, file->attribute("version"), file->attribute("git_commit")));
  }
}

/// Refuses earlier results that cannot be taken over, before any file is made. Returns their absolute paths,
/// since another rank may have another working folder.
ResultsPaths reviewed_reuse(const SurveyRequest& request, const SurveyListener& listener) {
  if (request.reuse.empty()) return {};
  EarlierResults earlier(request.reuse, request.campaign, request.provenance.git_commit);
  const std::vector<std::uint64_t> sample = spread_sample(request.campaign, kPointsTriedForReuse);
  std::vector<double> profiles(request.campaign.row_values());
  const auto held = std::ranges::count_if(sample, [&](std::uint64_t index) {
    Outputs outputs;
    earlier.take(index, {&outputs, 1}, profiles);
    return outputs.status != Status::pending;
  });
  const std::string holder = request.reuse.size() == 1
                                 ? request.reuse.front().string() + " holds"
                                 : fmt::format("the {} shards hold", request.reuse.size());
  const bool is_exact = sample.size() == request.campaign.size();
  listener.note(
      held == 0
          ? fmt::format(
                "{} none of {}. A point is taken over only if all its inputs are the same to the bit.",
                holder, is_exact ? "the points" : fmt::format("{} points that were tried", sample.size()))
          : fmt::format("{} {}{:.3g}% of the points, which are taken over.", holder, is_exact ? "" : "about ",
                        100.0 * static_cast<double>(held) / static_cast<double>(sample.size())));
  ResultsPaths paths;
  for (const fs::path& path : request.reuse) paths.push_back(fs::absolute(path));
  return paths;
}

/// The master's hold on the results file.
class Aggregator {
 public:
  Aggregator(const SurveyRequest& request, const SurveyListener& listener, int ranks)
      : listener_(listener),
        deadline_(request.deadline),
        output_(request.output),
        commit_(request.provenance.git_commit),
        reuse_(reviewed_reuse(request, listener)),
        lock_(request.output),
        file_(std::make_shared<const ResultsFile>(open_or_create(request))),
        saved_(growing_ ? SavedRows(file_->layout()) : SavedRows(*file_)),
        queue_(file_->layout(), output_bytes(file_->campaign()), ranks),
        isolates_(request.isolate) {
    if (!is_finished()) writer_.emplace(*file_);
    if (std::error_code unknown; writer_ && !isolates_ && fs::exists(crash_log(), unknown)) {
      isolates_ = true;
      listener_.note(fmt::format(
          "{} records a crash, so this run solves in child processes, and marks points that crash as failed.",
          crash_log().filename().string()));
    }
    report_progress();
  }

  [[nodiscard]] std::shared_ptr<const Campaign> campaign() const { return {file_, &file_->campaign()}; }
  [[nodiscard]] fs::path crash_log() const { return destination(output_).string() + ".crashed"; }
  [[nodiscard]] const ResultsPaths& reuse() const { return reuse_; }
  [[nodiscard]] const std::string& build() const { return commit_; }
  [[nodiscard]] bool isolates() const { return isolates_; }
  [[nodiscard]] bool is_finished() const { return saved_.count() == file_->layout().rows(); }

  [[nodiscard]] MasterCallbacks callbacks() {
    return {.next_task = [this] { return next_batch(); },
            .accept = [this](Bytes bytes) { accept(Block(std::move(bytes))); },
            .carry_on = [this] { return carry_on(); },
            .note = listener_.note,
            .describe = describe_batch};
  }

  [[noreturn]] void fail_to_write(const std::system_error& error) {
    if (growing_) growing_->draft().fail(error);
    throw std::runtime_error(fmt::format(
        "{}. What was saved before is safe: mend the disk or the quota, and run the same command again.",
        error.what()));
  }

  void commit() {
    if (growing_) publish();
    if (writer_) writer_->commit();
    if (std::error_code ignored; is_finished()) fs::remove(crash_log(), ignored);
    report_progress();
  }

 private:
  [[nodiscard]] bool must_stop() const { return stop_signal() || (deadline_ && Clock::now() > *deadline_); }

  /// Points count as done only once a stop would keep them, which is when the file has its name.
  void report_progress() const { listener_.progress(growing_ ? 0 : saved_.count(), file_->layout().rows()); }

  ResultsFile open_or_create(const SurveyRequest& request) {
    if (!request.force && fs::exists(output_)) {
      require_same_survey(request, listener_);
      return ResultsFile(output_);
    }
    const Layout layout(request.campaign.size(), request.shard);
    GrowingFile& growing = growing_.emplace(output_, request.campaign, layout, request.provenance);
    if (layout.rows() > 0 && results_bytes(request.campaign, layout) > kSmallFileBytes)
      return ResultsFile(growing.file().draft());
    if (!growing.wait()) throw StoppedBeforeStart{};
    growing.file().publish();
    growing_.reset();
    return ResultsFile(output_);
  }

  /// Waits for the file to be made, and gives it its name. If a signal cut that short, nothing is saved.
  void publish() {
    const bool is_whole = growing_->wait();
    if (is_whole) writer_->publish(growing_->file());
    growing_.reset();
    if (is_whole) return;
    writer_.reset();
    saved_ = SavedRows(file_->layout());
    is_stopping_ = true;
  }

  std::optional<Bytes> next_batch() {
    const std::optional<Batch> batch = queue_.next(saved_);
    return batch ? std::optional(to_bytes(std::span(&*batch, 1))) : std::nullopt;
  }

  void accept(Block block) {
    if (!writer_ || saved_.has_rows(block.first_row(), block.rows())) return;
    if (growing_) growing_->draft().reserve(block.first_row(), block.rows());
    saved_.add(block.first_row(), block.rows());
    writer_->write(std::move(block));
  }

  bool carry_on() {
    if (writer_) lock_.confirm();
    if (growing_ && growing_->is_ready()) publish();
    if (!writer_) return !is_stopping_;
    writer_->tick();
    report_progress();
    // mpirun follows SIGTERM with SIGKILL within a second, so what is here is saved before the workers are
    // heard.
    if (must_stop() && !std::exchange(is_stopping_, true) && !growing_) writer_->commit();
    return !is_stopping_;
  }

  const SurveyListener& listener_;
  std::optional<Clock::time_point> deadline_;
  fs::path output_;
  std::string commit_;
  ResultsPaths reuse_;
  WriteLock lock_;
  std::optional<GrowingFile> growing_;  ///< until the file has its name
  std::shared_ptr<const ResultsFile> file_;
  SavedRows saved_;
  BatchQueue queue_;
  std::optional<ResultsWriter> writer_;
  bool isolates_;
  bool is_stopping_ = false;
};

/// Opens the results on the master, and tells every rank what to solve. None, if a signal came first.
std::optional<Assignment> assign(Communicator& communicator, std::optional<Aggregator>& aggregator,
                                 const std::function<SurveyRequest()>& prepare,
                                 const SurveyListener& listener) {
  // Every rank solves the campaign as the file holds it, so a resumed survey cannot differ by a rounding
  // error.
  const Bytes packed = communicator.share([&] {
    try {
      aggregator.emplace(prepare(), listener, communicator.size());
      return communicator.size() > 1 ? pack(*aggregator->campaign()) : Bytes{1};
    } catch (const StoppedBeforeStart&) {
      return Bytes{};
    }
  });
  if (packed.empty()) return std::nullopt;
  // A zero ends each text, since no path holds one.
  const Bytes joined = communicator.share([&] {
    std::string all = aggregator->crash_log().string() + '\0' + aggregator->build() + '\0';
    for (const fs::path& path : aggregator->reuse()) all += path.string() + '\0';
    return to_bytes<char>(all);
  });
  std::vector<std::string> texts;
  std::istringstream stream(std::string(joined.begin(), joined.end()));
  for (std::string text; std::getline(stream, text, '\0');) texts.push_back(text);
  const bool isolates = share_truth(communicator, [&] { return aggregator->isolates(); });
  return Assignment{.campaign = aggregator ? aggregator->campaign()
                                           : std::make_shared<const Campaign>(unpack_campaign(packed)),
                    .rank = communicator.name(communicator.rank()),
                    .crash_log = texts[0],
                    .isolates = isolates,
                    .reuse = {texts.begin() + 2, texts.end()},
                    .commit = texts[1]};
}

}  // namespace

bool run_survey(Communicator& communicator, const std::function<SurveyRequest()>& prepare,
                const SurveyListener& listener, const MakeTask& make_task,
                int most_ranks_for_working_master) {
  std::optional<Aggregator> aggregator;
  const std::optional<Assignment> assignment = assign(communicator, aggregator, prepare, listener);
  if (!assignment) return false;
  try {
    farm_out(communicator, aggregator ? aggregator->callbacks() : MasterCallbacks{}, make_task(*assignment),
             most_ranks_for_working_master);
    if (aggregator) aggregator->commit();
  } catch (const std::system_error& error) {
    if (aggregator) aggregator->fail_to_write(error);
    throw;
  }
  return share_truth(communicator, [&] { return aggregator->is_finished(); });
}

}  // namespace screenmap
