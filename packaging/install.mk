# SPDX-License-Identifier: MIT
# The version, the man pages, and installing. The Makefile includes this.
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
DOCDIR ?= $(DATADIR)/doc/whet
BASHCOMPDIR ?= $(DATADIR)/bash-completion/completions
UNITDIR ?= $(PREFIX)/lib/systemd/system
# DKMS looks nowhere else, whatever the prefix.
DKMSDIR ?= /usr/src
INSTALL ?= install
SCDOC ?= $(shell command -v scdoc)

VERSION := $(shell awk -F '[()]' '{ print $$2; exit }' debian/changelog)

HEADERS := $(wildcard $(patsubst %,templates/%/whet/*.h,include cc cache queues tier))
UNITS := $(notdir $(wildcard packaging/*.service))
# The manual, and all that its pages link to.
MANUAL_FOLDERS := docs bpf templates $(wildcard examples)
MANUAL = README.md LICENSE $(shell find $(MANUAL_FOLDERS) -type f)
USERS_SCRIPTS := scripts/install-mahimahi scripts/install-packages
MODULE_SOURCES := Kbuild $(wildcard scaffold-kmod/* bpf/*.h) $(HEADERS)
MODULE_FOLDER = $(DKMSDIR)/whet-$(VERSION)
MAN_PAGES := $(BUILD)/man/man8/whet.8

# $(call copy_tree,FILES,FOLDER): each file keeps its path.
copy_tree = for file in $(1); do \
	$(INSTALL) -D -m 644 "$$file" "$(DESTDIR)$(2)/$$file" || exit; done
# $(call copy_edited,FILES,FOLDER,SED-COMMAND)
copy_edited = for file in $(1); do \
	to="$(DESTDIR)$(2)/$${file\#\#*/}"; \
	$(INSTALL) -D -m 644 /dev/null "$$to" && sed "$(3)" "$$file" > "$$to" || exit; done

$(BUILD)/whet: $(BUILD)/version.o

$(BUILD)/version.o: debian/changelog
	$(call say,CC)
	$(Q)mkdir -p $(@D)
	$(Q)echo 'const char whet_version[] = "$(VERSION)";' | \
		$(CC) $(CFLAGS) -xc -c -o $@ -

man: $(MAN_PAGES)

$(MAN_PAGES): $(BUILD)/whet $(wildcard packaging/man/* docs/*.md)
	$(call say,MAN)
	$(Q)SCDOC=$(SCDOC) packaging/man/make-pages $< $(BUILD)/man

# With "all", so that "sudo make install" leaves nothing of root's in $(BUILD).
ifneq ($(SCDOC),)
all: man
install: install-man
endif

install: $(BUILD)/whet
	$(Q)$(INSTALL) -D -m 755 $(BUILD)/whet "$(DESTDIR)$(BINDIR)/whet"
	$(Q)$(INSTALL) -D -m 644 -t "$(DESTDIR)$(INCLUDEDIR)/whet" $(HEADERS)
	$(Q)$(INSTALL) -D -m 755 -t "$(DESTDIR)$(DATADIR)/whet/scripts" $(USERS_SCRIPTS)
	$(Q)$(INSTALL) -m 644 scripts/packages "$(DESTDIR)$(DATADIR)/whet/scripts"
	$(Q)$(INSTALL) -D -m 644 packaging/completion.bash "$(DESTDIR)$(BASHCOMPDIR)/whet"
	$(Q)$(call copy_edited,$(UNITS:%=packaging/%),$(UNITDIR),s|/usr/bin/whet|$(BINDIR)/whet|g)
	$(Q)$(call copy_tree,$(MANUAL),$(DOCDIR))
	@$(if $(SCDOC),,echo "The man pages were left out: they need scdoc." >&2)

install-man: man
	$(Q)$(foreach section,man7 man8, \
		$(call copy_edited,$(BUILD)/man/$(section)/*,$(MANDIR)/$(section),s|@DOCDIR@|$(DOCDIR)|g);)

# DOCDIR may be shared, so it loses only what is whet's.
uninstall:
	$(Q)$(RM) "$(DESTDIR)$(BINDIR)/whet" "$(DESTDIR)$(BASHCOMPDIR)/whet" \
		$(UNITS:%="$(DESTDIR)$(UNITDIR)/%") "$(DESTDIR)$(MANDIR)"/man8/whet.8 \
		"$(DESTDIR)$(MANDIR)"/man[78]/whet-*.[78] $(MANUAL:%="$(DESTDIR)$(DOCDIR)/%")
	$(Q)$(RM) -r "$(DESTDIR)$(INCLUDEDIR)/whet" "$(DESTDIR)$(DATADIR)/whet/scripts"
	$(Q)for folder in $$(find $(MANUAL_FOLDERS) -depth -type d); do \
		rmdir "$(DESTDIR)$(DOCDIR)/$$folder" 2>/dev/null || true; done
	$(Q)rmdir "$(DESTDIR)$(DOCDIR)" "$(DESTDIR)$(DATADIR)/whet" 2>/dev/null || true

install-dkms:
	$(Q)$(call copy_tree,$(MODULE_SOURCES),$(MODULE_FOLDER))
	$(Q)$(call copy_edited,packaging/dkms.conf,$(MODULE_FOLDER),s|#MODULE_VERSION#|$(VERSION)|)

uninstall-dkms:
	$(Q)$(RM) -r "$(DESTDIR)$(MODULE_FOLDER)"

deb:
	$(Q)scripts/build-deb $(BUILD)

.PHONY: man install install-man uninstall install-dkms uninstall-dkms deb
