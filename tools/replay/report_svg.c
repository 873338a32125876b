// SPDX-License-Identifier: GPL-2.0
/* A replay as a picture: for each qdisc, its backlog beside its loss per class.
 * All rows have the same scales, so that they compare by eye.
 */
#include "../print/escape.h"
#include "../print/human_units.h"
#include "side_by_side.h"

#define WIDTH		1000
#define TOP		116
#define ROW		156
#define PANEL_WIDTH	410
#define PANEL_HEIGHT	96
#define BACKLOG_LEFT	64
#define LOSS_LEFT	556
#define LEGEND_STEP	130
#define BRIDGE		10	/* bins */

/* Okabe and Ito's colours, which the colour-blind can tell apart. */
static const char *const colours[] = {
	"#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#000000",
};

struct plot {
	FILE *out;
	const struct trial *trial;
	u32 backlog_top;
	u32 class_count;
	const struct class *classes[ARRAY_SIZE(colours)];
};

struct panel {
	int left, top;
};

static void put_text(const struct plot *plot, double x, double y, const char *style,
		     const char *text)
{
	fprintf(plot->out, "<text x='%.1f' y='%.1f' %s>", x, y, style);
	escape_xml(plot->out, text);
	fputs("</text>\n", plot->out);
}

static double span_of(const struct plot *plot)
{
	return (double)((u64)plot->trial->series_bins << plot->trial->series_shift);
}

static double x_of(const struct plot *plot, struct panel panel, double bin)
{
	return panel.left + PANEL_WIDTH * bin / plot->trial->series_bins;
}

static double y_of(struct panel panel, double level)
{
	return panel.top + PANEL_HEIGHT * (1 - level);
}

/* The smallest of 1, 2, 5, 10, 20 and so on that is at least @least. */
static u64 round_step(double least)
{
	u64 step = 1;

	for (int i = 0; (double)step < least; i++)
		step = i % 3 == 1 ? step / 2 * 5 : step * 2;
	return step;
}

static void draw_axes(const struct plot *plot, struct panel panel, u32 top, const char *unit)
{
	u64 step = round_step(span_of(plot) / 6);
	char label[32];

	for (int half = 0; half <= 2; half++) {
		double y = y_of(panel, half / 2.0);

		fprintf(plot->out, "<path d='M%d %.1fh%d' stroke='#ddd'/>\n", panel.left, y,
			PANEL_WIDTH);
		snprintf(label, sizeof(label), "%.10g%s", top * half / 2.0, unit);
		put_text(plot, panel.left - 6, y + 4, "text-anchor='end' fill='#555'", label);
	}
	for (u64 ns = 0; (double)ns <= span_of(plot); ns += step) {
		double x = panel.left + PANEL_WIDTH * (double)ns / span_of(plot);

		fprintf(plot->out, "<path d='M%.1f %.1fv4' stroke='#888'/>\n", x, y_of(panel, 0));
		put_text(plot, x, y_of(panel, 0) + 17, "text-anchor='middle' fill='#555'",
			 human_time((double)ns).s);
	}
}

static void draw_backlog(const struct plot *plot, struct panel panel, const struct series *backlog)
{
	draw_axes(plot, panel, plot->backlog_top, "");
	fprintf(plot->out, "<path fill='#9aa7b4' d='M%d %.1f", panel.left, y_of(panel, 0));
	for (u32 i = 0; i < plot->trial->series_bins; i++)
		fprintf(plot->out, "V%.1fH%.1f",
			y_of(panel, (double)backlog->bins[i] / plot->backlog_top),
			x_of(plot, panel, i + 1));
	fprintf(plot->out, "V%.1fz'/>\n", y_of(panel, 0));
}

/* The line breaks where the class offered nothing for a while. Those drawn first
 * are wider, so that lines which coincide can all be seen.
 */
static void draw_loss(const struct plot *plot, struct panel panel, u32 place,
		      const struct series *lost)
{
	const u64 *offered = plot->classes[place]->offered.bins;
	u32 joins_before = 0;

	fprintf(plot->out, "<path class='loss' fill='none' stroke='%s' d='", colours[place]);
	for (u32 i = 0; i < plot->trial->series_bins; i++) {
		if (!offered[i])
			continue;
		fprintf(plot->out, "%c%.1f %.1fh0", i < joins_before ? 'L' : 'M',
			x_of(plot, panel, i + 0.5),
			y_of(panel, (double)lost->bins[i] / (double)offered[i]));
		joins_before = i + BRIDGE;
	}
	fprintf(plot->out,
		"' stroke-width='%.1f' stroke-linecap='round' stroke-linejoin='round'/>\n",
		1.5 + 2.0 * place / max_t(u32, plot->class_count - 1, 1));
}

static void draw_run(const struct plot *plot, const struct run *run, int top)
{
	struct panel loss = { LOSS_LEFT, top + 24 };
	const struct tally *t = &run->total;
	char summary[200];

	snprintf(summary, sizeof(summary), "delivers %s of the value, %s out of order",
		 human_share((double)t->value, (double)plot->trial->value).s,
		 human_share((double)t->reordered, (double)t->sent).s);
	put_text(plot, BACKLOG_LEFT, top + 14, "font-weight='bold' font-size='13'",
		 run->qdisc.name);
	put_text(plot, LOSS_LEFT + PANEL_WIDTH, top + 14, "text-anchor='end'", summary);

	draw_backlog(plot, (struct panel){ BACKLOG_LEFT, loss.top }, &run->history->backlog);
	draw_axes(plot, loss, 100, "%");
	/* The most valuable goes on top. */
	for (u32 place = plot->class_count; place--;)
		draw_loss(plot, loss, place, &run->history->lost[plot->classes[place]->index]);
}

static void draw_legend(const struct plot *plot)
{
	int x = LOSS_LEFT + PANEL_WIDTH - LEGEND_STEP * (int)plot->class_count;
	char label[80];

	for (u32 place = 0; place < plot->class_count; place++, x += LEGEND_STEP) {
		const struct class *class = plot->classes[place];
		bool dscp = plot->trial->worths.opt[TCA_MF_KEY] == TC_MF_KEY_DSCP;

		snprintf(label, sizeof(label), dscp ? "%s, worth %u" : "%s", class->name.s,
			 class->worth);
		fprintf(plot->out, "<path d='M%d 100h18' stroke='%s' stroke-width='3'/>\n", x,
			colours[place]);
		put_text(plot, x + 23, 104, "", label);
	}
}

static void draw_heading(const struct plot *plot)
{
	const struct trial *trial = plot->trial;
	char line[200];

	put_text(plot, BACKLOG_LEFT, 28, "font-size='17' font-weight='bold'", trial->setup->file);
	snprintf(line, sizeof(line), "%llu packets into a link of %s. Each step is %s.",
		 trial->packets, human_rate(8 * (double)trial->setup->rate).s,
		 human_time(span_of(plot) / plot->trial->series_bins).s);
	put_text(plot, BACKLOG_LEFT, 48, "fill='#555'", line);
	put_text(plot, BACKLOG_LEFT, 80, "font-size='14'", "Peak backlog, in packets");
	put_text(plot, LOSS_LEFT, 80, "font-size='14'",
		 plot->class_count < trial->class_count ? "Loss in the busiest classes" :
							  "Loss per class");
	draw_legend(plot);
}

void report_svg(const struct trial *trial, FILE *out)
{
	const struct run *runs = trial->rounds[0].runs;
	int rows = (int)trial->setup->qdisc_count;
	struct plot plot = { out, trial, .backlog_top = 2 };

	plot.class_count = trial_busiest(trial, plot.classes, ARRAY_SIZE(colours));
	for (int i = 0; i < rows; i++)
		plot.backlog_top = max_t(u32, plot.backlog_top, runs[i].peak + runs[i].peak % 2);

	fprintf(out,
		"<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d'\n",
		WIDTH, TOP + rows * ROW, WIDTH, TOP + rows * ROW);
	fputs("font-family='sans-serif' font-size='11'>\n", out);
	fputs("<rect width='100%' height='100%' fill='white'/>\n", out);
	draw_heading(&plot);
	for (int i = 0; i < rows; i++)
		draw_run(&plot, &runs[i], TOP + i * ROW);
	fputs("</svg>\n", out);
}
