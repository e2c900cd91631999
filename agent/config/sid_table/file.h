#pragma once

#include "agent/config/document.h"
#include "fib/ted/ted.h"

namespace headend::config {

// Each conflict is recorded as a mistake of the document.
fib::Topology read_topology(const Field& root);
// Both throw BadFile.
fib::Topology parse_topology(std::string_view text, const std::string& path);
fib::Topology load_topology(const std::string& path);
// Whether a document's keys are those of a SID table.
bool looks_like_sid_table(const Field& root);
// A complaint, with the nearest name.
std::string no_such_node(const std::string& name, const fib::Ted& ted);
// What a table may state, but is unlikely to mean. Each is a sentence.
std::vector<std::string> doubts_about(const fib::Ted& ted);

}  // namespace headend::config
