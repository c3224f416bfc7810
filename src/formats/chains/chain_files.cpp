#include "formats/chains/chain_files.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "formats/text/document.hpp"
#include "formats/text/input_file.hpp"
#include "formats/text/line_reader.hpp"
#include "formats/text/record.hpp"

namespace screenmap {
namespace {

namespace fs = std::filesystem;

/// The parts of a name such as `run.1.txt`, `run_1.txt`, or MontePython's `2026-01-01_5000__1.txt`, whose
/// root ends in `_`.
struct ChainName {
  std::string root;
  char mark = 0;  ///< none if the file has no number
  std::string number;

  explicit ChainName(const fs::path& path) : root(without_gz(path).stem().string()) {
    const std::size_t at = root.find_last_not_of("0123456789");
    if (at == std::string::npos || at + 1 == root.size() || (root[at] != '.' && root[at] != '_')) return;
    mark = root[at];
    number = root.substr(at + 1);
    root.resize(at);
  }
};

bool is_file(const fs::path& path) {
  std::error_code unknown;
  return fs::is_regular_file(path, unknown);
}

}  // namespace

fs::path without_gz(const fs::path& path) {
  return path.extension() == ".gz" ? path.parent_path() / path.stem() : path;
}

std::vector<fs::path> chain_files(const fs::path& path, const Place& asked_at) {
  std::error_code unknown;
  const bool is_folder = fs::is_directory(path, unknown);
  if (!is_folder && fs::exists(path, unknown)) return {path};

  const std::string wanted = path.filename().string();
  const bool is_pattern = !is_folder && wanted.find_first_of("*?[") != std::string::npos;
  const fs::path folder = is_folder ? path : path.parent_path();
  std::vector<fs::path> files;
  std::vector<fs::path> unnumbered;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder.empty() ? "." : folder, unknown)) {
    const fs::path file = entry.path().filename();
    const fs::path plain = without_gz(file);
    const ChainName name(file);
    // A compressed copy beside its original holds the same samples.
    const bool is_text = plain.extension() == ".txt" && (plain == file || !is_file(folder / plain));
    const bool is_of_root = is_folder ? name.mark != 0 : name.root == wanted || plain.stem() == wanted;
    if (is_pattern ? fnmatch(wanted.c_str(), file.c_str(), FNM_PERIOD) == 0 : is_of_root && is_text) {
      files.push_back(folder / file);
    } else if (is_folder && is_text) {
      unnumbered.push_back(folder / file);
    }
  }
  if (files.empty()) {
    // GetDist and PolyChord write ROOT.txt, and the second puts other files of text beside it.
    const auto is_unnamed = [](const fs::path& file) {
      return !is_file(without_gz(file).replace_extension(".paramnames"));
    };
    if (unnumbered.size() > 1) std::erase_if(unnumbered, is_unnamed);
    files = std::move(unnumbered);
  }
  if (files.empty()) {
    refuse(
        asked_at,
        fmt::format("there is no chain at '{}': name a file, a pattern with *, or the root of files such as "
                    "ROOT.1.txt or ROOT_1.txt. A path starts from the folder of the campaign.",
                    path.string()));
  }
  std::ranges::sort(files, {}, [](const fs::path& file) {
    const ChainName name(file);
    return std::tuple(name.root, name.mark, name.number.size(), name.number, file);
  });
  const ChainName first(files.front());
  const ChainName last(files.back());
  if (!is_pattern && (first.root != last.root || first.mark != last.mark)) {
    refuse(asked_at,
           fmt::format(
               "'{}' fits both {} and {}, which may be different runs or the same samples twice: list the "
               "files, or give a pattern with *.",
               path.string(), files.front().filename().string(), files.back().filename().string()));
  }
  return files;
}

std::optional<fs::path> find_beside_chain(const fs::path& chain, std::string_view ending) {
  const std::string stem = without_gz(chain).stem().string();
  std::vector<std::string> roots{stem, ChainName(chain).root};
  for (const std::string_view suffix :
       {"_dead-birth", "dead-birth", "_post_equal_weights", "post_equal_weights", "_equal_weights"}) {
    if (stem.ends_with(suffix)) roots.push_back(stem.substr(0, stem.size() - suffix.size()));
  }
  for (std::string& root : roots) {
    if (fs::path path = chain.parent_path() / root.append(ending); is_file(path)) return path;
  }
  return std::nullopt;
}

std::vector<ChainParameter> read_paramnames(const fs::path& path, const Place& asked_at) {
  std::istringstream text(read_text(path, kMostDocumentBytes, asked_at));
  std::vector<ChainParameter> parameters;
  for (LineReader lines(text, path.string()); lines.next();) {
    if (lines.is_comment()) continue;
    const std::string_view line = lines.line();
    std::string_view name = line.substr(0, line.find_first_of(" \t"));
    const std::string_view label = trim(line.substr(name.size()));
    if (name.ends_with('*')) name.remove_suffix(1);  // marks a derived parameter
    parameters.push_back({std::string(name), std::string(label)});
  }
  return parameters;
}

std::vector<ChainParameter> read_log_param(const fs::path& path) {
  // data.parameters['name'] = [mean, least, greatest, step, scale, 'role']
  enum Field : std::size_t { kStep = 3, kScale, kRole, kFields };
  std::map<int, std::vector<ChainParameter>> groups;
  std::istringstream text(read_text(path, kMostDocumentBytes, {}));
  for (LineReader lines(text, path.string()); lines.next();) {
    std::string line(lines.line().substr(0, lines.line().find('#')));
    if (!line.starts_with("data.parameters[")) continue;
    std::ranges::replace(line, '"', '\'');
    const Cells quoted = split_line(line, '\'');
    const std::size_t open = line.rfind('[');
    const Cells fields = split_line(line.substr(open + 1, line.rfind(']') - open - 1), ',');
    const std::optional<double> scale =
        fields.size() >= kFields ? parse_number(fields[kScale]) : std::nullopt;
    if (!scale || quoted.size() < 3) {
      refuse(lines.place(),
             "the scale of this parameter cannot be read: write the line as data.parameters['NAME'] = "
             "[mean, min, max, sigma, scale, 'role'], with plain numbers.");
    }
    // The sampled parameters come first, then the derived ones, and then those that a likelihood derives.
    const int group = fields[kRole] == "'derived'" ? 1 : fields[kRole] == "'derived_lkl'" ? 2 : 0;
    std::string name = quoted[1];
    std::erase_if(name, [](char c) { return c == '$' || c == '*' || c == '&'; });  // as in its .paramnames
    if (group > 0 || parse_number(fields[kStep]) != 0.0) groups[group].push_back({name, "", *scale});
  }
  std::vector<ChainParameter> parameters;
  for (const auto& [group, members] : groups)
    parameters.insert(parameters.end(), members.begin(), members.end());
  return parameters;
}

bool looks_like_chain(const fs::path& path) {
  if (!is_file(path)) return false;
  InputFile stream(path, {});
  std::string head(4096, ' ');
  stream.read(head.data(), static_cast<std::streamsize>(head.size()));
  const Cells words = split_header(head.substr(0, head.find_first_of("\r\n")), ' ');
  const auto is_posterior = [](const std::string& word) {
    return word.starts_with("minuslog") || word == "-LogLkl";
  };
  if (std::ranges::any_of(words, is_posterior)) return true;
  return !words.empty() && parse_number(words.front()) &&
         (find_beside_chain(path, ".paramnames") || is_file(path.parent_path() / "log.param"));
}

}  // namespace screenmap
