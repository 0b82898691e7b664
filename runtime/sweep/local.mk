libddec_a_SOURCES += \
	runtime/sweep/grid.c runtime/sweep/grid.h  \
	runtime/sweep/pool.c runtime/sweep/pool.h runtime/sweep/ranks.c \
	runtime/sweep/summary.c runtime/sweep/summary.h runtime/sweep/sweep.h runtime/sweep/worker.c
