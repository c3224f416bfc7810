# Writes OUTPUT, the source of example_files(), which holds the FILES below the folder ROOT.
set(entries "")
foreach(name IN LISTS FILES)
  file(READ ${ROOT}/${name} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND entries "      {\"${name}\", \"${bytes}\"},\n")
endforeach()
file(WRITE ${OUTPUT} "// Made by src/install/embed_examples.cmake.
#include \"cli/commands/examples.hpp\"

std::span<const screenmap::cli::ExampleFile> screenmap::cli::example_files() {
  static const ExampleFile files[] = {
${entries}  };
  return files;
}
")
