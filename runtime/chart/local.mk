libddec_a_SOURCES += \
	runtime/chart/box.c runtime/chart/box.h runtime/chart/chart.c runtime/chart/chart.h \
	runtime/chart/codim2_points.c runtime/chart/codim2_points.h runtime/chart/curve_system.c \
	runtime/chart/curve_system.h runtime/chart/curves.c runtime/chart/curves.h \
	runtime/chart/faces.c runtime/chart/faces.h runtime/chart/geometry.c \
	runtime/chart/geometry.h runtime/chart/islands.c runtime/chart/islands.h \
	runtime/chart/limits.c runtime/chart/limits.h runtime/chart/lines.c runtime/chart/lines.h \
	runtime/chart/near_roots.c runtime/chart/regions.c runtime/chart/regions.h \
	runtime/chart/root_function.c runtime/chart/root_function.h runtime/chart/scan.c \
	runtime/chart/scan.h runtime/chart/separate.c
unit_tests_SOURCES += tests/unit/test_chart.c
