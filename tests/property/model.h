#pragma once

// RFC 9256, and the delegation of RFC 8231 and RFC 8281, for SR-MPLS and SRv6 in the network of
// examples/sids.yaml. It uses none of the product's code, and works everything out anew each time.

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace headend::property {

inline constexpr int kNobody = -1;

// The 16-bit groups of an SRv6 SID after the block fcbb:bb00, without the zeros at its end.
using Csids = std::vector<uint16_t>;

// A label, or else CSIDs.
struct Hop {
  uint32_t label = 0;
  bool verify = false;
  Csids csids;

  bool operator==(const Hop&) const = default;
};

// A candidate path as its author gives it.
struct Wish {
  uint32_t color = 1;
  uint32_t preference = 100;
  uint32_t asn = 0;
  uint32_t discriminator = 0;
  std::vector<Hop> hops;
  bool up = true;
  bool drops = false;
  bool configured = false;
  bool dynamic = false;

  bool operator==(const Wish&) const = default;
  // The config gives a dynamic path its data plane, here by its discriminator.
  bool is_dynamic_srv6() const { return dynamic && discriminator == 1; }
};

struct ModelConfig {
  std::map<std::string, Wish> paths;
  std::map<uint32_t, bool> drops;  // of each configured color
  bool verify_always = false;
  bool prefer_installed = false;
};

struct ModelPath : Wish {
  bool chosen = false;     // active, or holding the drop state
  bool installed = false;  // active
  int owner = kNobody;
  bool adoptable = false;
  std::set<int> declined;
  std::optional<int> expires;
};

// PCE 0 is preferred to PCE 1. Each request returns whether it is carried out.
class Model {
 public:
  bool create(int pce, const std::string& name, const Wish& wish);
  bool update(int pce, const std::string& name, const Wish& wish);
  bool remove(int pce, const std::string& name);
  bool give_back(int pce, const std::string& name);
  void reload(const ModelConfig& wanted);
  void connect(int pce);
  void disconnect(int pce);
  void pass_a_second();
  // Call after each change.
  void select();

  // 0 for a path that is valid or has no hops.
  int error_code(const ModelPath& path) const;
  bool is_valid(const ModelPath& path) const { return !path.hops.empty() && error_code(path) == 0; }
  bool drops(const ModelPath& path) const { return path.drops || color_drops(path.color); }
  bool color_drops(uint32_t color) const;

  ModelConfig config;
  std::map<std::string, ModelPath> paths;
  // Nodes go by number, and the link between nodes A and B by AB.
  std::set<uint32_t> failed_nodes;
  std::set<uint32_t> failed_links;
  std::set<uint32_t> failed_labels;
  std::set<uint16_t> failed_csids;

 private:
  // How far a list has come.
  struct Progress {
    uint32_t at = 1;  // 0: lost
    bool has_left = false;
    bool fails_first_sid = false;
  };

  // Each returns whether the hop would pass verification.
  bool take_label(uint32_t label, Progress& progress) const;
  bool take_csids(const Csids& csids, Progress& progress) const;
  bool link_works(uint32_t one, uint32_t other) const;
  bool reaches(uint32_t node) const;
  ModelPath* owned_by(int pce, const std::string& name);
  void place(ModelPath& path);
  void orphan(ModelPath& path);

  int now_ = 0;
  bool up_[2] = {false, false};
  std::optional<int> redelegate_at_[2];
};

}  // namespace headend::property
