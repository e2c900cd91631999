#pragma once

// Numbers in words. What has no name comes back as its number.

#include "agent/pcep/codepoints.h"
#include "agent/pcep/message.h"

namespace headend::pcep {

bool is_supported(MessageType type);
bool is_assigned(ObjectClass object_class);
bool has_name(MessageType type);
bool has_name(SetupType type);
bool has_name(Operational state);
bool has_name(MetricType type);
bool has_name(LspError error);
bool has_name(CloseReason reason);

std::string name_of(MessageType type);
std::string name_of(ObjectClass object_class);
std::string name_of(TlvType type);
std::string name_of(SetupType type);
std::string name_of(Operational state);
std::string name_of(MetricType type);
std::string name_of(LspError error);
std::string name_of(CloseReason reason);
std::string name_of(const Notification& notification);
// "19/1".
std::string number_of(ErrorCode code);
// "19/1 (the LSP is not delegated)".
std::string describe(ErrorCode code, const Codepoints& codepoints);

}  // namespace headend::pcep
