#include "agent/pcep/names.h"
#include "tests/property/tally.h"

namespace headend::property {
namespace {

// Each lists all the fields of a value, for the structures that have no operator of their own.
auto fields(const pcep::Srp& v) {
  return std::tie(v.id, v.remove, v.control_request, v.setup_type);
}
auto fields(const pcep::Rp& v) { return std::tie(v.id, v.flags, v.processing, v.setup_type); }
auto fields(const pcep::EndPoints& v) { return std::tie(v.source, v.destination); }
auto fields(const pcep::VendorPolicy& v) { return std::tie(v.color, v.preference); }
auto fields(const pcep::Invalidation& v) { return std::tie(v.dropping, v.enabled); }
auto fields(const pcep::ExtendedFlags& v) { return std::tie(v.explicit_path, v.transit_eligible); }
auto fields(const pcep::PolicyIdentifier& v) { return std::tie(v.color, v.endpoint); }
auto fields(const pcep::Notification& v) { return std::tie(v.type, v.value, v.overloaded_seconds); }
auto fields(const pcep::PathAttributes& v) {
  return std::tie(v.id, v.operational, v.reverse, v.names_backups, v.weight);
}
auto fields(const pcep::PathIdentifier& v) {
  return std::tie(v.origin, v.asn, v.originator, v.discriminator);
}
auto fields(const pcep::LspIdentifiers& v) {
  return std::tie(v.sender, v.endpoint, v.lsp_id, v.tunnel_id);
}

template <typename T>
auto fields_if(const std::optional<T>& value) {
  return value ? std::optional(fields(*value)) : std::nullopt;
}

bool same_lsp(const pcep::LspObject& one, const pcep::LspObject& other) {
  const auto plain = [](const pcep::LspObject& v) {
    return std::tie(v.plsp_id, v.delegate, v.sync, v.remove, v.administrative, v.create,
                    v.pce_allocation, v.operational, v.name, v.error, v.color, v.priority,
                    v.explicit_null, v.bindings);
  };
  return plain(one) == plain(other) && fields_if(one.identifiers) == fields_if(other.identifiers) &&
         fields_if(one.invalidation) == fields_if(other.invalidation) &&
         fields_if(one.extended_flags) == fields_if(other.extended_flags);
}

bool same_association(const pcep::Association& one, const pcep::Association& other) {
  const auto plain = [](const pcep::Association& v) {
    return std::tie(v.type, v.id, v.remove, v.source, v.preference, v.include_endpoint_sid,
                    v.policy_name, v.path_name);
  };
  return plain(one) == plain(other) && fields_if(one.policy) == fields_if(other.policy) &&
         fields_if(one.path) == fields_if(other.path);
}

bool same_path(const pcep::Path& one, const pcep::Path& other) {
  return one.segments == other.segments && one.legacy_subobjects == other.legacy_subobjects &&
         fields_if(one.attributes) == fields_if(other.attributes);
}

bool same_item(const pcep::Item& one, const pcep::Item& other) {
  return !other.fault && fields_if(one.srp) == fields_if(other.srp) &&
         fields_if(one.rp) == fields_if(other.rp) &&
         (one.lsp ? other.lsp && same_lsp(*one.lsp, *other.lsp) : !other.lsp) &&
         fields_if(one.end_points) == fields_if(other.end_points) &&
         std::ranges::equal(one.associations, other.associations, same_association) &&
         std::ranges::equal(one.eros, other.eros, same_path) &&
         one.constraints == other.constraints && one.no_path == other.no_path &&
         fields_if(one.vendor) == fields_if(other.vendor);
}

int cases_asked_for() { return rc::detail::configuration().testParams.maxSuccess; }

// Each case of the first two properties checks this many values.
constexpr int kValuesInACase = 50;

// Calls `check` kValuesInACase times in each case, and expects that every call was made.
template <typename Check>
void check_each_value(Check check) {
  int checked = 0;
  ASSERT_TRUE(rc::check([&] {
    const uint64_t seed = *rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<uint64_t>()));
    for (int i = 0; i < kValuesInACase; ++i) {
      const Bytes bytes = fuzz::random_bytes(seed + i, 512);
      Choices choose(bytes);
      check(choose);
      ++checked;
    }
  }));
  EXPECT_EQ(checked, kValuesInACase * cases_asked_for());
}

TEST(Property, AMessageSurvivesEncodingAndDecoding) {
  pcep::Message decoded;  // used again and again, as in a session
  check_each_value([&](Choices& choose) {
    const pcep::Message message = fuzz::some_message(choose);
    Bytes bytes;
    encode(message, {}, bytes);
    decode(bytes, {}, decoded);
    const auto same_notification = [](auto& one, auto& other) {
      return fields(one) == fields(other);
    };
    if (decoded.type != message.type || decoded.open != message.open ||
        decoded.errors != message.errors || decoded.close_reason != message.close_reason ||
        !std::ranges::equal(message.notifications, decoded.notifications, same_notification) ||
        !std::ranges::equal(message.items, decoded.items, same_item)) {
      RC_FAIL("it differs: " + to_hex(bytes));
    }
  });
}

TEST(Property, SegmentsSurvivePacking) {
  check_each_value([](Choices& choose) {
    const fib::Segments segments =
        fuzz::some_segments(choose, choose.maybe() ? fib::Plane::srv6 : fib::Plane::mpls);
    require(fib::PackedSegments(segments).unpack() == segments, "the segments are the same");
  });
}

// All that a headend sends, when it reads a session's bytes in two parts.
std::vector<Bytes> output_for(ByteView stream, size_t split) {
  Rig rig;
  std::vector<Bytes> output;
  rig.on_message = [&](lsp::PeerId, const pcep::Message&, ByteView bytes) {
    output.emplace_back(bytes.begin(), bytes.end());
  };
  rig.configure({.peers = {Rig::pce(0)}}, Rig::identity_in(Rig::example_table()),
                Rig::example_table());
  rig.connect(0);
  for (const ByteView part : {stream.first(split), stream.subspan(split)}) {
    rig.send(0, part);
    rig.drain();
  }
  return output;
}

// Reports that nobody asked for merge while input waits, so they depend on the timing by design.
std::vector<Bytes> answers_in(std::vector<Bytes> output) {
  std::erase_if(output, [](const Bytes& bytes) {
    pcep::Message message;
    decode(bytes, {}, message);
    return message.type == pcep::MessageType::report && message.items[0].srp &&
           message.items[0].srp->id == 0;
  });
  return output;
}

// A PCE's Open and Keepalive, and then other messages. Each offset replays the whole stream, so it
// is kept short.
Bytes some_stream(Choices& choose) {
  constexpr size_t kLongest = 400;
  Choices ordinary({});
  Bytes stream;
  pcep::encode({.type = pcep::MessageType::open, .open = fuzz::some_open(ordinary)}, {}, stream);
  pcep::encode({.type = pcep::MessageType::keepalive}, {}, stream);
  const size_t handshake = stream.size();
  while (true) {
    pcep::Message message = fuzz::some_message(choose);
    // A Close discards what we have not sent yet (RFC 5440 section 6.8).
    if (message.close_reason) continue;
    // A resynchronization's reports are pulled, as those that nobody asked for are.
    for (pcep::Item& item : message.items) {
      if (item.lsp) item.lsp->sync = false;
    }
    Bytes longer = stream;
    encode(message, {}, longer);
    if (longer.size() <= kLongest) {
      stream = std::move(longer);
    } else if (stream.size() > handshake) {
      return stream;
    }
  }
}

TEST(Property, AStreamMayBeSplitAtAnyOffset) {
  int streams = 0;
  Tally tally;
  ASSERT_TRUE(holds_for_each_seed([&](Choices& choose) {
    const Bytes stream = some_stream(choose);
    const std::vector<Bytes> whole = answers_in(output_for(stream, 0));
    for (size_t split = 1; split < stream.size(); ++split) {
      if (answers_in(output_for(stream, split)) == whole) continue;
      RC_FAIL("a split at " + std::to_string(split) + " changes the answer to " + to_hex(stream));
    }
    ++streams;
    for (const Bytes& answer : whole) tally.count(pcep::name_of(pcep::MessageType{answer[1]}));
  }));
  EXPECT_EQ(streams, cases_asked_for());
  tally.expect({"PCRpt", "PCErr"});
}

}  // namespace
}  // namespace headend::property
