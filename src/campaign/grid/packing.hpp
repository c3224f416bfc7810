#pragma once

/// A whole campaign as bytes, tables included: for the other ranks, and for the results file.
/// The bytes are CBOR. They are part of the results format, so every version must go on reading them.

#include "campaign/grid/bytes.hpp"
#include "campaign/grid/campaign.hpp"

namespace screenmap {

[[nodiscard]] Bytes pack(const Campaign& campaign);

/// Throws an InputError if the bytes are damaged.
[[nodiscard]] Campaign unpack_campaign(std::span<const std::uint8_t> bytes);

}  // namespace screenmap
