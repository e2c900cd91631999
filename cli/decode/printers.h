#pragma once

// The two forms of `headend decode`. Both print each message as it comes.

#include <memory>

#include "agent/capture/capture_reader.h"
#include "agent/pcep/dissect/dissect.h"

namespace headend::cli {

struct DecodedMessage {
  uint64_t number = 0;
  std::optional<int> line;                    // in hex text
  std::optional<capture::Sighting> sighting;  // in a capture
  ByteView bytes;
  pcep::dissect::Dissection dissection;
};

class MessagePrinter {
 public:
  virtual ~MessagePrinter() = default;
  virtual void print_message(const DecodedMessage& message) = 0;
  virtual void finish() {}
};

std::unique_ptr<MessagePrinter> tree_printer();
std::unique_ptr<MessagePrinter> json_printer();

}  // namespace headend::cli
