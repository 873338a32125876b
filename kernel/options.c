// SPDX-License-Identifier: GPL-2.0
/* The option table is the netlink policy here: a struct nla_policy would repeat
 * every range, and its refusals could not name the option.
 */
#include <linux/rtnetlink.h>
#include <linux/slab.h>

#include "options.h"

/* @refusal is static text, or NULL for none. */
int mf_options_refuse(struct netlink_ext_ack *extack, const char *refusal)
{
	if (!refusal)
		return 0;
	if (extack)
		extack->_msg = refusal;
	return -EINVAL;
}

/* The length that @kind expects of attribute @type, or 0 if it has no such. */
static size_t mf_attr_len(enum mf_kind kind, u32 type)
{
	if (mf_is_scalar(type)) {
		if (!(mf_options[type].kinds & BIT(kind)))
			return 0;
		return mf_option_is_wide(&mf_options[type]) ? sizeof(u64) : sizeof(u32);
	}
	switch (type) {
	case TCA_MF_AUTO:
		return sizeof(u32);
	case TCA_MF_VALUES:
	case TCA_MF_TABLE:
		return kind != MF_HARMONIC ? sizeof(struct tc_mf_values) : 0;
	case TCA_MF_DEADLINES:
		return kind == MF_GRQ ? sizeof(struct tc_mf_deadlines) : 0;
	default:
		return 0;
	}
}

static const char *mf_attr_read(enum mf_kind kind, const struct nlattr *attr,
				struct mf_request *req, u64 *seen)
{
	u32 type = nla_type(attr);
	size_t len = mf_attr_len(kind, type);

	if (type == TCA_MF_PAD)
		return NULL;
	if (!len)
		return "this kind of qdisc has no such attribute";
	if (nla_len(attr) != len)
		return "an attribute has the wrong length";
	if (*seen & BIT_ULL(type))
		return "an attribute is given twice";
	*seen |= BIT_ULL(type);

	if (mf_is_scalar(type)) {
		req->opt[type] = len == sizeof(u64) ? nla_get_u64(attr) : nla_get_u32(attr);
		req->given |= BIT_ULL(type);
	} else if (type == TCA_MF_AUTO) {
		req->automatic = nla_get_u32(attr);
	} else if (type == TCA_MF_VALUES) {
		nla_memcpy(&req->values, attr, sizeof(req->values));
	} else if (type == TCA_MF_DEADLINES) {
		nla_memcpy(&req->deadlines, attr, sizeof(req->deadlines));
	}
	/* TCA_MF_TABLE is passed over, so that a dump can be sent back. */
	return NULL;
}

static const char *mf_attrs_read(enum mf_kind kind, const struct nlattr *opt,
				 struct mf_request *req, struct netlink_ext_ack *extack)
{
	const struct nlattr *attr;
	u64 seen = 0;
	int rest;

	BUILD_BUG_ON(BITS_PER_TYPE(seen) <= TCA_MF_MAX);
	nla_for_each_nested(attr, opt, rest) {
		const char *refusal = mf_attr_read(kind, attr, req, &seen);

		if (refusal) {
			NL_SET_BAD_ATTR(extack, attr);
			return refusal;
		}
	}
	return rest > 0 ? "bytes are left over after the last attribute" : NULL;
}

/* Fills in the request only. @opt may be NULL. The caller frees the result. */
struct mf_proposal *mf_options_parse(enum mf_kind kind, const struct nlattr *opt,
				     struct netlink_ext_ack *extack)
{
	struct mf_proposal *p = kzalloc(sizeof(*p), GFP_KERNEL_ACCOUNT);
	int err;

	if (!p)
		return ERR_PTR(-ENOMEM);
	err = opt ? mf_options_refuse(extack, mf_attrs_read(kind, opt, &p->req, extack)) : 0;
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
	struct tc_mf_values values = {};

	for (u32 key = 0; key < TC_MF_KEYS; key++) {
		values.value[key] = cfg->values[key];
		if (cfg->values[key])
			values.keys |= BIT_ULL(key);
	}
	if (values.keys && nla_put(skb, TCA_MF_VALUES, sizeof(values), &values))
		return -EMSGSIZE;

	values.keys = U64_MAX;
	for (u32 key = 0; key < TC_MF_KEYS; key++)
		values.value[key] = mf_value_of(cfg, key);
	return nla_put(skb, TCA_MF_TABLE, sizeof(values), &values);
}

/* Settings change only under RTNL, which a dump holds. */
int mf_options_dump(struct sk_buff *skb, enum mf_kind kind, const struct mf_config *cfg,
		    const struct tc_mf_deadlines *deadlines)
{
	struct nlattr *nest = nla_nest_start_noflag(skb, TCA_OPTIONS);

	if (!nest)
		return -EMSGSIZE;
	for (u32 attr = 1; attr < MF_SCALARS; attr++)
		if (mf_option_applies(kind, cfg->opt, attr) &&
		    mf_dump_scalar(skb, attr, cfg->opt[attr]))
			goto cancel;
	if (nla_put_u32(skb, TCA_MF_AUTO, cfg->automatic))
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
