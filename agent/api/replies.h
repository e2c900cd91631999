#pragma once

// The shapes that replies share.

#include "agent/api/call.h"

namespace headend::api {

// {...}, with the members that `write` adds.
HttpResponse object_reply(const std::function<void(JsonWriter&)>& write);

// {"done": ...} and the totals. It is sent once every headend has followed the last change, so that
// a script's next command sees all the effects.
HttpResponse outcome_reply(const runtime::Agent& agent, std::string done,
                           std::function<void(JsonWriter&)> add_members = nullptr);

// Runs a waiter's look at its condition. If memory runs out, the wait ends as not met.
void look_or_give_up(runtime::HttpFeed& feed, const std::function<void()>& look);

// Writes one item or none, and returns false once there are no more.
using NextItem = std::function<bool(JsonWriter&)>;

// {"NAME":[...]}, made as the client reads. Each item is on a line of its own, so that a client
// can take them one by one. `head` may add members before the list, and `tail` after it.
HttpResponse list_reply(std::string_view name, NextItem next,
                        const std::function<void(JsonWriter&)>& head = nullptr,
                        std::function<void(JsonWriter&)> tail = nullptr);

// A label as a number, an SRv6 SID as text, no SID as null.
void write_sid(JsonWriter& json, const fib::Sid& sid);
void write_sids(JsonWriter& json, const std::vector<fib::Sid>& sids);
// RFC 3339, in UTC.
std::string timestamp(Time time);
// Adds "fleet": the totals, to a reply that covers a whole fleet.
void write_fleet(JsonWriter& json, const Call& call);
void write_totals(JsonWriter& json, const runtime::Agent& agent);

}  // namespace headend::api
