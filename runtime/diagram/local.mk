libddec_a_SOURCES += \
	runtime/diagram/builder.c runtime/diagram/builder.h runtime/diagram/diagram.c \
	runtime/diagram/diagram.h runtime/diagram/equilibrium_branches.c \
	runtime/diagram/equilibrium_points.c runtime/diagram/family.c runtime/diagram/family.h \
	runtime/diagram/family_bifurcations.c runtime/diagram/family_ends.c \
	runtime/diagram/regimes.c runtime/diagram/simulations.c
