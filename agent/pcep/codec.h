#pragma once

// Whole messages: bytes to values and back. Each object is read and written in objects/.

#include "agent/pcep/codepoints.h"
#include "agent/pcep/message.h"
#include "agent/pcep/reader.h"

namespace headend::pcep {

// The size of the message that starts a stream, or nothing while it has not all arrived.
// Throws Malformed for a header that cannot be one.
std::optional<size_t> complete_message_size(ByteView stream);

// Decodes one whole message into `message`, reusing its buffers. Throws Malformed where the
// framing is broken. What is well framed but invalid becomes a fault of its item, and with
// `strict` so does a departure that has an error of its own.
void decode(ByteView bytes, const Codepoints& codepoints, Message& message, bool strict = false);

// Each appends one message. Throws std::length_error, adding nothing, if it cannot fit.
void encode(const Message& message, const Codepoints& codepoints, Bytes& out);
void encode(MessageType type, const Item& item, const Codepoints& codepoints, Bytes& out);

}  // namespace headend::pcep
