#pragma once

// A request as a scenario describes it, and the PCEP item that it becomes on one session.

#include "agent/config/document.h"
#include "agent/pcep/message.h"

namespace headend::pce {

enum class Operation : uint8_t {
  initiate,
  update,
  remove,
  return_delegation,
  take_over,
  request_control,
  resync,
  reply,
};

// What a request can be told to leave out.
enum class Omission : uint8_t { srp, setup_type, lsp, name, end_points, ero, policy_id, path_id };

// What is not given comes from the path's last report, or else from the session.
struct AssociationFields {
  std::optional<bool> wanted;  // by default, if the PCC knows the SR Policy Association
  std::optional<pcep::AssociationType> type;
  std::optional<uint16_t> id;
  bool remove = false;
  std::optional<fib::Address> source;
  std::optional<uint32_t> color;
  std::optional<fib::Address> endpoint;
  std::optional<uint8_t> origin;
  std::optional<uint32_t> asn;
  std::optional<fib::Address> originator;
  std::optional<uint32_t> discriminator;
  std::optional<uint32_t> preference;
  std::optional<bool> include_endpoint_sid;
  std::optional<std::string> policy_name;
  std::optional<std::string> path_name;
};

struct Request {
  Operation operation = Operation::initiate;
  std::string name;
  std::optional<uint32_t> plsp_id;  // 0 stands for all paths
  std::optional<uint32_t> id;       // of the SRP or the RP
  std::optional<pcep::SetupType> setup_type;
  std::optional<bool> color_tlv;  // by default, where there is no association to carry the color
  bool cisco_vendor = false;
  AssociationFields association;
  std::vector<Omission> omitted;
  pcep::Item fixed;  // the objects that are the same on every session

  bool omits(Omission part) const;
  bool needs_plsp_id() const {
    return operation != Operation::initiate && operation != Operation::reply && !plsp_id;
  }
};

// What a request takes from the session that it is sent on.
struct RequestContext {
  pcep::Capabilities negotiated;
  std::span<const fib::Address> headend;  // never empty
  fib::Address pce;
  uint32_t srp_id = 0;
  uint32_t discriminator = 0;
  const pcep::Item* from_pcc = nullptr;  // the path's last report, or the PCReq to answer
};

// Reads a mapping, or a name alone. Allows `other_keys`, but leaves them for the caller to read.
Request read_request(const config::Field& field, Operation operation,
                     std::initializer_list<std::string_view> other_keys = {});
// Reads the value of `segments` as one list.
fib::Segments read_segments(const config::Field& field, fib::Plane plane);

// The association that says which policy the item belongs to, if it has one.
const pcep::Association* policy_association(const pcep::Item& item);
pcep::MessageType message_type_of(Operation operation);
pcep::Item build_item(const Request& request, const RequestContext& context);

}  // namespace headend::pce
