#pragma once

// A reload that changes a dynamic path's name or identifier makes a new LSP (RFC 8231 section
// 7.3.2, RFC 9862 section 4.2). It starts from what PCEs had set on the old one, so that its
// traffic is not left to the IGP meanwhile.

#include "agent/lsp/database.h"

namespace headend::lsp {

struct Predecessor {
  const ConfiguredPath* configured;  // in the config before the reload
  policy::CandidatePath path;
  Lsp::Extras extras;
  std::optional<Duration> time_left;  // for a PCE to take the successor; none: for ever
};

// Unnamed paths of equal preference are numbered, and so named, in their order. If a reload removes
// or inserts one, those after it get other names. This gives the old and new name of each such
// dynamic path, which is known by its constraints.
using Renames = HashMap<std::string, std::string>;
Renames renumbered_paths(const ConfiguredPolicy& before, const ConfiguredPolicy& after);

// The dynamic paths that one reload removes.
class Predecessors {
 public:
  // Call it before the path is removed. `heir` names the path of the new config that takes its
  // place, and is empty if that is not known.
  void add(const Database& database, PathId id, const ConfiguredPath& configured,
           const std::string& heir);
  // The one whose heir it is. Otherwise one with the same constraints, and either the
  // same discriminator or the same `name` in the policy. Null if there is none.
  const Predecessor* find(const policy::PolicyKey& key, const ConfiguredPath& wanted) const;

 private:
  template <typename Key>
  using Index = HashMap<std::pair<policy::PolicyKey, Key>, const Predecessor*>;

  std::deque<Predecessor> all_;
  Index<std::string> by_name_;
  Index<uint32_t> by_discriminator_;
  Index<std::string> by_title_;
};

}  // namespace headend::lsp
