#pragma once

// The grader's interface to sockets, the clock and the user. Cases wait for the PCE only through
// it, so they run the same on real sockets and in simulated time.

#include <memory>

#include "agent/base/bytes.h"
#include "agent/base/time.h"
#include "agent/base/wire/direction.h"
#include "fib/segment.h"
#include "fib/ted/change.h"

namespace headend::grade {

// A connection to the PCE. The host fills in its state during wait(). Destroying it closes it.
class Link {
 public:
  virtual ~Link() = default;
  virtual void send(ByteView bytes) = 0;
  // Each whole message, for a capture.
  virtual void record(wire::Direction /*direction*/, ByteView /*message*/) {}

  bool is_ready = false;
  fib::Address local_address;
  Bytes input;
  std::optional<std::string> end;  // why it has ended
};

// An explicit path that the user is to make the PCE create or delete.
struct Order {
  bool deletes = false;
  std::string headend;
  fib::Address pcc;     // the address of its session
  fib::Address source;  // its router ID
  fib::Address endpoint;
  std::string name;
  uint32_t color = 0;
  uint32_t preference = 100;
  fib::Segments segments;   // each has a SID
  std::string name_at_pce;  // once it has been created; a PCE may name the path itself
};

// Ends the whole grade.
struct Stopped {
  std::string cause;
};

class Host {
 public:
  virtual ~Host() = default;

  virtual Time now() const = 0;
  // Returns when something has happened, or at `latest`. Throws Stopped if the user interrupts.
  virtual void wait(Time latest) = 0;
  // Null if that headend has no address of its own to connect from.
  virtual std::unique_ptr<Link> connect(size_t headend) = 0;

  // Why the announced network has not reached the PCE yet. Empty once it has.
  virtual std::string why_not_announced() const = 0;
  // Changes the network, and announces the change.
  virtual void set_overrides(const fib::Overrides& overrides) = 0;

  virtual void give(const Order& order) = 0;
  // None while the last order is being carried out. Then empty, or why it has failed.
  virtual std::optional<std::string> outcome_of_order() = 0;
};

}  // namespace headend::grade
