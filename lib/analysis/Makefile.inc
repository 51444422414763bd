# Models and plots of measured runs, for the command and the demo.
noinst_LTLIBRARIES += lib/libanalysis.la
lib_libanalysis_la_LIBADD = -lm
lib_libanalysis_la_SOURCES = \
	lib/analysis/models.c lib/analysis/models.h \
	lib/analysis/plot.c lib/analysis/plot.h \
	lib/analysis/repeats.c lib/analysis/repeats.h
