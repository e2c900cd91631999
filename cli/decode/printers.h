#pragma once

// The two forms of `headend decode`. Both print each message as it comes.

#include <memory>

#include "agent/base/wire/dissection.h"
#include "cli/decode/input.h"

namespace headend::cli {

struct DecodedMessage : FoundMessage {
  uint64_t number = 0;
  wire::Dissection dissection;
};

class MessagePrinter {
 public:
  virtual ~MessagePrinter() = default;
  virtual void print_message(const DecodedMessage& message) = 0;
  virtual void finish() {}
};

// A field or a part, on one line that is safe for a terminal.
std::string line_of(const wire::Node& node);

std::unique_ptr<MessagePrinter> tree_printer();
std::unique_ptr<MessagePrinter> json_printer();

}  // namespace headend::cli
