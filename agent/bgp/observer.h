#pragma once

#include "agent/base/bytes.h"
#include "agent/base/wire/direction.h"

namespace headend::bgp {

class Peer;

// A line for the log and for `watch`.
struct Notice {
  enum class Kind : uint8_t { up, down, synchronized, network, finding, alert };

  Kind kind;
  std::string_view peer;  // may be empty
  std::string_view text;
};

// The log, `watch` and the capture all listen here. An observer must not call back.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void on_notice(const Notice& /*notice*/) {}
  virtual void on_wire(const Peer& /*peer*/, wire::Direction /*direction*/, ByteView /*message*/) {}
};

}  // namespace headend::bgp
