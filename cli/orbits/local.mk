ddec_SOURCES += \
	cli/orbits/actions.h \
	cli/orbits/branch.c \
	cli/orbits/branch.h \
	cli/orbits/branch_data.c \
	cli/orbits/branch_figure.c \
	cli/orbits/branch_prose.c \
	cli/orbits/flags.c \
	cli/orbits/orbit.c \
	cli/orbits/orbit_output.c \
	cli/orbits/verify.c \
	cli/orbits/verify.h
