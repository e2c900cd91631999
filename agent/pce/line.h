#pragma once

// The lines that a PCE gives its user to print.

#include <functional>
#include <string>

#include "fib/address.h"

namespace headend::pce {

enum class LineKind : uint8_t {
  sent,       // the summary of a message to the PCC
  received,   // the summary of a message from the PCC
  status,     // a session came up or ended
  narration,  // the text of a `say` step
  command,    // the command of a `run` step: "headend fail link p2 pe4"
  output,     // one line of what that command printed
};

struct Line {
  LineKind kind;
  std::string text;  // safe for a terminal
  fib::SocketAddress pcc;
};

// It must not call back into the PCE.
using OnLine = std::function<void(const Line&)>;

}  // namespace headend::pce
