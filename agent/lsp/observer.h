#pragma once

#include "agent/policy/event.h"
#include "agent/session/session.h"

namespace headend::lsp {

using PeerId = uint8_t;
inline constexpr PeerId kNoPeer = UINT8_MAX;

// A line for the log and for `watch` that is not about one policy.
struct Notice {
  enum class Kind : uint8_t { session_up, session_down, finding, refusal, from_pce, info, alert };

  Kind kind;
  std::string_view pce;  // may be empty
  std::string_view text;
};

// The log, `watch` and the capture all listen here. An observer must not call back.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void on_policy_event(const policy::Event& /*event*/) {}
  virtual void on_notice(const Notice& /*notice*/) {}
  virtual void on_wire(PeerId /*peer*/, session::Direction /*direction*/, ByteView /*message*/) {}
  // Comes again and again during work that cannot be done in turns, such as a reload of a million
  // policies. The observer may call Headend::take_keepalive(), and nothing else.
  virtual void on_busy() {}
};

}  // namespace headend::lsp
