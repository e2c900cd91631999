#pragma once

// Finding messages in bytes that may begin anywhere, or have lost a part.

#include "agent/base/bytes.h"

namespace headend::pcep::dissect {

enum class Guess : uint8_t { no, too_early, yes };

// Whether a message begins here, judged by its header and that of its first object.
Guess begins_message(ByteView bytes);

// Cuts bytes into messages and the damaged pieces between them. Where a message is broken and the
// next one seems to begin inside it at one of `line_starts` (ascending), it is cut there.
std::vector<ByteView> split_messages(ByteView bytes, std::span<const size_t> line_starts = {});

}  // namespace headend::pcep::dissect
