// SPDX-License-Identifier: MIT
#include "base/assets.h"
#include "base/file.h"
#include "report/frame.h"
#include "report/html.h"

#define ASSETS "userspace/report/assets/"

static void move(struct buffer *out, struct buffer *markup)
{
	buffer_puts(out, buffer_text(markup));
	buffer_free(markup);
}

void frame_add_section(struct frame *frame, const char *id, const char *title,
		       struct buffer *body)
{
	if (!body->size)
		return;
	html(&frame->links, "<a href=\"#%s\">%s</a>\n", id, title);
	html(&frame->sections, "<section id=\"%s\">\n<h2>%s</h2>\n", id, title);
	move(&frame->sections, body);
	html(&frame->sections, "</section>\n");
}

static void write_head(struct frame *frame, struct buffer *out)
{
	html(out,
	     "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n"
	     "<meta charset=\"utf-8\">\n"
	     "<meta http-equiv=\"Content-Security-Policy\" content=\""
	     "default-src 'none'; base-uri 'none'; form-action 'none'; "
	     "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
	     "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	     "<title>");
	move(out, &frame->title);
	buffer_printf(out, "</title>\n<style>\n%s</style>\n</head>\n",
		      asset_text(ASSETS "page.css"));
}

static void write_main(struct frame *frame, struct buffer *out)
{
	html(out, "<main>\n");
	move(out, &frame->header);
	html(out, "<nav aria-label=\"Sections\">\n");
	move(out, &frame->links);
	html(out, "</nav>\n");
	move(out, &frame->sections);
	html(out, "<footer>Made by whet from ");
	move(out, &frame->source);
	html(out,
	     ". Charts by Chart.js, under the MIT License.</footer>\n</main>\n");
}

static void write_scripts(struct buffer *out)
{
	buffer_printf(out, "<script>\n/*\n%s*/\n%s</script>\n",
		      asset_text(ASSETS "NOTICE"), asset_text("Chart.js"));
	buffer_printf(out, "<script>\n%s</script>\n",
		      asset_text(ASSETS "page.js"));
}

int frame_finish(struct frame *frame, const char *path, int err)
{
	struct buffer out = { 0 };

	write_head(frame, &out);
	html(&out, "<body>\n");
	write_main(frame, &out);
	write_scripts(&out);
	html(&out, "</body>\n</html>\n");
	if (!err)
		err = file_write(path, out.data, out.size);
	buffer_free(&out);
	return err;
}
