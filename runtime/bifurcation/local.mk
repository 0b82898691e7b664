libddec_a_SOURCES += \
	runtime/bifurcation/analysis.h runtime/bifurcation/bifurcation.c \
	runtime/bifurcation/bifurcation.h runtime/bifurcation/branch_crossings.c \
	runtime/bifurcation/branch_points.c runtime/bifurcation/delay_crossings.c \
	runtime/bifurcation/equilibrium_branch.c runtime/bifurcation/equilibrium_branch.h \
	runtime/bifurcation/equilibrium_continuation.c runtime/bifurcation/equilibrium_system.c \
	runtime/bifurcation/exclusion.c runtime/bifurcation/exclusion.h runtime/bifurcation/poles.c \
	runtime/bifurcation/root_counts.c
