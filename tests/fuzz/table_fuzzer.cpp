/// Any bytes, as a table of points, a chain or a density profile, are read or else refused with an
/// InputError.

#include <unistd.h>

#include <array>
#include <fstream>

#include "campaign/reader/reader.hpp"
#include "screenmap/physics/errors.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes,
                                      std::size_t size) {  // NOLINT(readability-identifier-naming)
  using namespace screenmap;
  // scripts/fuzz starts it in a folder of its own.
  const std::string name = "input-" + std::to_string(getpid()) + ".txt";
  std::ofstream(name, std::ios::binary)
      .write(reinterpret_cast<const char*>(bytes), static_cast<std::streamsize>(size));
  for (const std::string& campaign :
       {"tables: [" + name + "]\nparameters: {delta_c: 1}", "tables: [" + name + "]",
        "tables: [{chain: " + name + "}]\nparameters: {delta_c: 1}",
        "parameters: {delta_c: 1, source: " + name + "}",
        "tables: [{file: " + name + ", columns: {M200c: 2, name: 1}}]",
        "tables: [{chain: " + name + ", columns: {alpha_B: 1}}]\nparameters: {delta_c: 1}",
        "parameters: {source: {file: " + name + ", r: 1, mass: 2, mass_unit: Msun}}",
        "parameters: {source: {file: " + name + ", x: 2, delta: 3, each: 1, interpolation: log}}"}) {
    try {
      const Campaign read = parse_campaign(campaign, "campaign.yaml").campaign;
      std::ignore = read.point(read.size() - 1);
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): a refusal is a right answer
    }
  }
  return 0;
}
