// SPDX-License-Identifier: MIT
#include <gelf.h>
#include <string.h>

#include "loader/image.h"

static Elf *open_elf(const struct buffer *image)
{
	elf_version(EV_CURRENT);
	return elf_memory(image->data, image->size);
}

static const char *section_name(Elf *elf, Elf_Scn *section, GElf_Shdr *header)
{
	size_t names;

	if (elf_getshdrstrndx(elf, &names) || !gelf_getshdr(section, header))
		return NULL;
	return elf_strptr(elf, names, header->sh_name);
}

static Elf_Scn *find_section(Elf *elf, const char *wanted, GElf_Shdr *header)
{
	Elf_Scn *section = NULL;

	while ((section = elf_nextscn(elf, section)))
		if (!strcmp(section_name(elf, section, header) ?: "", wanted))
			break;
	return section;
}

struct image_section image_section(const struct buffer *image, const char *name)
{
	struct image_section found = { 0 };
	Elf *elf = open_elf(image);
	GElf_Shdr header;

	if (find_section(elf, name, &header) &&
	    header.sh_offset <= image->size &&
	    header.sh_size <= image->size - header.sh_offset)
		found = (struct image_section){ image->data + header.sh_offset,
						header.sh_size };
	elf_end(elf);
	return found;
}

/* Its index, or 0. */
static int find_symbol(Elf *elf, const char *wanted, GElf_Sym *symbol)
{
	GElf_Shdr header;
	Elf_Scn *table = find_section(elf, ".symtab", &header);
	Elf_Data *symbols = elf_getdata(table, NULL);

	for (int i = 1; table && gelf_getsym(symbols, i, symbol); i++) {
		const char *name = elf_strptr(elf, header.sh_link,
					      symbol->st_name);

		if (name && !strcmp(name, wanted))
			return i;
	}
	return 0;
}

bool image_function(const struct buffer *image, const char *name,
		    struct image_function *function)
{
	Elf *elf = open_elf(image);
	GElf_Shdr header;
	GElf_Sym symbol;

	*function = (struct image_function){ 0 };
	/* libelf leaves names where they lie, so this one outlasts @elf. */
	if (find_symbol(elf, name, &symbol))
		*function = (struct image_function){
			section_name(elf, elf_getscn(elf, symbol.st_shndx),
				     &header),
			symbol.st_value,
			symbol.st_size,
		};
	elf_end(elf);
	return function->section;
}

bool image_weaken(struct buffer *image, const char *name)
{
	struct image_section table = image_section(image, ".symtab");
	Elf *elf = open_elf(image);
	GElf_Sym symbol;
	size_t index = find_symbol(elf, name, &symbol);

	elf_end(elf);
	if (!index || !table.data || index >= table.size / sizeof(symbol) ||
	    GELF_ST_BIND(symbol.st_info) == STB_WEAK)
		return false;
	symbol.st_info = GELF_ST_INFO(STB_WEAK, GELF_ST_TYPE(symbol.st_info));
	memcpy(table.data + index * sizeof(symbol), &symbol, sizeof(symbol));
	return true;
}
