// Wrong ways to begin a session, and the PCErr that each must draw.

#include "agent/grade/cases/cases.h"

namespace headend::grade {
namespace {

constexpr uint16_t kSetupTypes = kTlvNumber<"PATH-SETUP-TYPE-CAPABILITY">;

// The lists have four entries, as some PCEs cannot read one whose length leaves the padding out.
void refuses_setup_types(Trial& trial, std::string_view value, pcep::ErrorCode code) {
  if (!trial.survey().open.lists_setup_types)
    unsupported("the PCE's Open has no PATH-SETUP-TYPE-CAPABILITY");
  Pcc& pcc = trial.pcc();
  pcc.open.top_level_sr_capability = false;
  pcc.refuses(pcc.open_message().with_only_tlv(Class::open, kSetupTypes, hex(value)), {code},
              Pcc::Then::closes);
}

}  // namespace

void add_wrong_opens(const Cases& all) {
  const Cases cases = all.negative();

  cases.must(rule::kOpenMessage, "message-before-open",
             "A Keepalive in place of the Open gets PCErr 1/1, and a close.",
             [](Trial& t) { t.pcc().refuses({}, {error::kInvalidOpen}, Pcc::Then::closes); });

  cases.should(rule::kStateMachine, "two-open-objects",
               "An Open with two OPEN objects gets PCErr 1/1, and a close.", [](Trial& t) {
                 Pcc& pcc = t.pcc();
                 pcc.refuses(pcc.open_message().and_also(pcc.open_message()), {error::kInvalidOpen},
                             Pcc::Then::closes);
               });

  cases.must(rule::kSetupTypeCapability, "no-setup-type",
             "A list of no path setup types gets PCErr 10/11, and a close.",
             [](Trial& t) { refuses_setup_types(t, "000000 00", error::kMalformedObject); });

  cases.must(rule::kSetupTypeUse, "none-in-common",
             "A list of only unassigned setup types gets PCErr 21/2, and a close.", [](Trial& t) {
               refuses_setup_types(t, "000000 04 c8 c9 ca cb", error::kMismatchedSetupType);
             });

  const Cases mpls = cases.with(Capability::sr_mpls);
  mpls.must(rule::kSrCapabilityExchange, "no-sub-tlv",
            "SR-MPLS without SR-PCE-CAPABILITY gets PCErr 10/12, and a close.", [](Trial& t) {
              refuses_setup_types(t, "000000 04 01 01 01 01", error::kNoSrCapability);
            });

  mpls.must(rule::kSrCapabilityExchange, "zero-msd",
            "An MSD of 0 without the X flag gets PCErr 10/21, and a close.", [](Trial& t) {
              Pcc& pcc = t.pcc();
              pcc.open.mpls_msd = 0;
              pcc.refuses(pcc.open_message(), {error::kZeroMsd}, Pcc::Then::closes);
            });

  const Cases srv6 = cases.with(Capability::srv6);
  srv6.must(rule::kSrv6CapabilityExchange, "no-sub-tlv",
            "SRv6 without SRv6-PCE-CAPABILITY gets PCErr 10/34, and a close.", [](Trial& t) {
              refuses_setup_types(t, "000000 04 03 03 03 03", error::kNoSrv6Capability);
            });

  srv6.must(rule::kSrv6CapabilityExchange, "msd-type",
            "An MSD type that is not SRv6's gets PCErr 1/1.", [](Trial& t) {
              constexpr pcep::Srv6MsdType kMplsImposition{1};
              Pcc& pcc = t.pcc();
              pcc.open.srv6_msds.front().first = kMplsImposition;
              pcc.refuses(pcc.open_message(), {error::kInvalidOpen});
            });

  cases.with(Capability::association)
      .must(rule::kAssociationTypeList, "two-lists",
            "Two lists of association types get PCErr 1/1.", [](Trial& t) {
              Pcc& pcc = t.pcc();
              pcc.refuses(pcc.open_message().with_tlv(Class::open, kTlvNumber<"ASSOC-Type-List">,
                                                      hex("0006")),
                          {error::kInvalidOpen});
            });
}

}  // namespace headend::grade
