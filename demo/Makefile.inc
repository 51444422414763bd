FIRMWARE_COMMON = demo/firmware/firmware.ld demo/firmware/hardware.h demo/firmware/memory_map.h
FIRMWARE_INPUTS = demo/firmware/start.S demo/firmware/firmware.c
RTOS_INPUTS = demo/firmware/rtos_start.S demo/firmware/rtos.c
VIEWER_INPUTS = demo/firmware/start.S demo/firmware/viewer.c
VIEWER_MAPS = demo/firmware/jpeg_map.h demo/firmware/viewer.h
MAINTAINERCLEANFILES = demo/firmware/firmware.elf demo/firmware/rtos.elf demo/firmware/viewer.elf
EMBEDDED = demo/firmware/firmware.inc demo/firmware/rtos.inc demo/firmware/viewer.inc
EXTRA_DIST += $(FIRMWARE_COMMON) $(FIRMWARE_INPUTS) $(RTOS_INPUTS) $(VIEWER_INPUTS) $(VIEWER_MAPS) \
	$(MAINTAINERCLEANFILES)
CLEANFILES += $(EMBEDDED)

noinst_PROGRAMS += demo/examples/minimal demo/examples/inject
demo_examples_inject_LDADD = lib/libspecfork.la lib/libspecfork-branch.la
demo_examples_minimal_LDADD = lib/libspecfork.la

noinst_LTLIBRARIES += demo/examples/accel/libmixer.la
demo_examples_accel_libmixer_la_SOURCES = demo/examples/accel/mixer.h demo/examples/accel/mixer_net.c
demo_examples_accel_libmixer_la_LIBADD = lib/libspecfork-accel.la lib/libspecfork.la
noinst_PROGRAMS += demo/examples/accel/platform
demo_examples_accel_platform_LDADD = demo/examples/accel/libmixer.la
EXTRA_DIST += demo/examples/accel/mixer.v demo/examples/accel/mixer_rtl.cpp

LINK_FIRMWARE = $(MKDIR_P) demo/firmware && $(RISCV_CC) -march=rv32ima_zicsr -mabi=ilp32 -O2 \
	$(AM_CFLAGS) -ffreestanding -nostdlib -s -T $(srcdir)/demo/firmware/firmware.ld -o $@
EMBED = $(MKDIR_P) demo/firmware && od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' >$@

demo/firmware/firmware.elf: $(FIRMWARE_INPUTS) $(FIRMWARE_COMMON)
	$(AM_V_GEN)$(LINK_FIRMWARE) $(FIRMWARE_INPUTS:%=$(srcdir)/%)

demo/firmware/rtos.elf: $(RTOS_INPUTS) $(FIRMWARE_COMMON)
	$(AM_V_GEN)$(LINK_FIRMWARE) $(RTOS_INPUTS:%=$(srcdir)/%)

demo/firmware/viewer.elf: $(VIEWER_INPUTS) $(VIEWER_MAPS) $(FIRMWARE_COMMON)
	$(AM_V_GEN)$(LINK_FIRMWARE) $(VIEWER_INPUTS:%=$(srcdir)/%)

demo/firmware/firmware.inc: demo/firmware/firmware.elf
	$(AM_V_GEN)$(EMBED)

demo/firmware/rtos.inc: demo/firmware/rtos.elf
	$(AM_V_GEN)$(EMBED)

demo/firmware/viewer.inc: demo/firmware/viewer.elf
	$(AM_V_GEN)$(EMBED)

if DEMO
BUILT_SOURCES += $(EMBEDDED)
noinst_LTLIBRARIES += demo/libplatform.la
demo_libplatform_la_LIBADD = lib/libspecfork-accel.la lib/libspecfork-pool.la lib/libspecfork.la \
	$(ELF_LIBS) -lm
demo_libplatform_la_SOURCES = \
	demo/platform/arrivals.c demo/platform/arrivals.h \
	demo/platform/bus.c demo/platform/bus.h \
	demo/platform/core.c demo/platform/core.h \
	demo/platform/cpu.c demo/platform/cpu.h \
	demo/platform/cpu_atomic.c demo/platform/cpu_atomic.h \
	demo/platform/cpu_state.h demo/platform/instruction.h \
	demo/platform/cpu_system.c demo/platform/cpu_system.h \
	demo/platform/device.c demo/platform/device.h \
	demo/platform/keeper.c demo/platform/keeper.h \
	demo/platform/kernel.c demo/platform/kernel.h \
	demo/platform/loader.c demo/platform/loader.h \
	demo/platform/mailbox.c demo/platform/mailbox.h \
	demo/platform/timers.c demo/platform/timers.h \
	demo/platform/timing.c demo/platform/timing.h demo/platform/warming.h \
	demo/platform/mix.h \
	demo/platform/platform.c demo/platform/platform.h

bin_PROGRAMS += specfork-demo
specfork_demo_LDADD = demo/libplatform.la lib/libspecfork-branch.la lib/libbase.la lib/libanalysis.la
# With the library inside, it runs from the build tree without a wrapper script.
specfork_demo_LDFLAGS = -static
specfork_demo_SOURCES = \
	demo/cli/commands.h demo/cli/main.c demo/cli/run.c \
	demo/cli/experiment_paper.c demo/cli/experiment_parallel.c \
	demo/cli/experiment_quantum.c demo/cli/experiment_relevance.c demo/cli/experiment_sampling.c \
	demo/cli/gears.c demo/cli/gears.h demo/cli/sample.c \
	demo/cli/experiment.c demo/cli/experiments.h \
	demo/cli/help.c demo/cli/help.h \
	demo/cli/options.c demo/cli/options.h \
	demo/cli/study.c demo/cli/study.h \
	demo/cli/summary.c demo/cli/summary.h \
	demo/cli/trial.c demo/cli/trial.h \
	demo/cli/values.c demo/cli/values.h

if JPEG
noinst_LTLIBRARIES += demo/libjpegdecoder.la
demo_libjpegdecoder_la_LIBADD = lib/libspecfork-accel.la $(JPEG_LIBS)
demo_libjpegdecoder_la_SOURCES = \
	demo/jpeg/decoder.c demo/jpeg/decoder.h \
	demo/jpeg/reader.c demo/jpeg/reader.h \
	demo/jpeg/timing.c demo/jpeg/timing.h
specfork_demo_LDADD += demo/libjpegdecoder.la
specfork_demo_SOURCES += \
	demo/cli/accel.c demo/cli/accel_trial.c demo/cli/accel_trial.h demo/cli/experiment_accel.c \
	demo/viewer/machine.c demo/viewer/machine.h \
	demo/viewer/painter.c demo/viewer/painter.h \
	demo/viewer/pictures.c demo/viewer/pictures.h

if COMMAND
# In the build tree too, it lies beside the preloaded objects.
pkglib_LTLIBRARIES += lib/device-jpeg.la
lib_device_jpeg_la_SOURCES = demo/jpeg/plugin.c
lib_device_jpeg_la_LIBADD = demo/libjpegdecoder.la
lib_device_jpeg_la_LDFLAGS = -module -avoid-version -shared -no-undefined -Wl,-rpath,'$$ORIGIN/..'

noinst_PROGRAMS += demo/album/album
demo_album_album_LDADD = $(JPEG_LIBS)
demo_album_album_SOURCES = demo/album/album.c demo/viewer/painter.c \
	demo/album/driver.c demo/album/driver.h \
	demo/album/picture.c demo/album/picture.h
endif
else
specfork_demo_SOURCES += demo/cli/without_jpeg.c
endif
endif

if SYSTEMC
noinst_PROGRAMS += demo/systemc/platform
demo_systemc_platform_CFLAGS = $(AM_CFLAGS)
demo_systemc_platform_LDADD = lib/libbase.la $(SYSTEMC_LIBS)
demo_systemc_platform_SOURCES = demo/systemc/platform.cpp demo/systemc/peripherals.h \
	demo/cli/values.c demo/platform/arrivals.c
endif

EXTRA_DIST += demo/examples/hello_firmware.c demo/examples/shim.c demo/examples/relink.c demo/examples/loops \
	demo/examples/tutorial

if UNICORN
noinst_PROGRAMS += demo/examples/unicorn-plain demo/examples/unicorn-linked
noinst_LTLIBRARIES += demo/examples/libmachine.la
demo_examples_libmachine_la_SOURCES = demo/examples/machine.c demo/examples/machine.h
demo_examples_libmachine_la_LIBADD = $(UNICORN_LIBS)
demo_examples_libmachine_la_LDFLAGS = -avoid-version -rpath /nowhere
demo_examples_unicorn_plain_SOURCES = demo/examples/unicorn.c
demo_examples_unicorn_plain_LDADD = demo/examples/libmachine.la
demo_examples_unicorn_linked_SOURCES = demo/examples/unicorn.c
demo_examples_unicorn_linked_CPPFLAGS = $(AM_CPPFLAGS) -DWITH_SPECFORK
demo_examples_unicorn_linked_LDADD = demo/examples/libmachine.la lib/libspecfork.la
endif
