#pragma once

#include <filesystem>
#include <memory>

#include "formats/text/notes.hpp"
#include "formats/text/record.hpp"

namespace screenmap {

/// What is known of one file at its first row.
struct ChainHead {
  std::filesystem::path path;
  std::size_t width = 0;  ///< zero if the file has no rows
  Cells header;           ///< the words of the line that names the columns, if one does
  std::size_t header_line = 0;
  Cells units;          ///< of each column, if the header can give any
  std::string sampler;  ///< as CosmoSIS names it under the header
};

/// What the comments among the rows have told.
struct ChainRemarks {
  std::size_t rows_before_update = 0;  ///< of MontePython's proposal
  std::size_t final_rows = 0;          ///< CosmoSIS's `nsample`, or zero
};

/// The rows of one file of a chain. Those parted by spaces, as the samplers write them, take no memory.
class ChainRows {
 public:
  /// `names` are the columns that the user has asked for, in lower case, by which a header is known.
  [[nodiscard]] static std::unique_ptr<ChainRows> open(const std::filesystem::path& path,
                                                       const Place& asked_at, std::vector<std::string> names,
                                                       Notes& notes);
  virtual ~ChainRows() = default;

  /// Moves to the next row, if there is one.
  [[nodiscard]] virtual bool next() = 0;
  /// `what` names the column in a refusal.
  [[nodiscard]] virtual double number(std::size_t column, std::string_view what) = 0;
  [[nodiscard]] virtual std::size_t line() const = 0;

  ChainHead head;
  ChainRemarks remarks;
  FileReport report;
};

}  // namespace screenmap
