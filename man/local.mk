# ddec(1) is kept as one file a topic, joined in the order of their names.
manual_parts = $(sort $(wildcard $(srcdir)/man/ddec/*.man))
man_MANS = man/ddec.1 man/dde.5
EXTRA_DIST += man/ddec man/dde.5
CLEANFILES += man/ddec.1

man/ddec.1: $(manual_parts)
	$(AM_V_GEN)$(MKDIR_P) man && cat $(manual_parts) >$@
