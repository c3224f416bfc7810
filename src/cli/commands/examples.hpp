#pragma once

/// The example campaigns and the cluster templates. They are compiled in, so every kind of install has them.

#include <span>
#include <string>
#include <string_view>

namespace screenmap::cli {

struct ExampleFile {
  std::string_view path;  ///< from the top of the source, as the manual names it
  std::string_view text;
};

/// Its source is written by src/install/embed_examples.cmake.
[[nodiscard]] std::span<const ExampleFile> example_files();

struct ExamplesOptions {
  std::string folder;
  bool force = false;
};
int copy_examples(const ExamplesOptions& options);

/// Refuses a campaign that does not exist but has the name of an example, and says how to get that.
void refuse_uncopied_example(const std::string& campaign);

}  // namespace screenmap::cli
