#include "store/block.hpp"

#include <cmath>
#include <cstring>

#include "physics/parameters/parameter.hpp"

namespace screenmap {

std::vector<OutputColumn> output_columns(const OutputSet& chosen, std::size_t radii) {
  std::vector<OutputColumn> columns;
  for (const NumberOutput* number : chosen.numbers)
    columns.push_back({"/points/" + std::string(number->name), sizeof(double), number->since_format});
  for (const CodeOutput* code : chosen.codes)
    columns.push_back({"/points/" + std::string(code->name), 1, code->since_format, true});
  for (const Parameter* input : chosen.inputs)
    columns.push_back({"/points/" + std::string(input->name), sizeof(double)});
  for (const ProfileOutput* profile : chosen.profiles) {
    if (radii > 0) columns.push_back({"/profiles/" + std::string(profile->name), radii * sizeof(double)});
  }
  return columns;
}

Block::Block(std::uint64_t first_row, std::uint64_t rows, const OutputSet& chosen, std::size_t radii)
    : bytes_(kHeaderBytes +
             rows * ((chosen.numbers.size() + chosen.inputs.size() + radii * chosen.profiles.size()) *
                         sizeof(double) +
                     chosen.codes.size())) {
  move_to(first_row);
  std::memcpy(&bytes_[sizeof first_row], &rows, sizeof rows);
}

Block::Block(std::uint64_t first_row, std::span<const Outputs> outputs, std::span<const double> profiles,
             const OutputSet& chosen, std::size_t radii)
    : Block(first_row, outputs.size(), chosen, radii) {
  std::uint8_t* to = data().data();
  const auto put = [&](const double* values, std::size_t count) {
    std::memcpy(to, values, count * sizeof(double));
    to += count * sizeof(double);
  };
  for (const NumberOutput* number : chosen.numbers) {
    for (const Outputs& row : outputs) put(&(row.*number->member), 1);
  }
  for (const CodeOutput* code : chosen.codes) {
    for (const Outputs& row : outputs) *to++ = static_cast<std::uint8_t>(code->get(row));
  }
  const std::size_t kinds = radii == 0 ? 0 : chosen.profiles.size();
  const std::size_t stride = kinds * radii + chosen.inputs.size();
  for (std::size_t place = 0; place < chosen.inputs.size(); ++place) {
    const Parameter& input = *chosen.inputs[place];
    for (std::size_t row = 0; row < outputs.size(); ++row) {
      const double& value = profiles[row * stride + kinds * radii + place];
      put(std::isnan(value) && !input.words.empty() ? &input.fallback : &value, 1);  // a choice has no NaN
    }
  }
  for (std::size_t kind = 0; kind < kinds; ++kind) {
    for (std::size_t row = 0; row < outputs.size(); ++row) put(&profiles[row * stride + kind * radii], radii);
  }
}

std::uint64_t Block::header(std::size_t field) const {
  std::uint64_t value = 0;
  std::memcpy(&value, &bytes_[field * sizeof value], sizeof value);
  return value;
}

void Block::move_to(std::uint64_t first_row) { std::memcpy(bytes_.data(), &first_row, sizeof first_row); }

std::vector<Outputs> Block::outputs(const OutputSet& chosen) const {
  std::vector<Outputs> outputs(rows());
  const std::uint8_t* from = data().data();
  for (const NumberOutput* number : chosen.numbers) {
    for (Outputs& row : outputs) {
      std::memcpy(&(row.*number->member), from, sizeof(double));
      from += sizeof(double);
    }
  }
  for (const CodeOutput* code : chosen.codes) {
    for (Outputs& row : outputs) code->set(row, static_cast<std::int8_t>(*from++));
  }
  return outputs;
}

}  // namespace screenmap
