// What the PCE says of itself in its Open.

#include "agent/grade/cases/cases.h"
#include "agent/session/negotiation.h"

namespace headend::grade {
namespace {

namespace departure = pcep::departure;

void forbid(const ReceivedMessage& open, const pcep::Departure& one) {
  fail_if(open.departs(one), one.text);
}

// Names the likely cause of a wrong field.
std::string echo_hint(const Pcc& pcc) {
  return session::is_echo(pcc.open, pcc.pce_open().message.open.value()) ? "; its Open echoes ours"
                                                                         : "";
}

}  // namespace

void add_capability_cases(const Cases& cases) {
  cases.should(
      rule::kSetupTypeCapability, "lists-setup-types", "The Open has PATH-SETUP-TYPE-CAPABILITY.",
      [](Trial& t) {
        const pcep::Open open = t.session().pce_open().message.open.value();
        if (open.lists_setup_types) return;
        if (!open.capabilities.has(Capability::sr_mpls) && !open.capabilities.has(Capability::srv6))
          unsupported("the PCE shows no sign of SR, and for RSVP-TE alone may leave it out");
        fail("it has none");
      });

  cases.must(rule::kSetupTypeCapability, "well-formed",
             "The parts of PATH-SETUP-TYPE-CAPABILITY add up to its length.", [](Trial& t) {
               const ReceivedMessage& open = t.session().pce_open();
               if (!open.message.open.value().lists_setup_types)
                 unsupported("the Open has no PATH-SETUP-TYPE-CAPABILITY");
               forbid(open, departure::kPaddingCounted);
               if (const auto& fault = open.message.open_fault;
                   fault && fault->rule == rule::kSetupTypeCapability)
                 fail(fault->text);
             });

  cases.must(rule::kSrCapabilityTlv, "sub-tlv",
             "A PCE that lists SR-MPLS has SR-PCE-CAPABILITY inside that list.", [](Trial& t) {
               const ReceivedMessage& open = t.session().pce_open();
               forbid(open, departure::kSrCapabilityOutside);
               if (const auto& fault = open.message.open_fault;
                   fault && fault->code == error::kNoSrCapability)
                 fail(fault->text);
               const pcep::Open& said = open.message.open.value();
               if (!said.lists_setup_types || !said.capabilities.has(Capability::sr_mpls))
                 unsupported("the Open does not list SR-MPLS");
             });

  cases.must(rule::kSrCapabilityExchange, "pce-fields",
             "Its SR-PCE-CAPABILITY has N=0, X=1 and an MSD of 0.", [](Trial& t) {
               const Pcc& pcc = t.session();
               const pcep::Open& open = pcc.pce_open().message.open.value();
               if (!open.capabilities.has(Capability::sr_mpls))
                 unsupported("the Open has no SR-PCE-CAPABILITY");
               const bool resolves = open.capabilities.has(Capability::sr_mpls_nai);
               fail_if(resolves || !open.unlimited_msd || open.mpls_msd != 0,
                       fmt::format("it has N={:d}, X={:d} and an MSD of {}{}", resolves,
                                   open.unlimited_msd, open.mpls_msd, echo_hint(pcc)));
             });

  cases.must(rule::kSrv6CapabilityTlv, "sub-tlv",
             "A PCE that lists SRv6 has SRv6-PCE-CAPABILITY inside that list.", [](Trial& t) {
               const ReceivedMessage& open = t.session().pce_open();
               forbid(open, departure::kSrv6CapabilityOutside);
               if (const auto& fault = open.message.open_fault;
                   fault && fault->code == error::kNoSrv6Capability)
                 fail(fault->text);
               const pcep::Open& said = open.message.open.value();
               if (!said.lists_setup_types || !said.capabilities.has(Capability::srv6))
                 unsupported("the Open does not list SRv6");
             });

  cases.with(Capability::srv6)
      .must(rule::kSrv6CapabilityExchange, "pce-fields",
            "Its SRv6-PCE-CAPABILITY has N=0 and no MSD.", [](Trial& t) {
              const Pcc& pcc = t.session();
              const pcep::Open& open = pcc.pce_open().message.open.value();
              const bool resolves = open.capabilities.has(Capability::srv6_nai);
              fail_if(resolves || !open.srv6_msds.empty(),
                      fmt::format("it has N={:d} and {} MSDs{}", resolves, open.srv6_msds.size(),
                                  echo_hint(pcc)));
            });

  cases.must(rule::kPolicyCapability, "capability",
             "The Open has both association type 6 and SRPOLICY-CAPABILITY.", [](Trial& t) {
               const pcep::Capabilities has =
                   t.session().pce_open().message.open.value().capabilities;
               if (!has.has(Capability::association) && !has.has(Capability::sr_policy))
                 unsupported("the PCE advertises neither");
               fail_if(!has.has(Capability::sr_policy),
                       "it lists the type, and has no SRPOLICY-CAPABILITY");
               fail_if(!has.has(Capability::association),
                       "it has SRPOLICY-CAPABILITY, and does not list the type");
             });

  cases.with(Capability::sr_policy)
      .must(rule::kPolicyCapability, "flags-are-zero",
            "The unassigned flags of its SRPOLICY-CAPABILITY are zero.", [](Trial& t) {
              constexpr uint32_t kAssigned = 0x17;
              const Bytes value = t.session()
                                      .pce_open()
                                      .raw.tlv(Class::open, kTlvNumber<"SRPOLICY-CAPABILITY">)
                                      .value_or(Bytes());
              fail_if(value.size() != 4,
                      fmt::format("the TLV's length is {}, not 4", value.size()));
              fail_if((pcep::Reader(value, "TLV").u32() & ~kAssigned) != 0,
                      "its flags are 0x" + to_hex(value));
            });
}

}  // namespace headend::grade
