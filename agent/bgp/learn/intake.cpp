#include "agent/bgp/learn/intake.h"

#include "agent/bgp/link_state/attribute.h"

namespace headend::bgp {
namespace {

// Calls `visit` with each sound NLRI and its bytes with the TLVs in ascending order, until it
// returns false.
template <typename Visit>
void for_each_nlri(ByteView list, Report report, Visit visit) {
  for (wire::Reader reader(list, "list of NLRIs"); !reader.done();) {
    const Tlv frame = take_tlv(reader, "NLRI");
    const std::optional<Nlri> nlri = check_nlri(frame, report);
    if (!nlri) continue;
    const Bytes ordered = nlri->is_in_order ? Bytes() : in_ascending_order(frame.whole());
    if (!visit(*nlri, nlri->is_in_order ? frame.whole() : ByteView(ordered))) return;
  }
}

}  // namespace

Intake take_update(const Update& update, SourceId source, Rib& rib, Report report) {
  for_each_nlri(update.withdrawn, report, [&](const Nlri& /*nlri*/, ByteView bytes) {
    rib.withdraw(source, bytes);
    return true;
  });
  Intake intake;
  if (update.treat_as_withdraw) {
    for_each_nlri(update.announced, report, [&](const Nlri& /*nlri*/, ByteView bytes) {
      rib.discard(source, bytes);
      return true;
    });
  }
  if (update.treat_as_withdraw || update.announced.empty()) return intake;

  Bytes attribute;
  attribute.reserve(update.link_state_attribute.size());
  const size_t tlvs = check_attribute(update.link_state_attribute, attribute, report);
  for_each_nlri(update.announced, report, [&](const Nlri& nlri, ByteView bytes) {
    const Rib::Outcome outcome = rib.announce(source, nlri, bytes, attribute, tlvs);
    intake.has_new_route |= outcome == Rib::Outcome::is_new_to_session;
    if (outcome == Rib::Outcome::over_limit)
      intake.passed_limit = rib.limit_in_words(source, nlri.type);
    return intake.passed_limit.empty();
  });
  return intake;
}

}  // namespace headend::bgp
