#pragma once

#include "cli/command.h"

namespace headend::cli {

// The whole tree of commands.
Command root_command();

// Each is defined in the file of its name.
Command audit_command();
Command check_command();
Command clear_command();
Command decode_command();
Command demo_command();
Command export_command();
Command fail_command();
Command generate_command();
Command import_command();
Command grade_command();
Command pce_command();
Command policy_command();
Command reload_command();
Command restore_command();
Command run_command();
Command set_command();
Command show_bgp_command();
Command show_config_command();
Command show_fib_command();
Command show_findings_command();
Command show_names_command();
Command show_policy_command();
Command show_session_command();
Command show_sid_command();
Command show_topology_command();
Command show_web_command();
Command trace_command();
Command wait_command();
Command watch_command();

}  // namespace headend::cli
