#include "store/output_files.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <fstream>
#include <list>
#include <random>
#include <system_error>

#include "formats/text/opened_inputs.hpp"
#include "formats/text/text.hpp"

namespace screenmap {
namespace {

namespace fs = std::filesystem;

/// A device, a pipe, or a name such as /dev/stdout for a file that the shell has opened.
bool is_stream(const fs::path& path) {
  if (!fs::exists(path)) return false;
  const fs::path folder = fs::canonical(fs::absolute(path).parent_path());
  return !fs::is_regular_file(path) || folder == "/dev" || folder == fs::weakly_canonical("/dev/fd");
}

/// Runs `step`, and has its errors name `path` in place of a draft.
template <class Step>
void writing(const fs::path& path, const Step& step) {
  try {
    step();
  } catch (const std::system_error& error) {
    throw std::system_error(error.code(), "cannot write " + path.string());
  }
}

void check_place(const fs::path& path, std::string_view flag) {
  const Place place{path.string()};
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (path.empty() || fs::is_directory(status)) refuse(place, "the output must be a file: give it a name.");
  if (!fs::status_known(status))
    refuse(place, fmt::format("{}: name another file with {}.", error.message(), flag));
  if (is_stream(path)) return;
  if (const fs::path folder = (fs::is_symlink(path) ? destination(path) : path).parent_path();
      !folder.empty() && !fs::is_directory(folder))
    refuse(place, fmt::format("the folder {} does not exist: make it first.", folder.string()));
  if (const std::optional<fs::path> input = opened_input_at(path)) {
    refuse(place, fmt::format("the output would replace the input {}: name another file with {}.",
                              input->string(), flag));
  }
}

}  // namespace

fs::path destination(const fs::path& path) {
  fs::path found = fs::weakly_canonical(fs::absolute(path));
  // That stops at a link whose target does not exist, and throws at a loop of links.
  while (fs::is_symlink(found)) found = fs::weakly_canonical(found.parent_path() / fs::read_symlink(found));
  return found;
}

void check_text_output(const fs::path& path, bool may_replace, std::string_view flag) {
  check_place(path, flag);
  if (!may_replace && fs::exists(path) && !is_stream(path) && !fs::is_empty(path))
    refuse({path.string()}, "the file exists: name another, or replace it with --force.");
}

void check_results_output(const fs::path& path) {
  check_place(path, "-o");
  if (is_stream(path))
    refuse({path.string()}, "results cannot go to a device or a pipe: name an ordinary file with -o.");
}

WholeFile::WholeFile(const fs::path& path) : path_(path) {
  std::random_device entropy;
  draft_ = destination_.parent_path() / fmt::format(".screenmap-{:08x}{:08x}", entropy(), entropy());
  create_draft();
}

WholeFile::WholeFile(fs::path path, std::string_view ending)
    : path_(std::move(path)), draft_(destination_.string().append(ending)) {
  create_draft();
}

void WholeFile::create_draft() {
  writing(path_, [&] {
    fs::remove(draft_);
    file_.emplace(draft_, RawFile::Mode::brand_new);
  });
}

WholeFile::~WholeFile() {
  if (std::error_code ignored; file_->has_its_name()) fs::remove(draft_, ignored);
}

void WholeFile::write(std::string_view text) const {
  writing(path_, [&] {
    file_->write(0, std::as_bytes(std::span(text)));
    file_->sync();
  });
}

void WholeFile::publish() const {
  file_->confirm_name();
  // Some file systems have no permissions to set.
  if (std::error_code ignored; fs::exists(destination_, ignored))
    fs::permissions(draft_, fs::status(destination_).permissions() | fs::perms::owner_write, ignored);
  writing(path_, [&] { fs::rename(draft_, destination_); });
}

void write_text_files(std::initializer_list<TextFile> files) try {
  std::list<WholeFile> drafts;
  for (const auto& [path, text] : files) {
    if (!is_stream(path)) {
      drafts.emplace_back(path).write(text);
    } else if (!(std::ofstream(path, std::ios::app) << text << std::flush)) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
    }
  }
  for (const WholeFile& draft : drafts) draft.publish();
} catch (const std::system_error& error) {
  throw std::runtime_error(fmt::format("{}. Check the folder, the disk and your quota.", error.what()));
}

}  // namespace screenmap
