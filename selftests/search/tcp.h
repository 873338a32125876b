/* SPDX-License-Identifier: GPL-2.0 */
/* A rough model of a cubic TCP sender (RFC 9438) that always has data. It counts in
 * packets, which it numbers from 1 and never sends twice.
 */
#ifndef MF_TCP_H
#define MF_TCP_H

#include <markflush/types.h>

struct tcp {
	double window, threshold;
	double peak, peak_at, reno_window;	/* cubic's curve */
	double round_trip, heard_at, backoff;
	u64 sent, acked;
	u64 recovered;		/* no loss up to here cuts the window again */
};

void tcp_start(struct tcp *t, double round_trip, double now);
bool tcp_may_send(const struct tcp *t);
void tcp_ack(struct tcp *t, u64 number, bool marked, double round_trip, double now);
void tcp_tick(struct tcp *t, double now);

#endif
