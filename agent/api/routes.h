#pragma once

// The handlers of the control API. server.cpp has their table.

#include "agent/api/call.h"

namespace headend::api {

HttpResponse get_status(const Call& call);
HttpResponse get_sessions(const Call& call);
HttpResponse get_bgp(const Call& call);
HttpResponse get_policies(const Call& call);
HttpResponse get_audit(const Call& call);
HttpResponse get_sids(const Call& call);
HttpResponse get_sid_table(const Call& call);
HttpResponse get_fib(const Call& call);
HttpResponse get_topology(const Call& call);
HttpResponse get_map(const Call& call);
HttpResponse get_branches(const Call& call);
HttpResponse get_findings(const Call& call);
HttpResponse get_names(const Call& call);
HttpResponse get_config(const Call& call);
HttpResponse get_events(const Call& call);
HttpResponse get_metrics(const Call& call);
HttpResponse wait_for_session(const Call& call);
HttpResponse wait_for_bgp(const Call& call);
HttpResponse wait_for_policy(const Call& call);
HttpResponse wait_for_path(const Call& call);
HttpResponse wait_for_audit(const Call& call);
HttpResponse post_trace(const Call& call);
HttpResponse post_fail(const Call& call);
HttpResponse post_restore(const Call& call);
HttpResponse post_set(const Call& call);
HttpResponse post_clear(const Call& call);
HttpResponse post_policy_add(const Call& call);
HttpResponse post_policy_delete(const Call& call);
HttpResponse post_policy_shutdown(const Call& call);
HttpResponse post_policy_enable(const Call& call);
HttpResponse post_reload(const Call& call);

// The PCE of that name or address. Throws a Refusal if there is none.
lsp::PeerId find_peer(const Driver& driver, const std::string& name);

}  // namespace headend::api
