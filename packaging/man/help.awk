# SPDX-License-Identifier: MIT
# Turn what "whet --help" or "whet VERB --help" prints into a page's sections.
# A record is a paragraph, and a field a line.

BEGIN {
	RS = ""
	FS = "\n"
}

function joined(text) {
	gsub(/\n */, " ", text)
	sub(/^ +/, "", text)
	return text
}

# "-o, --output FILE  where to write"; a flag has blanks for its value.
function option(text,    names, value) {
	match(text, /^(-., )?--[^ ]+ /)
	names = substr(text, 1, RLENGTH - 1)
	text = substr(text, RLENGTH + 1)
	match(text, /^[^ ]*/)
	value = RLENGTH ? " _" escaped(substr(text, 1, RLENGTH)) "_" : ""
	definition(bold(names) value, escaped(joined(substr(text, RLENGTH + 1))))
}

function options(    i, text) {
	for (i = 2; i <= NF; i++) {
		text = text "\n" $i
		if (i == NF || $(i + 1) ~ /^  -/) {
			option(joined(text))
			text = ""
		}
	}
}

# The rows of the verbs and the tasks have their names in 16 columns.
function rows(    i, name, page) {
	for (i = 2; i <= NF; i++) {
		name = substr($i, 3, 16)
		sub(/ +$/, "", name)
		page = "whet-" name
		gsub(/ /, "-", page)
		definition($1 == "Verbs:" ? bold(page) "(8)" : bold(name), escaped(substr($i, 19)))
	}
}

/^usage: / {
	heading("#", "SYNOPSIS")
	text = escaped(joined(substr($0, 7)))
	gsub(/ whet /, " ++\n*whet* ", text)
	sub(/^whet/, "*whet*", text)
	print text
	heading("#", "DESCRIPTION")
	next
}

$1 !~ /:$/ {
	print "\n" plain(escaped(joined($0)))
	next
}

{
	title = substr($1, 1, length($1) - 1)
	if (title ~ / /)
		heading("##", title)
	else
		heading("#", toupper(title))
}

$2 ~ /^  -/ {
	options()
	next
}

title == "Verbs" || title == "Tasks" {
	rows()
	next
}

{
	print "```"
	for (i = 2; i <= NF; i++)
		literal(substr($i, 3))
	print "```"
}
