#include "cli/commands/examples.hpp"

#include <fmt/format.h>

#include <fstream>
#include <iterator>

#include "cli/output/console.hpp"
#include "formats/text/text.hpp"
#include "store/output_files.hpp"

namespace screenmap::cli {
namespace {

namespace fs = std::filesystem;

bool holds_text(const fs::path& path, std::string_view text) {
  if (!fs::is_regular_file(path) || fs::file_size(path) != text.size()) return false;
  std::ifstream file(path, std::ios::binary);
  return std::equal(text.begin(), text.end(), std::istreambuf_iterator<char>(file), {});
}

void make_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error)
    refuse({folder.string()}, fmt::format("cannot make this folder: {}. Name another.", error.message()));
}

}  // namespace

int copy_examples(const ExamplesOptions& options) {
  if (options.folder.empty()) refuse({}, "the folder has no name: give it one, or write . for this one.");
  const fs::path folder = options.folder;
  // Nothing is written unless all may be, so a refusal leaves no half of a copy.
  std::vector<ExampleFile> wanted;
  for (const ExampleFile& example : example_files()) {
    const fs::path path = folder / example.path;
    if (holds_text(path, example.text)) continue;
    if (fs::exists(path) && !options.force) {
      refuse(
          {path.string()},
          "the file exists, and differs from the example: name another folder, or replace it with --force.");
    }
    wanted.push_back(example);
  }
  for (const auto& [name, text] : wanted) {
    const fs::path path = folder / name;
    make_folder(path.parent_path());
    write_text_files({{path, text}});
    if (path.extension() == ".sh") fs::permissions(path, fs::perms::owner_exec, fs::perm_options::add);
  }
  show(fmt::format(
      "Copied {} files. The example campaigns are in {}, and the templates for Slurm and PBS in {}.\n"
      "From {}, try: screenmap run campaigns/quickstart.yaml\n",
      wanted.size(), (folder / "campaigns").string(), (folder / "cluster").string(),
      folder == "." ? "here" : folder.string()));
  return 0;
}

void refuse_uncopied_example(const std::string& campaign) {
  if (std::error_code unknown; fs::exists(campaign, unknown) || unknown) return;
  for (const ExampleFile& example : example_files()) {
    if (fs::path(example.path).filename() != fs::path(campaign).filename()) continue;
    refuse({}, fmt::format("cannot open '{}': there is no such file. Check the path. For the example of that "
                           "name, 'screenmap examples .' makes {}.",
                           campaign, example.path));
  }
}

}  // namespace screenmap::cli
