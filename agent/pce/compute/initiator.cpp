#include "agent/pce/compute/initiator.h"

namespace headend::pce {
namespace {

using pcep::Capability;

// FNV-1a of the name, so that a path keeps its identifier when the PCE restarts.
uint32_t discriminator_of(std::string_view name) {
  uint32_t hash = 2166136261;
  for (const char c : name) hash = (hash ^ static_cast<uint8_t>(c)) * 16777619;
  return hash;
}

pcep::Item deletion_of(uint32_t plsp_id, const WantedPath& path) {
  pcep::Item item;
  item.srp =
      pcep::Srp{.remove = true, .setup_type = pcep::setup_type_of(path.segments.front().plane)};
  item.lsp = pcep::LspObject{.plsp_id = plsp_id, .delegate = true};
  return item;
}

// With the V flag, wherever the PCC knows it.
fib::Segments to_be_verified(fib::Segments segments, pcep::Capabilities negotiated) {
  for (fib::Segment& hop : segments)
    hop.verify = hop.plane == fib::Plane::srv6 || negotiated.has(Capability::sid_verification);
  return segments;
}

pcep::Item creation_of(const std::string& name, const WantedPath& path,
                       pcep::Capabilities negotiated, const Originator& pce,
                       const fib::Address& source) {
  const fib::Plane plane = path.segments.front().plane;
  pcep::Item item;
  item.srp = pcep::Srp{.setup_type = pcep::setup_type_of(plane)};
  pcep::LspObject& lsp =
      item.lsp.emplace(pcep::LspObject{.delegate = true, .administrative = true, .name = name});
  if (negotiated.has(Capability::explicit_path)) lsp.extended_flags = {.explicit_path = true};
  item.end_points = {source, path.endpoint};
  item.eros.emplace_back().segments = to_be_verified(path.segments, negotiated);
  if (negotiated.has(Capability::sr_policy) && negotiated.has(Capability::association)) {
    item.associations.push_back(
        {.source = source,
         .policy = {{path.color, path.endpoint}},
         .path = {{pcep::kOriginPcep, pce.asn, pce.address.wide(), discriminator_of(name)}},
         .preference = path.preference,
         .path_name = name});
  }
  return item;
}

}  // namespace

// A wanted path that the PCC has kept from an earlier session is taken as ours.
void Initiator::take_report(const pcep::LspObject& lsp, const PathsByName& wanted) {
  if (lsp.remove) return;
  const auto path = wanted.find(lsp.name);
  if (lsp.sync && path != wanted.end()) created_.try_emplace(lsp.name, Created{path->second});
  const auto created = created_.find(lsp.name);
  if (created == created_.end() || !lsp.delegate) return;
  created->second.plsp_id = lsp.plsp_id;
  is_due_ |= std::exchange(awaits_plsp_id_, false);
}

bool Initiator::owns(const pcep::LspObject& lsp) const {
  const auto created = created_.find(lsp.name);
  return created != created_.end() && created->second.plsp_id == lsp.plsp_id;
}

std::optional<pcep::Item> Initiator::repair_for(const pcep::Item& report,
                                                pcep::Capabilities negotiated) const {
  const pcep::LspObject& lsp = report.lsp.value();
  const bool is_answer = report.srp && report.srp->id != 0;
  if (is_answer || !report.eros.front().segments.empty() || !owns(lsp)) return std::nullopt;
  const fib::Segments& segments = created_.at(lsp.name).path.segments;
  pcep::Item update;
  update.srp = pcep::Srp{.setup_type = pcep::setup_type_of(segments.front().plane)};
  update.lsp = pcep::LspObject{.plsp_id = lsp.plsp_id,
                               .delegate = true,
                               .administrative = true,
                               .extended_flags = lsp.extended_flags};
  update.associations = report.associations;
  update.eros.emplace_back().segments = to_be_verified(segments, negotiated);
  return update;
}

std::vector<pcep::Item> Initiator::take_requests(
    const PathsByName& wanted, pcep::Capabilities negotiated, const Originator& pce,
    absl::FunctionRef<fib::Address(fib::Family)> source) {
  std::vector<pcep::Item> items;
  if (!std::exchange(is_due_, false) || !negotiated.has(Capability::instantiation)) return items;
  std::erase_if(created_, [&](const auto& entry) {
    const Created& created = entry.second;
    const auto path = wanted.find(entry.first);
    if (path != wanted.end() && path->second == created.path) return false;
    if (created.plsp_id != 0) items.push_back(deletion_of(created.plsp_id, created.path));
    // One that was never reported may have been refused, so a changed one is simply sent again.
    const bool must_wait = created.plsp_id == 0 && path == wanted.end();
    awaits_plsp_id_ |= must_wait;
    return !must_wait;
  });
  for (const auto& [name, path] : wanted) {
    if (negotiated.has(pcep::capability_of(path.segments.front().plane)) &&
        created_.try_emplace(name, Created{path}).second) {
      items.push_back(creation_of(name, path, negotiated, pce, source(path.endpoint.family())));
    }
  }
  return items;
}

}  // namespace headend::pce
