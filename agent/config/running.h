#pragma once

// A running config is its files as they were read, its command line, and its live edits.

#include "agent/config/config.h"

namespace headend::config {

// The config with one more edit. No file is read. If the running config has let go of its network,
// the result has it again. Throws BadFile, whose mistakes name no file.
Config edited(const Config& running, const Sources& sources, const PolicyEdit& edit);

// Carries the running config's edits over to one that has been loaded anew, unless its file now has
// them all. Throws BadFile if they no longer fit.
void carry_edits_over(const Config& running, const Sources& sources, Config& loaded);

// A file that gives the same config from any folder, with no options. Secret keys appear only as
// the names of their files.
std::string running_config_text(const Origin& origin, const Sources& sources);

}  // namespace headend::config
