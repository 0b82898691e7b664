ddec_SOURCES += \
	driver/job.c driver/job.h driver/quadrature.c driver/quadrature.h \
	driver/equilibria.h driver/choice.c driver/equilibria.c \
	driver/hopf.h driver/hopf.c driver/hopf_nearby.c driver/verify.c \
	driver/chart.c driver/orbits.h driver/orbit.c driver/diagram.c driver/diagram_summary.c \
	driver/simulation.c driver/simulation.h driver/monitor.c driver/lyapunov.c \
	driver/tier.c driver/sweep.c driver/sweep.h
