// The decoder, the summary, the dissector, and the encoder on whatever was decoded.

#include "agent/base/text.h"
#include "agent/pcep/dissect/dissect.h"
#include "agent/pcep/dissect/framing.h"
#include "agent/pcep/summary.h"
#include "tests/fuzz/messages.h"
#include "tests/fuzz/target.h"

namespace headend::fuzz {
namespace {

constexpr pcep::Codepoints kCodepoints;

void check_places(const std::vector<pcep::dissect::Node>& nodes, size_t size) {
  for (const pcep::dissect::Node& node : nodes) {
    require(node.offset <= size, "a field begins inside its message");
    check_places(node.children, size);
  }
}

void check_encoding(const pcep::Message& message) {
  Bytes bytes;
  try {
    encode(message, kCodepoints, bytes);
  } catch (const std::length_error&) {
    return require(bytes.empty(), "a message that is too long adds nothing");
  }
  pcep::Message again;
  decode(bytes, kCodepoints, again);
  require(again.type == message.type, "a message keeps its type");
}

void check_message(ByteView bytes) {
  const std::string summary = pcep::summarize(bytes, kCodepoints);
  require(std::ranges::none_of(summary, [](uint8_t c) { return c < ' ' || c == 0x7f; }),
          "a summary has no control characters");
  const auto dissection = pcep::dissect::dissect(bytes, kCodepoints);
  check_places(dissection.nodes, bytes.size());
  pcep::Message message;
  try {
    decode(bytes, kCodepoints, message);
  } catch (const pcep::Malformed&) {
    return require(!dissection.is_valid(), "the dissector objects where the decoder does");
  }
  const auto has_fault = [](const pcep::Item& item) { return item.fault.has_value(); };
  if (!message.open_fault && std::ranges::none_of(message.items, has_fault))
    check_encoding(message);
}

}  // namespace

void run(ByteView input) {
  for (const ByteView piece : pcep::dissect::split_messages(input)) check_message(piece);
  if (input.size() < pcep::kHeaderSize || input.size() > UINT16_MAX) return;
  // Again under a header that fits, which few mutations leave.
  Bytes whole(input.begin(), input.end());
  whole[0] = pcep::kVersion << 5;
  whole[2] = static_cast<uint8_t>(whole.size() >> 8);
  whole[3] = static_cast<uint8_t>(whole.size());
  if (!std::ranges::equal(whole, input)) check_message(whole);
}

std::vector<Bytes> seeds() {
  std::vector<Bytes> messages(500);
  for (size_t i = 0; i < messages.size(); ++i) {
    const Bytes random = random_bytes(i, 400);
    Choices choose(random);
    encode(some_message(choose), kCodepoints, messages[i]);
  }
  return messages;
}

}  // namespace headend::fuzz
