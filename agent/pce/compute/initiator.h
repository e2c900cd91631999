#pragma once

// Creates and deletes paths on one PCC (RFC 8281), until it has those that are wanted.

#include <absl/functional/function_ref.h>

#include "agent/pce/compute/wanted_paths.h"
#include "agent/session/session.h"

namespace headend::pce {

// The PCE, as the paths that it creates name it (RFC 9862 section 4.5.2).
struct Originator {
  uint32_t asn = 0;
  fib::Address address;
};

class Initiator {
 public:
  // Takes the report of an LSP that has the C flag.
  void take_report(const pcep::LspObject& lsp, const PathsByName& wanted);
  // If the PCC says by itself that a path of ours has lost its segments: an update that gives them
  // again, without its SRP-ID.
  std::optional<pcep::Item> repair_for(const pcep::Item& report,
                                       pcep::Capabilities negotiated) const;
  // Whether this PCE has created the LSP, and holds its delegation.
  bool owns(const pcep::LspObject& lsp) const;
  // Must follow each change of what is wanted.
  void look_again() { is_due_ = true; }

  // The items of the PCInitiates to send now, still without their SRP-IDs. `source` gives the
  // headend's address in a family.
  std::vector<pcep::Item> take_requests(const PathsByName& wanted, pcep::Capabilities negotiated,
                                        const Originator& pce,
                                        absl::FunctionRef<fib::Address(fib::Family)> source);

 private:
  struct Created {
    WantedPath path;
    uint32_t plsp_id = 0;  // until it is reported
  };

  std::map<std::string, Created> created_;  // by name
  bool is_due_ = true;
  bool awaits_plsp_id_ = false;  // of a path to delete
};

}  // namespace headend::pce
