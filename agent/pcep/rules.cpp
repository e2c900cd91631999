#include "agent/pcep/rules.h"

namespace headend::pcep {

std::string_view name_of(Document document) {
  switch (document) {
    case Document::rfc5440: return "RFC 5440";
    case Document::rfc5521: return "RFC 5521";
    case Document::rfc8231: return "RFC 8231";
    case Document::rfc8232: return "RFC 8232";
    case Document::rfc8233: return "RFC 8233";
    case Document::rfc8253: return "RFC 8253";
    case Document::rfc8281: return "RFC 8281";
    case Document::rfc8408: return "RFC 8408";
    case Document::rfc8664: return "RFC 8664";
    case Document::rfc8697: return "RFC 8697";
    case Document::rfc8741: return "RFC 8741";
    case Document::rfc8800: return "RFC 8800";
    case Document::rfc9357: return "RFC 9357";
    case Document::rfc9603: return "RFC 9603";
    case Document::rfc9604: return "RFC 9604";
    case Document::rfc9862: return "RFC 9862";
    case Document::rfc9863: return "RFC 9863";
    case Document::rfc9933: return "RFC 9933";
    case Document::multipath: return "draft-ietf-pce-multipath";
    case Document::sid_verification: return "draft-chen-pce-sr-mpls-sid-verification";
    case Document::sid_list_optimization: return "draft-all-pce-srv6-policy-sid-list-optimization";
    case Document::state_reporting: return "draft-sidor-pce-lsp-state-reporting-extensions";
  }
  return "";
}

std::string Rule::to_string() const {
  return std::string(name_of(document))
      .append(is_appendix() ? " appendix " : " section ")
      .append(section);
}

}  // namespace headend::pcep
