#pragma once

// The words that `decode` shows beside a field's value. A number without a meaning gives "".

#include "agent/base/bytes.h"

namespace headend::pcep::layout {

std::string format_address(ByteView bytes);
std::string format_originator(ByteView bytes);

std::string name_association_type(uint32_t type);
std::string name_behavior(uint32_t behavior);
std::string name_binding_type(uint32_t type);
std::string name_close_reason(uint32_t reason);
std::string name_enterprise(uint32_t enterprise);
std::string name_excluded(uint32_t attribute);
std::string name_explicit_null(uint32_t policy);
std::string name_lsp_error(uint32_t code);
std::string name_message_type(uint32_t type);
std::string name_metric_type(uint32_t type);
std::string name_msd_type(uint32_t type);
std::string name_nai_type(uint32_t type);
std::string name_no_path_issue(uint32_t issue);
std::string name_operational(uint32_t state);
std::string name_protocol_origin(uint32_t origin);
std::string name_setup_type(uint32_t type);

}  // namespace headend::pcep::layout
