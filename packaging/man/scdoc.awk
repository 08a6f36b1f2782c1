# SPDX-License-Identifier: MIT
# Writing scdoc's markup, for help.awk and markdown.awk.

function escaped(text) {
	gsub(/[\\*_+]/, "\\\\&", text)
	return text
}

function bold(text) {
	return "*" escaped(text) "*"
}

# A line that scdoc would take for a list, a table or a comment stays text.
function plain(markup) {
	return markup ~ /^[]#;|[`-]/ ? "\\" markup : markup
}

function heading(level, title) {
	printf "\n%s %s\n\n", level, title
}

function definition(term, meaning) {
	printf "\n%s\n\t%s\n", plain(term), plain(meaning)
}

function literal(line) {
	gsub(/[\\`]/, "\\\\&", line)
	print line
}
