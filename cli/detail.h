#pragma once

// The pieces of the longer views.

#include "cli/client.h"
#include "cli/terminal.h"

namespace headend::cli {

// An indented "label  text" line that wraps. Empty text prints nothing.
void print_fact(size_t indent, std::string_view label, std::string_view text,
                Tone tone = Tone::plain);
// Adds `item` to a list with commas, unless it is empty.
void append_item(std::string& list, std::string_view item);
// For XML. The text must be free of control characters, as a Reply's is.
std::string xml_escaped(std::string_view text);
// A state's name, in its color.
std::string painted_state(const std::string& state);

// "2 equal-cost branches, of which 1 is lost", from a traced way. Empty for a single branch.
std::string describe_branches(const Reply& way);

// What `fail`, `restore` or `reload` did, from the agent's reply.
void print_outcome(const Arguments& arguments, const std::string& body);
// If the agent is a fleet and no headend was picked, prints its totals and returns true.
bool print_fleet_summary(const Arguments& arguments);

}  // namespace headend::cli
