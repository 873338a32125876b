// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include "tcp.h"

#define CUT		0.7
#define CUBIC		0.4
#define LEAST_TIMEOUT	0.2

void tcp_start(struct tcp *t, double round_trip, double now)
{
	*t = (struct tcp){
		.window = 10, .threshold = INFINITY, .round_trip = round_trip, .heard_at = now,
		.backoff = 1,
	};
}

bool tcp_may_send(const struct tcp *t)
{
	return (double)(t->sent - t->acked + 1) <= t->window;
}

static void cut(struct tcp *t, double now)
{
	t->peak = t->window;
	t->threshold = fmax(t->window * CUT, 2);
	t->peak_at = now + pow(t->peak * (1 - CUT) / CUBIC, 1.0 / 3);
	t->window = t->threshold;
	t->reno_window = t->threshold;
	t->recovered = t->sent;
}

static void grow(struct tcp *t, double now)
{
	double from_peak = now - t->peak_at;
	double goal = t->peak + CUBIC * from_peak * from_peak * from_peak;

	if (t->window < t->threshold) {
		t->window++;
		return;
	}
	t->reno_window += 3 * (1 - CUT) / (1 + CUT) / t->window;
	t->window += fmin(fmax(fmax(goal, t->reno_window) - t->window, 0) / t->window, 0.5);
}

/* A flow is never reordered, so a gap in the numbers is a loss. */
void tcp_ack(struct tcp *t, u64 number, bool marked, double round_trip, double now)
{
	bool congested = marked || number > t->acked + 1;

	if (number <= t->acked)
		return;
	t->acked = number;
	t->round_trip += (round_trip - t->round_trip) / 8;
	t->heard_at = now;
	t->backoff = 1;
	if (number <= t->recovered)
		return;
	if (congested)
		cut(t, now);
	else
		grow(t, now);
}

/* After a whole window is lost, the sender pauses and starts again from one packet. */
void tcp_tick(struct tcp *t, double now)
{
	if (now - t->heard_at < t->backoff * (LEAST_TIMEOUT + 2 * t->round_trip))
		return;
	if (t->backoff == 1)
		cut(t, now);
	t->window = 1;
	t->acked = t->sent;
	t->heard_at = now;
	t->backoff *= 2;
}
