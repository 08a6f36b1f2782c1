# SPDX-License-Identifier: MIT
# Turn a page of the manual into a man page's sections. The variable "first"
# names the section that takes the place of its title.

# A link to another page is followed by that page's name.
function unlinked(text,    link, done) {
	while (match(text, /\[[^][]*\]\([^)]*\)/)) {
		done = done substr(text, 1, RSTART - 1)
		split(substr(text, RSTART + 1, RLENGTH - 2), link, /\]\(/)
		text = substr(text, RSTART + RLENGTH)
		sub(/#.*/, "", link[2])
		done = done link[1] (link[2] ~ /\.md$/ ? " (" link[2] ")" : "")
	}
	return done text
}

function inline(text,    parts, count, i, done) {
	count = split(unlinked(text), parts, "`")
	for (i = 1; i <= count; i++) {
		if (i % 2)
			gsub(/\*/, "", parts[i])
		done = done (i % 2 ? escaped(parts[i]) : bold(parts[i]))
	}
	return done
}

function end_paragraph() {
	if (paragraph ~ /^- /)
		print inline(paragraph)
	else if (paragraph != "")
		print plain(inline(paragraph))
	paragraph = ""
}

# A table is too wide for a terminal, so its first column becomes terms.
function row(text,    cells, count, i, meaning) {
	gsub(/\\\|/, SUBSEP, text)
	count = split(text, cells, / *\| */)
	for (i = 2; i < count; i++)
		gsub(SUBSEP, "|", cells[i])
	for (i = 3; i < count; i++)
		meaning = meaning (meaning != "" && cells[i] != "" ? "; " : "") cells[i]
	if (meaning == "")
		print "\n" plain(inline(cells[2]))
	else
		definition(inline(cells[2]), inline(meaning))
}

/^ *```/ {
	end_paragraph()
	print "```"
	in_code = !in_code
	next
}

in_code {
	literal($0)
	next
}

/^#+ / {
	title = substr($0, length($1) + 2)
	gsub(/`/, "", title)
	if ($1 == "###")
		heading("##", title)
	else
		heading("#", toupper($1 == "#" ? first : title))
	next
}

/^\|/ {
	if (++table_line > 2)
		row($0)
	next
}

/^(- |$)/ {
	end_paragraph()
}

/^$/ {
	table_line = 0
	print
	next
}

{
	sub(/^ +/, "")
	paragraph = paragraph (paragraph == "" ? "" : " ") $0
}

END {
	end_paragraph()
}
