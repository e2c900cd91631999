#pragma once

// What the computing PCE refuses in an Open, a request or a report, whatever it has heard before.

#include "agent/session/session.h"

namespace headend::pce {

std::optional<pcep::Fault> find_fault(const pcep::Open& pcc);
// `type` is that of the item's message.
std::optional<pcep::Fault> find_fault(const pcep::Item& item, pcep::MessageType type,
                                      const session::Session& session);
// Flags that were not negotiated. Each draws an error and is then ignored.
std::vector<pcep::Fault> find_stray_flags(const pcep::LspObject& lsp,
                                          const session::Session& session);

}  // namespace headend::pce
