#include <unistd.h>

#include <algorithm>
#include <utility>

#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "cli/output/fit_report.hpp"
#include "cli/output/layout.hpp"
#include "cli/output/reports.hpp"

namespace screenmap::cli {
namespace {

constexpr std::size_t kBytesPerPrint = 1 << 16;
constexpr std::ptrdiff_t kScreenLines = 40;

void list_groups(const ResultsFile& file, const FitRequest& request,
                 const std::function<std::string(const GroupFit&)>& write) {
  std::string text;
  fit_groups(file, request, [&](const GroupFit& fit) {
    text += write(fit);
    if (text.size() > kBytesPerPrint) print(std::exchange(text, {}));
  });
  print(text);
}

/// The groups if they fit a screen, or if there is only one. Else their summary.
void show_what_fits(const ResultsFile& file, const FitRequest& request, const GroupWriter& writer) {
  FitSummary summary;
  std::string text = folded(describe_request(request));
  const auto fits = [&] { return std::ranges::count(text, '\n') < kScreenLines; };
  fit_groups(file, request, [&](const GroupFit& fit) {
    summary.add(fit);
    if (fits()) text += folded(writer.as_text(fit));
  });
  show(fits() || summary.groups == 1 ? text + describe_briefly(summary) : describe_summary(summary, request));
}

}  // namespace

int fit(const FitOptions& options) {
  const ResultsFile file(options.results);
  const Parameter& varied = varied_input(file, options.vary);
  const FitRequest request{varied, fitted_output(options.of), further_inputs(file, varied, options.with),
                           Slice(file.campaign(), options.at, {file.path().string()}),
                           caveats_named(options.without, 0)};
  const GroupWriter writer(file.campaign(), request);
  tell_slice(request.slice);
  FitSummary summary;
  if (options.summary) {
    fit_groups(file, request, [&](const GroupFit& fit) { summary.add(fit); });
    print(options.json ? summary_as_json(summary, request) : describe_summary(summary, request));
  } else if (options.json) {
    bool has_begun = false;
    list_groups(file, request, [&](const GroupFit& fit) {
      return (std::exchange(has_begun, true) ? ",\n" : "[\n") + writer.as_json(fit);
    });
    print("\n]\n");
  } else if (options.csv) {
    print(writer.csv_header());
    list_groups(file, request, [&](const GroupFit& fit) { return writer.as_csv(fit); });
  } else if (is_terminal(STDOUT_FILENO)) {
    show_what_fits(file, request, writer);
  } else {
    show(describe_request(request));
    list_groups(file, request, [&](const GroupFit& fit) {
      summary.add(fit);
      return folded(writer.as_text(fit));
    });
    show(describe_briefly(summary));
  }
  return 0;
}

}  // namespace screenmap::cli
