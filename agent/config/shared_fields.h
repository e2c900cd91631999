#pragma once

// The forms that configs, SID tables and scenarios have in common.

#include "agent/config/document.h"
#include "agent/pcep/codepoints.h"
#include "agent/pcep/message.h"
#include "fib/forwarding/installed.h"

namespace headend::config {

// Text of 1 to `longest` bytes, with no control characters.
std::optional<std::string> read_name(const Field& field, size_t longest);
std::optional<fib::Behavior> read_behavior(const Field& field);
// [block, node, function, argument], or a mapping with those keys.
std::optional<fib::SidStructure> read_structure(const Field& field);
// A label, an SRv6 SID, or a mapping: label, sid or index; node or adjacency; verify, loose,
// behavior, structure. A hop that is only an NAI gets `plane`.
fib::Segment read_segment(const Field& field, fib::Plane plane);
std::optional<fib::Plane> read_plane(const Field& field);
std::optional<fib::ExplicitNull> read_explicit_null(const Field& field);
std::span<const Choice<pcep::MetricType>> metric_names();
std::optional<pcep::MetricType> read_metric_type(const Field& field);
// The keys `keepalive` and `dead-timer`; the second follows the first unless it is given.
void read_session_timers(const Field& field, uint8_t& keepalive, uint8_t& dead_timer);
// Applies a mapping of switches to `capabilities`.
void read_capabilities(const Field& field, pcep::Capabilities& capabilities);
pcep::Codepoints read_codepoints(const Field& field);
// The TCP MD5 key in the file that the field names, without its line ending.
std::optional<std::string> read_md5_key(const Field& field);

}  // namespace headend::config
