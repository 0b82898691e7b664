libddec_a_SOURCES += \
	runtime/chart/attractors.c runtime/chart/borders.c runtime/chart/box.c \
	runtime/chart/box.h runtime/chart/branch_point_curve.c runtime/chart/census.c \
	runtime/chart/chart.c runtime/chart/chart.h runtime/chart/codim2_points.c \
	runtime/chart/curve_system.c runtime/chart/curve_system.h runtime/chart/curves.c \
	runtime/chart/curves.h runtime/chart/faces.c runtime/chart/faces.h \
	runtime/chart/fold_curve.c runtime/chart/follow.c runtime/chart/gaps.c \
	runtime/chart/geometry.c runtime/chart/geometry.h runtime/chart/hopf_curve.c \
	runtime/chart/islands.c runtime/chart/limits.c runtime/chart/lines.c \
	runtime/chart/lines.h runtime/chart/regions.c runtime/chart/regions.h \
	runtime/chart/root_function.c runtime/chart/scan.c runtime/chart/separate.c
unit_tests_SOURCES += tests/unit/test_chart.c
