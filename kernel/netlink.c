// SPDX-License-Identifier: GPL-2.0
#include <linux/rtnetlink.h>
#include <linux/slab.h>

#include "netlink.h"

#define MF_NO_SUCH_ATTR	"this kind of qdisc has no such attribute"

/* @refusal is static text, or NULL for none. */
int mf_options_refuse(struct netlink_ext_ack *extack, const char *refusal)
{
	if (!refusal)
		return 0;
	if (extack)
		extack->_msg = refusal;
	return -EINVAL;
}

static u64 mf_attr_number(const struct nlattr *attr)
{
	return nla_len(attr) == sizeof(u64) ? nla_get_u64(attr) : nla_get_u32(attr);
}

/* A policy's own ranges have no place for "off", and their refusals name no option. */
static int mf_validate_range(const struct nlattr *attr, struct netlink_ext_ack *extack)
{
	const struct mf_option *o = &mf_options[nla_type(attr)];

	if (mf_option_allows(o, mf_attr_number(attr)))
		return 0;
	NL_SET_BAD_ATTR(extack, attr);
	return mf_options_refuse(extack, o->range);
}

static struct nla_policy mf_attr_policy(enum mf_kind kind, u32 type)
{
	if (mf_is_scalar(type) && mf_options[type].kinds & BIT(kind)) {
		if (mf_option_is_wide(&mf_options[type]))
			return (struct nla_policy)NLA_POLICY_VALIDATE_FN(NLA_U64, mf_validate_range,
									 sizeof(u64));
		return (struct nla_policy)NLA_POLICY_VALIDATE_FN(NLA_U32, mf_validate_range,
								 sizeof(u32));
	}
	if (type == TCA_MF_AUTO || type == TCA_MF_AUTO_HIGH)
		return (struct nla_policy){ .type = NLA_U32, .len = sizeof(u32) };
	/* TCA_MF_TABLE is accepted and not read, so that a dump can be sent back. */
	if ((type == TCA_MF_VALUES || type == TCA_MF_TABLE) && kind != MF_HARMONIC)
		return (struct nla_policy){
			.type = NLA_BINARY, .len = sizeof(struct tc_mf_values),
		};
	if (type == TCA_MF_DEADLINES && kind == MF_GRQ)
		return (struct nla_policy){
			.type = NLA_BINARY, .len = sizeof(struct tc_mf_deadlines),
		};
	if (type == TCA_MF_PAD)
		return (struct nla_policy){ .type = NLA_BINARY };
	return (struct nla_policy){ .type = NLA_REJECT, .reject_message = MF_NO_SUCH_ATTR };
}

/* Netlink's parser would take the last of two attributes. It would also log a
 * wrong length or stray bytes, which any user in a namespace can send.
 */
static const char *mf_check_layout(const struct nla_policy *policy, const struct nlattr *opt,
				   struct netlink_ext_ack *extack)
{
	DECLARE_BITMAP(seen, TCA_MF_MAX + 1) = {};
	const struct nlattr *attr;
	int rest;

	nla_for_each_nested(attr, opt, rest) {
		const char *refusal = NULL;
		u32 type = nla_type(attr);

		if (!type || type > TCA_MF_MAX)
			refusal = MF_NO_SUCH_ATTR;
		else if (policy[type].len && nla_len(attr) != policy[type].len)
			refusal = "an attribute has the wrong length";
		else if (policy[type].len && __test_and_set_bit(type, seen))
			refusal = "an attribute is given twice";
		if (refusal) {
			NL_SET_BAD_ATTR(extack, attr);
			return refusal;
		}
	}
	return rest > 0 ? "bytes are left over after the last attribute" : NULL;
}

static int mf_read_request(enum mf_kind kind, const struct nlattr *opt, struct mf_proposal *p,
			   struct netlink_ext_ack *extack)
{
	struct mf_request *req = &p->req;
	struct nlattr *tb[TCA_MF_MAX + 1];
	int err;

	for (u32 type = 1; type <= TCA_MF_MAX; type++) {
		struct nla_policy policy = mf_attr_policy(kind, type);

		memcpy(&p->policy[type], &policy, sizeof(policy));
	}
	/* Not strictly, as clients need not set NLA_F_NESTED. */
	err = mf_options_refuse(extack, mf_check_layout(p->policy, opt, extack)) ?:
	      nla_parse_nested_deprecated(tb, TCA_MF_MAX, opt, p->policy, extack);
	if (err)
		return err;

	for (u32 type = 1; type < MF_SCALARS; type++) {
		if (tb[type] && mf_is_scalar(type)) {
			req->opt[type] = mf_attr_number(tb[type]);
			req->given |= BIT_ULL(type);
		}
	}
	if (tb[TCA_MF_AUTO])
		req->automatic = nla_get_u32(tb[TCA_MF_AUTO]);
	if (tb[TCA_MF_AUTO_HIGH])
		req->automatic |= (u64)nla_get_u32(tb[TCA_MF_AUTO_HIGH]) << 32;
	if (tb[TCA_MF_VALUES])
		nla_memcpy(&req->values, tb[TCA_MF_VALUES], sizeof(req->values));
	if (tb[TCA_MF_DEADLINES])
		nla_memcpy(&req->deadlines, tb[TCA_MF_DEADLINES], sizeof(req->deadlines));
	return 0;
}

/* Fills in the request only. @opt may be NULL. The caller frees the result. */
struct mf_proposal *mf_options_parse(enum mf_kind kind, const struct nlattr *opt,
				     struct netlink_ext_ack *extack)
{
	struct mf_proposal *p = kzalloc(sizeof(*p), GFP_KERNEL_ACCOUNT);
	int err;

	if (!p)
		return ERR_PTR(-ENOMEM);
	err = opt ? mf_read_request(kind, opt, p, extack) : 0;
	if (err) {
		kfree(p);
		return ERR_PTR(err);
	}
	return p;
}

static int mf_dump_scalar(struct sk_buff *skb, u32 attr, u64 value)
{
	if (mf_option_is_wide(&mf_options[attr]))
		return nla_put_u64_64bit(skb, attr, value, TCA_MF_PAD);
	return nla_put_u32(skb, attr, value);
}

static int mf_dump_values(struct sk_buff *skb, const struct mf_config *cfg)
{
	struct tc_mf_values values = { .keys = cfg->mapped };

	for (u32 key = 0; key < TC_MF_KEYS; key++)
		if (cfg->mapped & BIT_ULL(key))
			values.value[key] = cfg->values[key];
	if (values.keys && nla_put(skb, TCA_MF_VALUES, sizeof(values), &values))
		return -EMSGSIZE;

	values.keys = U64_MAX;
	memcpy(values.value, cfg->values, sizeof(values.value));
	return nla_put(skb, TCA_MF_TABLE, sizeof(values), &values);
}

/* Settings change only under RTNL, which a dump holds. */
int mf_options_dump(struct sk_buff *skb, enum mf_kind kind, const struct mf_config *cfg,
		    const struct tc_mf_deadlines *deadlines)
{
	struct nlattr *nest = nla_nest_start_noflag(skb, TCA_OPTIONS);
	u32 high = upper_32_bits(cfg->automatic);

	if (!nest)
		return -EMSGSIZE;
	for (u32 attr = 1; attr < MF_SCALARS; attr++)
		if (mf_option_applies(kind, cfg->opt, attr) &&
		    mf_dump_scalar(skb, attr, cfg->opt[attr]))
			goto cancel;
	if (nla_put_u32(skb, TCA_MF_AUTO, lower_32_bits(cfg->automatic)) ||
	    (high && nla_put_u32(skb, TCA_MF_AUTO_HIGH, high)))
		goto cancel;
	if (kind != MF_HARMONIC && mf_dump_values(skb, cfg))
		goto cancel;
	if (deadlines && deadlines->keys &&
	    nla_put(skb, TCA_MF_DEADLINES, sizeof(*deadlines), deadlines))
		goto cancel;
	return nla_nest_end(skb, nest);

cancel:
	nla_nest_cancel(skb, nest);
	return -EMSGSIZE;
}
