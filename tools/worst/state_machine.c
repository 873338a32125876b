// SPDX-License-Identifier: GPL-2.0
/* A policy's next move follows from what it holds, so that is the state. A state
 * is entered by playing again the inputs that first led to it.
 */
#include <search.h>
#include <stdlib.h>

#include "../fatal.h"
#include "../queue.h"
#include "state_machine.h"

struct state {
	u64 contents;
	u32 index;
	u32 input;			/* that led here from @parent */
	const struct state *parent;
};

struct token {
	struct mf_packet packet;
	u32 arrival;			/* with deadlines, the kind that it would be now */
	bool held;
};

struct explorer {
	const struct alphabet *alphabet;
	struct qdisc qdisc;
	bool offline;
	struct queue *queue;
	s64 now;			/* a slot lasts 1 ns */
	struct token *tokens;		/* in order of arrival */
	u32 token_count;
	struct state *states;
	u32 state_count;
	void *known;			/* a tsearch() tree of @states */
};

double machine_size_offline(const struct alphabet *alphabet, u32 limit)
{
	double size = 1;

	if (alphabet->deadlines)
		return BIT(alphabet->deadlines);
	for (u32 port = 1; port <= alphabet->ports; port++)
		size = size * (limit + port) / port;
	return size;
}

/* In grq the values fall, and the Nth packet has a deadline of N slots or more. */
static double plans(const struct alphabet *alphabet, u32 limit)
{
	u32 values = alphabet->count / alphabet->deadlines;
	double size = 1, of_len = 1;

	for (u32 len = 1; len <= min_t(u32, limit, alphabet->deadlines); len++) {
		of_len = of_len * (alphabet->deadlines + 1 - len) * (values + len - 1) / len;
		size += of_len;
	}
	return size;
}

double machine_size_online(const struct alphabet *alphabet, u32 limit)
{
	double size = 1;

	if (alphabet->deadlines)
		return plans(alphabet, limit);
	if (alphabet->ports > 1)
		return machine_size_offline(alphabet, limit);
	while (limit--)
		size = size * alphabet->count + 1;
	return size;
}

static struct token *token_of(struct mf_packet *packet)
{
	return container_of(packet, struct token, packet);
}

static void dropped(void *user, struct mf_packet *packet, enum mf_cause cause)
{
	token_of(packet)->held = false;
}

static u32 play_arrival(struct explorer *x, u32 arrival)
{
	struct token *token = &x->tokens[x->token_count++];

	*token = (struct token){ .arrival = arrival, .held = true };
	token->packet.len = 1;
	token->packet.value = x->qdisc.blind_value ?: x->alphabet->value[arrival];
	token->packet.port = arrival % x->alphabet->ports;
	token->packet.deadline = S64_MAX / 2;
	if (x->alphabet->deadlines)
		token->packet.deadline = x->now + deadline_of(x->alphabet, arrival) - 1;
	return queue_enqueue(x->queue, &token->packet, x->now) && x->offline ?
	       x->alphabet->worth[arrival] : 0;
}

/* Returns the gain. */
static u32 play(struct explorer *x, u32 input)
{
	u32 gain = 0;

	if (input < x->alphabet->count)
		return play_arrival(x, input);
	for (u32 port = 0; port < x->alphabet->ports; port++) {
		struct mf_packet *packet = queue_dequeue(x->queue, port, x->now);

		if (packet) {
			token_of(packet)->held = false;
			gain += x->alphabet->worth[token_of(packet)->arrival];
		}
	}
	for (u32 i = 0; i < x->token_count && x->alphabet->deadlines; i++)
		x->tokens[i].arrival -= x->tokens[i].held;
	x->now++;
	return x->offline ? 0 : gain;
}

static void enter(struct explorer *x, const struct state *state)
{
	if (state->parent) {
		enter(x, state->parent);
		play(x, state->input);
	} else {
		queue_reset(x->queue);
		x->token_count = 0;
	}
}

/* As the digits of one number: a pool's lengths, or a queue's packets. To grq, only the
 * order among equal values matters, so its packets are grouped by value.
 */
static u64 contents_of(const struct explorer *x)
{
	const struct alphabet *a = x->alphabet;
	bool pool = x->qdisc.kind == MF_HARMONIC;
	u32 width = a->deadlines ?: a->count / a->ports;
	u64 contents = 0;

	for (u32 first = 0; first < a->count; first += width) {
		if (pool)
			contents *= x->qdisc.req.opt[TCA_MF_LIMIT] + 1;
		for (const struct token *t = x->tokens; t < x->tokens + x->token_count; t++)
			if (t->held && t->arrival >= first && t->arrival < first + width)
				contents = 1 + (pool ? contents : contents * a->count + t->arrival);
	}
	return contents;
}

static int by_contents(const void *a, const void *b)
{
	const struct state *x = a, *y = b;

	return (x->contents > y->contents) - (x->contents < y->contents);
}

/* The index of the present state, which may be new. */
static u32 recognise(struct explorer *x, const struct state *parent, u32 input)
{
	struct state *state = &x->states[x->state_count], **found;

	*state = (struct state){ contents_of(x), x->state_count, input, parent };
	found = granted(tsearch(state, &x->known, by_contents));
	x->state_count += *found == state;
	return (*found)->index;
}

static void keep(void *state)
{
}

static void explore(struct machine *m, struct explorer *x, size_t most)
{
	m->inputs = x->alphabet->count + 1;
	m->moves = zalloc(most * m->inputs, sizeof(*m->moves));
	x->queue = queue_new(&x->qdisc, x->alphabet->ports, dropped, NULL);
	x->states = zalloc(most + 1, sizeof(*x->states));
	x->tokens = zalloc(most + 1, sizeof(*x->tokens));

	recognise(x, NULL, 0);
	for (m->states = 0; m->states < x->state_count; m->states++) {
		for (u32 input = 0; input < m->inputs; input++) {
			struct move *move = &m->moves[m->states * m->inputs + input];

			enter(x, &x->states[m->states]);
			move->gain = play(x, input);
			move->to = recognise(x, &x->states[m->states], input);
		}
	}
	tdestroy(x->known, keep);
	queue_free(x->queue);
	free(x->states);
	free(x->tokens);
}

void machine_online(struct machine *m, const struct alphabet *alphabet, const struct qdisc *qdisc)
{
	struct explorer x = { .alphabet = alphabet, .qdisc = *qdisc };

	if (alphabet->deadlines)
		qdisc_set(&x.qdisc, TCA_MF_DRAIN, NSEC_PER_SEC);
	explore(m, &x, (size_t)machine_size_online(alphabet, qdisc->req.opt[TCA_MF_LIMIT]));
}

static void list_schedules(struct machine *m, const struct alphabet *a, u32 limit)
{
	struct move *move;

	*m = (struct machine){ .states = BIT(a->deadlines), .inputs = a->count + 1 };
	m->moves = zalloc((size_t)m->states * m->inputs, sizeof(*move));
	move = m->moves;
	for (u32 held = 0; held < m->states; held++, move++) {
		for (u32 arrival = 0; arrival < a->count; arrival++, move++) {
			move->to = schedule_take(held, deadline_of(a, arrival), limit);
			move->gain = move->to != held ? a->worth[arrival] : 0;
		}
		move->to = schedule_send(held);
	}
}

void machine_offline(struct machine *m, const struct alphabet *alphabet, u32 limit)
{
	struct explorer x = { .alphabet = alphabet, .offline = true };

	if (alphabet->deadlines) {
		list_schedules(m, alphabet, limit);
		return;
	}
	/* A pool that takes whatever fits. */
	qdisc_parse(&x.qdisc, "harmonic policy smxq");
	qdisc_set(&x.qdisc, TCA_MF_LIMIT, limit);
	explore(m, &x, (size_t)machine_size_offline(alphabet, limit));
}
