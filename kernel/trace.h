/* SPDX-License-Identifier: GPL-2.0 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM markflush

#if !defined(MF_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define MF_TRACE_H

#include <linux/tracepoint.h>
#include <markflush/types.h>
#include <net/sch_generic.h>

TRACE_DEFINE_ENUM(MF_REJECTED);
TRACE_DEFINE_ENUM(MF_PUSHED_OUT);
TRACE_DEFINE_ENUM(MF_FLUSHED);
TRACE_DEFINE_ENUM(MF_EXPIRED);
TRACE_DEFINE_ENUM(MF_FILTERED);
TRACE_DEFINE_ENUM(MF_OVER_THRESHOLD);
TRACE_DEFINE_ENUM(MF_POOL_FULL);
TRACE_DEFINE_ENUM(MF_OVER_MEMLIMIT);
TRACE_DEFINE_ENUM(MF_SIGNALLED);
TRACE_DEFINE_ENUM(MF_REFUSED);

/* @value is 0 where the packet has none: in harmonic, or after a filter. */
DECLARE_EVENT_CLASS(markflush_packet,
		    TP_PROTO(const struct Qdisc *sch, const struct sk_buff *skb, u32 value,
			     u32 cause),
		    TP_ARGS(sch, skb, value, cause),

		    TP_STRUCT__entry(__array(char, dev, IFNAMSIZ)
				     __array(char, kind, IFNAMSIZ)
				     __field(const void *, skbaddr)
				     __field(u32, handle)
				     __field(u32, len)
				     __field(u32, value)
				     __field(u32, cause)),

		    TP_fast_assign(strscpy(__entry->dev, qdisc_dev(sch)->name, IFNAMSIZ);
				   strscpy(__entry->kind, sch->ops->id, IFNAMSIZ);
				   __entry->skbaddr = skb;
				   __entry->handle = sch->handle >> 16;
				   __entry->len = qdisc_pkt_len(skb);
				   __entry->value = value;
				   __entry->cause = cause;),

		    TP_printk("dev=%s kind=%s handle=%x: skbaddr=%p len=%u value=%u cause=%s",
			      __entry->dev, __entry->kind, __entry->handle, __entry->skbaddr,
			      __entry->len, __entry->value,
			      __print_symbolic(__entry->cause,
					       { MF_REJECTED, "rejected" },
					       { MF_PUSHED_OUT, "pushed_out" },
					       { MF_FLUSHED, "flushed" },
					       { MF_EXPIRED, "expired" },
					       { MF_FILTERED, "filtered" },
					       { MF_OVER_THRESHOLD, "over_threshold" },
					       { MF_POOL_FULL, "pool_full" },
					       { MF_OVER_MEMLIMIT, "over_memlimit" },
					       { MF_SIGNALLED, "signalled" },
					       { MF_REFUSED, "refused" }))
);

DEFINE_EVENT(markflush_packet, markflush_drop,
	     TP_PROTO(const struct Qdisc *sch, const struct sk_buff *skb, u32 value, u32 cause),
	     TP_ARGS(sch, skb, value, cause)
);

/* A signal that ECN carried, so that the packet was sent. */
DEFINE_EVENT(markflush_packet, markflush_mark,
	     TP_PROTO(const struct Qdisc *sch, const struct sk_buff *skb, u32 value, u32 cause),
	     TP_ARGS(sch, skb, value, cause)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
