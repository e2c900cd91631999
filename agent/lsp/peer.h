#pragma once

// One configured PCE: what lasts across its sessions, and the session of the moment.

#include <deque>
#include <experimental/propagate_const>
#include <functional>

#include "agent/base/ring.h"
#include "agent/lsp/findings.h"
#include "agent/lsp/harmful_paths.h"
#include "agent/lsp/observer.h"
#include "agent/lsp/retry.h"
#include "agent/lsp/settings.h"
#include "fib/hash_table.h"

namespace headend::lsp {

// A bit for each peer.
using PeerSet = uint16_t;

struct RecordedMessage {
  Time at;
  session::Direction direction = session::Direction::sent;
  Bytes bytes;
};

struct Statistics {
  uint64_t sessions = 0;
  uint64_t messages_received = 0;
  uint64_t messages_sent = 0;
  uint64_t requests = 0;
  uint64_t refusals = 0;
  uint64_t errors_received = 0;
  std::optional<Duration> time_to_synchronize;
  // From our report of a failure to the PCE's update of that path.
  uint64_t reactions = 0;
  Duration last_reaction{};
  Duration longest_reaction{};
  Duration total_reaction{};
};

struct PathRequests {
  struct Pending {
    uint32_t id;
    uint32_t plsp_id;
    Time deadline;
  };

  std::deque<uint32_t> waiting;  // PLSP-IDs
  std::vector<Pending> pending;
  uint32_t last_id = 0;
  std::optional<Time> overloaded_until;
  session::FivePerMinute unknown_replies;
};

// Everything that ends with the connection.
struct Connection {
  Connection(pcep::Open open, const pcep::Codepoints& codepoints,
             session::SessionListener& listener, Time now)
      : session(session::Role::pcc, std::move(open), codepoints, listener, now) {}

  session::Session session;
  fib::Address local_address;
  fib::Address pce_address;
  std::optional<Time> established_at;
  std::optional<size_t> next_item;  // of a message that is partly carried out
  bool has_input = false;

  std::deque<policy::PathId> report_queue;
  std::optional<size_t> left_to_synchronize;  // entries of the queue before the end marker
  std::optional<Time> synchronizing_since;    // until the end marker has left
  uint32_t resync_srp_id = 0;
  HashMap<policy::PathId, std::vector<pcep::Binding>> reported_bindings;
  HashMap<policy::PathId, pcep::DisjointGroup> reported_groups;
  HashMap<uint32_t, Time> reported_failures;  // by PLSP-ID
  PathRequests requests;

  // Older or vendor encodings that the PCE has used. Our reports then use them too.
  bool uses_legacy_subobjects = false;
  bool uses_vendor_color = false;
  std::optional<pcep::AssociationType> uses_association;
};

class Peer : public session::SessionListener {
 public:
  // Gives the name of the path with a PLSP-ID; empty if there is none.
  using PathNames = std::function<std::string_view(uint32_t)>;

  // `clock` is the headend's present time.
  Peer(PeerId slot, Findings& findings, Observer& observer, const Time& clock, PathNames names)
      : id(slot),
        findings_(findings),
        observer_(observer),
        clock_(clock),
        names_(std::move(names)) {}

  PeerSet bit() const { return static_cast<PeerSet>(1U << id); }
  session::Session& session() { return connection->session; }
  const session::Session& session() const { return connection->session; }
  bool is_up() const { return connection && connection->session.state() == session::State::up; }
  bool is_synchronized() const { return is_up() && !connection->left_to_synchronize; }
  bool has(pcep::Capability capability) const { return session().negotiated().has(capability); }
  bool takes_reports_of(fib::Plane plane) const {
    return is_up() && has(pcep::Capability::stateful) && has(pcep::capability_of(plane));
  }
  bool is_preferred_to(const Peer& other) const {
    return std::pair(settings.precedence, position) <
           std::pair(other.settings.precedence, other.position);
  }

  void refuse(const pcep::Fault& fault, const pcep::Item* about = nullptr);
  // Records the departure as a finding, or sends its PCErr if this PCE is set to `strict`. Returns
  // whether to go on with the request.
  bool tolerate(const pcep::Departure& departure, const pcep::Item& about);
  void notify(Notice::Kind kind, std::string_view text) const;

  void on_wire(session::Direction direction, ByteView message) override;
  void on_departure(const pcep::Departure& departure) override;
  void on_fault(const pcep::Fault& fault) override;
  bool is_strict() const override { return settings.strict; }

  const PeerId id;
  PeerSettings settings;
  size_t position = 0;  // in the config
  std::experimental::propagate_const<std::unique_ptr<Connection>> connection;
  Time redelegate_at = kNever;
  Retry retry;
  HarmfulPaths harmful;
  std::string last_error;
  Statistics statistics;
  Ring<RecordedMessage, 64> message_history;
  Ring<std::string, 8> complaints;  // its PCErr, PCNtf and Close messages, in words

 private:
  std::string subject_of(const pcep::Item& request) const;
  ByteView evidence() const {
    return connection ? connection->session.message_bytes() : ByteView();
  }

  Findings& findings_;
  Observer& observer_;
  const Time& clock_;
  PathNames names_;
  const pcep::Item* refused_ = nullptr;  // during refuse()
};

pcep::Open open_for(const Settings& settings, const PeerSettings& peer, const Identity& identity);

}  // namespace headend::lsp
