#pragma once

/// Scaling laws as text, JSON and CSV.

#include "analysis/csv.hpp"
#include "analysis/fit/fit_summary.hpp"

namespace screenmap::cli {

/// Such as "r_star = A |mu|^p in Mpc/h, as delta_c varies", as a line.
[[nodiscard]] std::string describe_request(const FitRequest& request);

/// Names each group, and writes its fit.
class GroupWriter {
 public:
  GroupWriter(const Campaign& campaign, const FitRequest& request);

  [[nodiscard]] std::string as_text(const GroupFit& fit) const;
  [[nodiscard]] std::string as_json(const GroupFit& fit) const;
  [[nodiscard]] std::string csv_header() const;
  /// A row for each regime, or one with the note alone.
  [[nodiscard]] std::string as_csv(const GroupFit& fit) const;

 private:
  [[nodiscard]] std::string title(std::uint64_t index) const;
  [[nodiscard]] std::string describe(const Regime& regime) const;

  const Campaign& campaign_;
  const FitRequest& request_;
  std::vector<const Parameter*> shared_;
  std::vector<Campaign::TextColumn> texts_;
};

/// One line, or none for a single group.
[[nodiscard]] std::string describe_briefly(const FitSummary& summary);
/// At most 40 lines.
[[nodiscard]] std::string describe_summary(const FitSummary& summary, const FitRequest& request);
[[nodiscard]] std::string summary_as_json(const FitSummary& summary, const FitRequest& request);

}  // namespace screenmap::cli
