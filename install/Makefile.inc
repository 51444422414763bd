# What lets other programs find the installed libraries: CMake's package, and the linker's cache.
cmakedir = $(libdir)/cmake/specfork
nodist_cmake_DATA = install/specfork-config.cmake install/specfork-config-version.cmake
EXTRA_DIST += install/specfork-config.cmake.in install/specfork-config-version.cmake.in
CLEANFILES += $(nodist_cmake_DATA)

FILL_IN = $(MKDIR_P) install && sed -e 's|[@]VERSION@|$(VERSION)|' -e 's|[@]LIBRARY_KIND@|$(LIBRARY_KIND)|' \
	-e "s|[@]LIB_TO_INCLUDE@|$$(realpath -ms --relative-to='$(libdir)' '$(includedir)')|" $< >$@

install/specfork-config.cmake: install/specfork-config.cmake.in Makefile
	$(AM_V_GEN)$(FILL_IN)

install/specfork-config-version.cmake: install/specfork-config-version.cmake.in Makefile
	$(AM_V_GEN)$(FILL_IN)

# The dynamic linker finds a library in /usr/local/lib only through its cache. A staged copy is not
# installed yet, and one in a folder that it does not search has a run path instead.
REFRESH_CACHE = test -n '$(DESTDIR)$(RUN_PATH)' || $(LDCONFIG) || \
	echo "Run 'sudo ldconfig' now, or programs will not find libspecfork.so.1 in $(libdir)."

install-exec-hook:
	@$(REFRESH_CACHE)
