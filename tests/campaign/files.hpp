#pragma once

/// Input files in a scratch folder, read as the program reads them.

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "campaign/reader/reader.hpp"
#include "screenmap/physics/errors.hpp"

namespace screenmap::testing_files {

class InputFiles : public ::testing::Test {
 protected:
  void SetUp() override {
    std::string name = (std::filesystem::temp_directory_path() / "screenmap inputs XXXXXX").string();
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder_ = name;
  }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::filesystem::path write(const std::string& name, const std::string& bytes) {
    std::ofstream(folder_ / name, std::ios::binary) << bytes;
    return folder_ / name;
  }

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }

  Campaign read(const std::string& bytes) { return read_campaign(write("campaign.yaml", bytes)).campaign; }

  /// Expects the campaign to be refused, with a message that holds `cause`.
  void expect_refusal(const std::string& bytes, const std::string& cause) {
    try {
      read(bytes);
      ADD_FAILURE() << "accepted, but should be refused for: " << cause;
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what() << "\n" << cause;
    }
  }

  /// Expects the campaign to be read, with one warning that holds `cause`.
  void expect_warning(const std::string& bytes, const std::string& cause) {
    const std::vector<std::string> warnings = read_campaign(write("campaign.yaml", bytes)).warnings;
    ASSERT_EQ(warnings.size(), 1U) << cause;
    EXPECT_NE(warnings.front().find(cause), std::string::npos) << warnings.front() << "\n" << cause;
  }

 private:
  std::filesystem::path folder_;
};

/// ASCII text as UTF-16, with no byte-order mark.
inline std::string utf16(const std::string& ascii, bool is_big_endian = false) {
  std::string wide;
  for (const char letter : ascii)
    wide += is_big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return wide;
}

}  // namespace screenmap::testing_files
