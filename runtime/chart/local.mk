libddec_a_SOURCES += runtime/chart/atlas.c runtime/chart/atlas.h runtime/chart/chart.c \
    runtime/chart/chart.h runtime/chart/coefficients.c runtime/chart/coefficients.h \
    runtime/chart/domain.c runtime/chart/domain.h runtime/chart/faces.c runtime/chart/faces.h \
    runtime/chart/follower.c runtime/chart/follower.h runtime/chart/geometry.c \
    runtime/chart/geometry.h runtime/chart/islands.c runtime/chart/islands.h \
    runtime/chart/limits.c runtime/chart/limits.h runtime/chart/mode.c runtime/chart/mode.h \
    runtime/chart/near_roots.c runtime/chart/regions.c runtime/chart/regions.h \
    runtime/chart/scan.c runtime/chart/scan.h runtime/chart/separate.c runtime/chart/special.c \
    runtime/chart/special.h runtime/chart/survey.c runtime/chart/survey.h
unit_tests_SOURCES += tests/unit/test_chart.c
