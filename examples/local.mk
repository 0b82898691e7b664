examplesdir = $(docdir)/examples
dist_examples_DATA = $(wildcard $(srcdir)/examples/*.dde $(srcdir)/examples/*.csv)
