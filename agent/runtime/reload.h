#pragma once

// The part of a reload that needs none of the running state, and so can run on any thread:
// reading the files, checking them, and comparing them with the config in use.

#include "agent/runtime/driver.h"
#include "agent/runtime/footprint.h"

namespace headend::runtime {

struct ChangeCounts {
  size_t added = 0;
  size_t removed = 0;
  size_t changed = 0;
};

struct ReloadChanges {
  ChangeCounts policies;
  ChangeCounts pces;
  ChangeCounts headends;
  ChangeCounts bgp_peers;
  bool settings = false;  // timers, limits, capabilities or code points, of PCEP or BGP
  bool routes = false;
  size_t left_out_paths_added = 0;  // over all headends, which count them as they are configured
  // Set by the server, which alone knows whether it could move.
  bool metrics_address = false;
  bool web_address = false;
  // Of the SID table: added, removed or changed.
  size_t nodes = 0;
  size_t links = 0;
  bool domain = false;  // its default label blocks, affinities or Flex-Algo definitions

  // Such as "policies: 1 added, 2 changed; SID table: 1 link changed".
  std::string to_string() const;
  // Empty if there are none.
  std::string describe_left_out_paths_added() const;
};

struct LoadedConfig {
  config::Config config;
  TlsContexts tls;
  ReloadChanges changes;              // except the SID table's, which the network works out
  bool only_policies_differ = false;  // if so, the config has no topology
  bool has_ample_memory = true;       // see require_room_for_change()
  size_t bytes_to_follow_large_paths = 0;
};

// Throws config::BadFile.
TlsContexts load_tls(const config::Config& config);

// `running` is null at the start. Throws config::BadFile, std::runtime_error if the sessions need
// too many open files, or std::bad_alloc if there is no room to read the files or to apply them.
LoadedConfig load_config(const config::Sources& sources, const config::Config* running,
                         bool keeps_edits = true, const Workload& workload = {});
// The running config with one more edit. It reads no file, and leaves `tls` empty. It throws
// likewise.
LoadedConfig edit_config(const config::Sources& sources, const config::Config& running,
                         const config::PolicyEdit& edit, const Workload& workload);

}  // namespace headend::runtime
